"""The two sides of the validation gate: what goes in, and the table that comes out."""

from collections.abc import Mapping

import pandas as pd

from daywell.quality import files
from daywell.storage.clean import Source, load_sources
from daywell.storage.files import digest
from daywell.storage.raw import is_litter
from daywell.study import Study

_PARTITION = "files"


def awaiting_verdict(study: Study, person: str) -> list[Source] | None:
    """All of a person's files if any has changed since their last validation."""
    sources = load_sources(study.clean / person)
    return None if study.result("validation", person).key(_PARTITION) == _key(sources) else sources


def quality_table(sources: list[Source]) -> pd.DataFrame:
    """One row for each signal of each file."""
    rows = [
        {**stream.quality, "file": source.file, "sensor": source.sensor, "kind": stream.kind}
        for source in sources
        for stream in source.streams.values()
    ]
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["file", "kind"])


def record_verdicts(study: Study, person: str, sources: list[Source], failures: Mapping[str, str]) -> None:
    """``failures`` maps the files that the gate refused to the reason."""
    rows = []
    for source in sources:
        refusal = source.error or failures.get(source.file, "")
        own = source.streams.get(source.sensor)
        rows.append(
            {
                "person": person,
                "sensor": source.sensor,
                "file": source.file,
                "status": "rejected" if refusal else "repaired" if source.repairs else "accepted",
                "rows": int(own.quality["rows"]) if own else 0,
                "reason": refusal or "; ".join(source.repairs),
                "md5": source.md5,
            }
        )
    study.result("validation", person).write(_PARTITION, _key(sources), pd.DataFrame(rows))


def record_strays(study: Study) -> None:
    """Files that lie in no person's folder are set aside too, under an empty name."""
    names = sorted(path.name for path in study.raw.iterdir() if path.is_file() and not is_litter(path.name))
    stored, key = study.result("validation", ""), digest(names)
    if not names:
        stored.path(_PARTITION).unlink(missing_ok=True)
    elif stored.key(_PARTITION) != key:
        reason = "it is in no person's folder. Move it to data/raw/<person>/<sensor>/."
        rows = {"person": "", "sensor": "", "file": names, "status": "rejected", "rows": 0, "reason": reason}
        stored.write(_PARTITION, key, pd.DataFrame(rows))


def _key(sources: list[Source]) -> str:
    return digest(files.VERSION, [source.key for source in sources])
