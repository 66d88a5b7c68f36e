"""The two sides of the validation gate: what goes in, and the table that comes out."""

import time
from collections.abc import Mapping

import pandas as pd

from daywell.core.clock import local_day
from daywell.core.kinds import LABELS
from daywell.ingest.quality import files
from daywell.ingest.readers.times import DAY, EARLIEST, YEAR
from daywell.ingest.steps.sources import Clean, CorrectedFiles
from daywell.steps.declaring import Once, step
from daywell.steps.reads import (
    whole,
)
from daywell.storage.clean import Source
from daywell.storage.corrections import Corrections
from daywell.storage.raw import is_litter
from daywell.storage.tables import (
    VALIDATION,
)
from daywell.study import Study

_PARTITION = "files"
_LONGEST_BREAK_YEARS = 8
_DAYS_AFTER_A_RESET = 14
_IN_FAVOUR_OF_THE_LATEST = 5


def quality_table(sources: list[Source]) -> pd.DataFrame:
    """One row for each signal of each file."""
    rows = [
        {**stream.quality, "file": source.file, "sensor": source.sensor, "kind": stream.kind}
        for source in sources
        for stream in source.streams.values()
    ]
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["file", "kind"])


@step(
    version=files.VERSION,
    parts=Once(_PARTITION),
    reads={"clean": whole(CorrectedFiles())},
    writes=[VALIDATION],
    given=["refusals"],
)
def validate_files(clean: Clean, refusals: Mapping[str, str], timezone: str) -> pd.DataFrame:
    """A row for each file, with the gate's reason where it refused one. Later steps read only those that passed."""
    rows, sources, notes = [], clean.sources, Corrections.load(clean.folder).notes
    seen: dict[tuple[str, str, int], str] = {}
    far = _far_from_the_rest([source for source in sources if source.file not in refusals], timezone)
    for source in sources:
        refusal = source.error or refusals.get(source.file) or far.get(source.file)
        own = source.streams.get(source.sensor) or next(iter(source.streams.values()), None)
        # A file that is read with the rest of its export has no format of its own, and a warning that says so.
        empty = source.warnings if source.warnings and not source.format else ["it holds no signal"]
        remarks = [*source.repairs, *(files.cautions(own.kind, own.quality) if own else empty)]
        remarks += filter(None, [notes.get(source.key)])
        if own and own.pieces:
            first = seen.setdefault((source.sensor, source.md5, own.start), source.file)
            remarks += [f"it is a copy of {first}, and its rows count once"] * (first != source.file)
        rows.append(
            {
                "sensor": source.sensor,
                "file": source.file,
                "status": "rejected" if refusal else "repaired" if source.repairs else "accepted",
                "rows": int(own.quality["rows"]) if own else 0,
                "reason": refusal or "; ".join(remarks),
                "md5": source.md5,
            }
        )
    return pd.DataFrame(rows)


def record_strays(study: Study) -> None:
    """Files that lie in no person's folder, and people's hidden folders, are set aside under an empty name."""
    reasons = {}
    for path in sorted(study.raw.iterdir()):
        if path.is_file() and not is_litter(path.name):
            reasons[path.name] = "it is in no person's folder. Move it to data/raw/<person>/<sensor>/."
        elif is_litter(path.name) and any((path / sensor).is_dir() for sensor in study.params.sensors):
            reasons[path.name] = "a folder whose name starts with . or ~$ is hidden, and is no person's. Rename it."
    names = list(reasons)
    stored = study.stored(VALIDATION, "")
    if not names:
        stored.path(_PARTITION).unlink(missing_ok=True)
    elif stored.header(_PARTITION) is None or list(stored.read(_PARTITION).file) != names:
        reason = list(reasons.values())
        rows = {"person": "", "sensor": "", "file": names, "status": "rejected", "rows": 0, "reason": reason}
        stored.write(_PARTITION, "", pd.DataFrame(rows))


def _far_from_the_rest(sources: list[Source], timezone: str) -> dict[str, str]:
    """A device whose clock was reset dates a whole file in another decade."""
    spans = sorted(
        (min(each.start for each in streams), max(each.end for each in streams), source.file)
        for source in sources
        if (
            streams := [
                each
                for each in source.streams.values()
                if each.kind != LABELS and each.pieces and each.start >= EARLIEST
            ]
        )
    )
    periods: list[list[tuple[int, int, str]]] = []
    latest = 0
    for span in spans:
        if span[0] - latest > _LONGEST_BREAK_YEARS * YEAR:
            periods.append([])
        periods[-1].append(span)
        latest = max(latest, span[1])
    main = max(reversed(periods), key=lambda period: _credibility(period, period is periods[-1]), default=[])
    return {
        file: f"it is dated {local_day(start, timezone)}, more than {_LONGEST_BREAK_YEARS} years from this person's "
        f"other recordings, which begin on {local_day(main[0][0], timezone)}. Correct its times."
        for period in periods
        if period is not main
        for start, _, file in period
    }


def _credibility(period: list[tuple[int, int, str]], latest: bool) -> tuple[bool, bool, int]:
    """Clocks are reset to the past, mostly to a New Year. So an earlier period needs far more days to stand."""
    first = pd.Timestamp(period[0][0] + DAY)
    days = sum((end - start) // DAY + 1 for start, end, _ in period)
    reset = not latest and first.day_of_year <= _DAYS_AFTER_A_RESET
    return period[0][0] < time.time_ns() + YEAR, not reset, days * (_IN_FAVOUR_OF_THE_LATEST if latest else 1)
