"""Daily measures of how a person speaks and walks, from the recordings that are theirs."""

from datetime import date

import numpy as np
import pandas as pd

from daywell.steps.daily import measure_rows
from daywell.steps.screening import SCREENINGS, verdicts
from daywell.steps.whole_files import UNDATED
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 1
_MANNER = {"voice": ("pitch_hz", "pitch_spread_st", "pause_share"), "footsteps": ("cadence_per_min", "regularity")}


def measure_sounds(study: Study, person: str) -> int:
    keys = {day: key for day, key in study.interim(person, SCREENINGS).keys().items() if day != UNDATED}

    def build(day: str) -> pd.DataFrame:
        rows, measures = verdicts(study, person, day), {}
        for kind, own in rows[(rows.accepted | rows.near_miss).fillna(False)].groupby("kind"):
            measures |= {f"{kind}_{name}": value for name, value in _measure(own, str(kind)).items()}
        return measure_rows(date.fromisoformat(day), measures)

    wanted = {day: digest(VERSION, key, study.params.identity.fuse_within_s) for day, key in keys.items()}
    return study.measures(person, "identity").sync(wanted, build)


def _measure(rows: pd.DataFrame, kind: str) -> dict[str, float]:
    """``rows`` are accepted or near misses. The fit counts both, or it could never fall below the threshold."""
    measures = {"fit": float(rows.fit.mean()), "near_miss_share": float(rows.near_miss.mean())}
    for name in _MANNER[kind]:
        known = rows[rows.accepted & rows[name].notna()]
        if len(known):
            measures[name] = float(np.average(known[name], weights=known.weight))
    return measures
