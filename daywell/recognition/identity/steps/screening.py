"""Says of each voice and footsteps recording whether it is the person's."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from daywell.core.clock import timestamps
from daywell.recognition.identity.fusion import decide
from daywell.recognition.identity.steps.sounds import KINDS, SoundSensor, pack, role, sound_sensors
from daywell.steps.declaring import Each, step
from daywell.steps.reads import (
    champions,
    same_day,
    whole,
)
from daywell.steps.recordings import File, Files, by_start
from daywell.steps.stored import Model, Parts
from daywell.storage.data_sets import ENROLMENT_NEEDS, SCREENINGS, VERIFIERS
from daywell.storage.tables import IDENTITY, VALIDATION

_NUMBERS = ["score", "threshold", "near_threshold", "spread"]
_SAMPLE_ROWS = 200
_UNREADABLE = "unreadable"


_SCREENED = Files(*KINDS, group=lambda source, timezone: [] if role(source.file) else by_start(source, timezone))


@step(
    version=3,
    parts=Each(_SCREENED),
    reads={"files": same_day(_SCREENED), "verifiers": champions(VERIFIERS), "needs": whole(ENROLMENT_NEEDS)},
    params=[sound_sensors],
    writes=[SCREENINGS],
)
def screen_recordings(
    files: list[File], verifiers: Mapping[str, Model], needs: Parts, sound_sensors: Mapping[str, SoundSensor]
) -> pd.DataFrame:
    """Each recording's score before fusion, its measures and a sample of its features, or the reason for none."""

    def score(file: File) -> dict[str, Any]:
        source, signal, family = file.source, file.signal, sound_sensors[file.source.sensor].family
        row = {
            "sensor": source.sensor,
            "file": source.file,
            "kind": signal.kind,
            "start": signal.start,
            "end": signal.end,
        }
        if source.format != "wav":
            return row | {"reason": "it is no WAV file"}
        if (model := verifiers.get(family)) is None:
            return row | {
                "reason": needs.read(family).reason[0] if family in needs else "not enrolled: run daywell train."
            }
        return row | {"model_version": model.version} | _score(file.path, signal.kind, model.estimator, model.card.name)

    rows = pd.DataFrame(map(score, files))
    return rows.reindex(columns=rows.columns.union(_NUMBERS, sort=False))


def verdicts(screenings: pd.DataFrame, fuse_within_s: float | None) -> pd.DataFrame:
    """One day's screenings with their verdicts. ``fit`` is the score before fusion."""
    return screenings.assign(fit=screenings.score, **decide(screenings, fuse_within_s))


def _score(path: Path, kind: str, model: Any, method: str) -> dict[str, Any]:
    from daywell.recognition.identity.examples import thin
    from daywell.recognition.identity.sound import UnusableSoundError, load_sound
    from daywell.recognition.identity.speech import hear_voice
    from daywell.recognition.identity.treads import hear_footsteps

    try:
        found = (hear_voice if kind == "voice" else hear_footsteps)(load_sound(path), method)
        verdict = model.judge(found.rows)
    except UnusableSoundError as error:
        return {"reason": str(error)}
    if verdict.score < verdict.near_threshold:
        return asdict(verdict)  # Nothing is kept of how someone else speaks or walks.
    sample = model.compact(found.rows[thin(len(found.rows), _SAMPLE_ROWS)])
    return asdict(verdict) | found.measures | {"weight": len(found.rows), "sample": pack(sample.astype("float16"))}


def _with_refused(screenings: Parts, files: Parts, sound_sensors: Mapping[str, SoundSensor]) -> dict[str, Any]:
    rows = files.read_all().query("status == 'rejected'").itertuples() if sound_sensors else ()
    refused = [(row.sensor, row.file, row.reason) for row in rows if row.sensor in sound_sensors and not role(row.file)]
    return dict.fromkeys(screenings.names) | ({_UNREADABLE: refused} if refused else {})


@step(
    version=2,
    parts=_with_refused,
    reads={"screenings": same_day(SCREENINGS), "files": whole(VALIDATION)},
    params=[sound_sensors, "identity.fuse_within_s"],
    writes=[IDENTITY],
)
def tabulate_identity(
    day: date | None, plan: Any, screenings: pd.DataFrame | None, fuse_within_s: float
) -> pd.DataFrame:
    """A row for every file outside ``enrol/`` and ``others/``. One that validation set aside has that reason."""
    if screenings is None:
        return pd.DataFrame(plan, columns=["sensor", "file", "reason"])
    rows = verdicts(screenings, fuse_within_s if day else None)
    return IDENTITY.select(rows.assign(time=timestamps(rows.start.to_numpy()) if day else None))
