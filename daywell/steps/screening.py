"""Says of each voice and footsteps recording whether it is the person's."""

from dataclasses import asdict
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from daywell.clock import timestamps
from daywell.context.privacy import PublicRecordings
from daywell.identity.fusion import decide
from daywell.steps.enrolling import NEEDS
from daywell.steps.sounds import family, pack, role, sound_sensors
from daywell.steps.whole_files import UNDATED, by_day
from daywell.storage.clean import Source
from daywell.storage.files import digest
from daywell.storage.models import StoredModel
from daywell.study import Study

VERSION = 2
SCREENINGS = "screenings"
"""The interim partitions with each recording's score before fusion, its measures and a sample of its features."""

_NUMBERS = ["score", "threshold", "near_threshold", "spread"]
_SAMPLE_ROWS = 200
_UNREADABLE = "unreadable"


def screen_recordings(study: Study, person: str, through: date) -> int:
    """A row in ``identity`` for every file outside ``enrol/`` and ``others/``: a verdict, or the reason for none."""
    sensors, screenings = sound_sensors(study, person), study.interim(person, SCREENINGS)
    table, timezone = study.result("identity", person), study.timezone(person)
    if not sensors:
        return screenings.sync({}, screenings.read) + table.sync({}, table.read)
    recordings = PublicRecordings(study, person)
    days = {
        day: screened
        for day, sources in by_day(recordings, sensors, timezone, through).items()
        if (screened := [source for source in sources if not role(source.file)])
    }
    champions = {sensor: study.shelf(person, family(study, sensor)).champion for sensor in sensors}
    judges = {sensor: _identify(study, person, sensor, champion) for sensor, champion in champions.items()}
    load = cache(_load)

    def score(source: Source) -> dict[str, Any]:
        stream, champion = source.streams[source.sensor], champions[source.sensor]
        row = {
            "sensor": source.sensor,
            "file": source.file,
            "kind": stream.kind,
            "start": stream.start,
            "end": stream.end,
        }
        if source.format != "wav":
            return row | {"reason": "it is no WAV file"}
        if champion is None:
            return row | {"reason": judges[source.sensor]}
        model, method, version = load(champion)
        return row | {"model_version": version} | _score(recordings.raw_path(source), stream.kind, model, method)

    def build(day: str) -> pd.DataFrame:
        rows = pd.DataFrame(map(score, days[day]))
        return rows.reindex(columns=rows.columns.union(_NUMBERS, sort=False))

    def key(sources: list[Source]) -> str:
        return digest(VERSION, [(source.key, judges[source.sensor]) for source in sources])

    built = screenings.sync({day: key(sources) for day, sources in days.items()}, build)
    _tabulate(study, person, sensors)
    return built


def verdicts(study: Study, person: str, day: str) -> pd.DataFrame:
    """One day's screenings with their verdicts. ``fit`` is the score before fusion."""
    rows = study.interim(person, SCREENINGS).read(day)
    return rows.assign(fit=rows.score, **decide(rows, None if day == UNDATED else study.params.identity.fuse_within_s))


def _identify(study: Study, person: str, sensor: str, champion: StoredModel | None) -> str:
    """What tells a champion from any other, or else the reason why there is none."""
    if champion is not None:
        return digest(champion.card.key, champion.registration["version"])
    needs = study.interim(person, NEEDS)
    return needs.read(sensor).reason[0] if needs.key(sensor) else "not enrolled: run daywell train."


def _load(champion: StoredModel) -> tuple[Any, str, str]:
    return champion.load(), champion.card.name, champion.registration["version"]


def _score(path: Path, kind: str, model: Any, method: str) -> dict[str, Any]:
    from daywell.identity.examples import thin
    from daywell.identity.sound import UnusableSoundError, load_sound
    from daywell.identity.speech import hear_voice
    from daywell.identity.treads import hear_footsteps

    try:
        heard = (hear_voice if kind == "voice" else hear_footsteps)(load_sound(path), method)
        verdict = model.judge(heard.rows)
    except UnusableSoundError as error:
        return {"reason": str(error)}
    if verdict.score < verdict.near_threshold:
        return asdict(verdict)  # Nothing is kept of how someone else speaks or walks.
    sample = model.compact(heard.rows[thin(len(heard.rows), _SAMPLE_ROWS)])
    return asdict(verdict) | heard.measures | {"weight": len(heard.rows), "sample": pack(sample.astype("float16"))}


def _tabulate(study: Study, person: str, sensors: dict[str, str]) -> None:
    """The ``identity`` table, in which a file that validation set aside has that reason."""
    files = study.table("validation", person)
    files = files[files.sensor.isin(sensors) & (files.status == "rejected")]
    refused = files.loc[[not role(file) for file in files.file], ["person", "sensor", "file", "reason"]]

    def build(day: str) -> pd.DataFrame:
        if day == _UNREADABLE:
            return refused
        rows = verdicts(study, person, day)
        return rows.assign(person=person, time=None if day == UNDATED else timestamps(rows.start.to_numpy()))

    keys = study.interim(person, SCREENINGS).keys()
    wanted = {day: digest(VERSION, key, study.params.identity.fuse_within_s) for day, key in keys.items()}
    if len(refused):
        wanted[_UNREADABLE] = digest(VERSION, refused.to_numpy().tolist())
    study.result("identity", person).sync(wanted, build)
