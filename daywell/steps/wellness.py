"""The daily table to wellness scores."""

import hashlib
from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from daywell.storage.files import digest
from daywell.storage.partitions import read_together
from daywell.study import Study
from daywell.tables import TABLES

VERSION = 2
_PARTITION = "days"
_COLUMNS = [name for name in TABLES["wellness"].columns if name not in ("day", "data_version")]
_DRIFT_SOURCES = ("drift", "voice_drift", "footsteps_drift")


def score_wellness(study: Study, first_days: Mapping[str, date | None], through: date, data_version: str) -> int:
    """Score everyone from their first day with data to ``through``, or until they left.

    Someone whose first day is ``None`` has no data, and gets no rows. Someone who is not in ``first_days`` failed
    an earlier step: their rows are left alone, and their last measures still count in the population, so that
    their failure changes nobody else's scores. Only partitions whose content changed are written.
    """
    measures = _cohort(study)
    judged, low, high = pd.DataFrame(), measures, measures
    if len(measures):
        from daywell.wellness.monitor import score_cohort  # Numba loads only when there is something to score.

        scores = score_cohort(measures, study.params.wellness)
        judged, low, high = scores.days, scores.low, scores.high
    places = measures.groupby("person").indices
    days = measures.index.get_level_values("day").to_numpy("datetime64[D]")
    judged = judged.assign(**_drift(measures)).reset_index(drop=True)

    built = 0
    for person, first in first_days.items():
        last = min(through, study.params.person(person).until or through)
        calendar = pd.date_range(first, last) if first else pd.DatetimeIndex([])
        own = places.get(person, np.empty(0, int))
        rows = judged.iloc[own].set_axis(pd.DatetimeIndex(days[own])).reindex(calendar, columns=_COLUMNS)
        rows = rows.astype({"status": str, "reasons": str}).fillna({"status": "no_data", "reasons": ""})
        built += _store_days(study, person, rows, data_version)
        _store_bands(study, person, days[own], low.iloc[own], high.iloc[own])
    return built


def _cohort(study: Study) -> pd.DataFrame:
    """Everyone's measures, with a row for each person and day."""
    stores = (study.result("daily", person) for person in study.people())
    paths = [store.path(name) for store in stores for name, key in store.keys().items() if key]
    rows = read_together(paths, TABLES["daily"].schema)
    rows["day"] = pd.to_datetime(rows.day)
    return rows.pivot(index=["person", "day"], columns="measure", values="value").sort_index()


def _drift(measures: pd.DataFrame) -> dict[str, np.ndarray]:
    """From minute-level data, or else from the voice or the footsteps."""
    drift = measures.reindex(columns=_DRIFT_SOURCES).to_numpy(float)
    confidence = measures.reindex(columns=[f"{name}_confidence" for name in _DRIFT_SOURCES]).to_numpy(float)
    first = np.arange(len(measures)), np.isfinite(drift).argmax(axis=1)
    return {"drift": drift[first], "drift_confidence": confidence[first]}


def _key(*arrays: np.ndarray, **more: object) -> dict[str, str]:
    """For a partition with this content, or for none if there is none."""
    content = hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()
    return {_PARTITION: digest(VERSION, content, more)} if len(arrays[0]) else {}


def _store_bands(study: Study, person: str, days: np.ndarray, low: pd.DataFrame, high: pd.DataFrame) -> None:
    row, column = known = np.nonzero(np.isfinite(low.to_numpy()))
    day, lows, highs = days[row], low.to_numpy()[known], high.to_numpy()[known]

    def build(_: str) -> pd.DataFrame:
        dates = pd.arrays.ArrowExtensionArray(pa.array(day))
        return pd.DataFrame({"day": dates, "measure": low.columns[column], "low": lows, "high": highs})

    study.interim(person, "bands").sync(_key(day, lows, highs, measures=list(low.columns[np.unique(column)])), build)


def _store_days(study: Study, person: str, rows: pd.DataFrame, data_version: str) -> int:
    """A row keeps the data version under which it took its present values."""
    stored = study.result("wellness", person)

    def build(_: str) -> pd.DataFrame:
        days = rows.index.date
        if stored.key(_PARTITION) is None:
            return rows.assign(person=person, day=days, data_version=data_version)
        before = stored.read(_PARTITION).set_index("day").reindex(days)
        same = np.ones(len(rows), bool)
        for name in _COLUMNS:
            old, new = before[name].to_numpy(), rows[name].to_numpy()
            same &= (old == new) | (pd.isna(old) & pd.isna(new))
        return rows.assign(person=person, day=days, data_version=np.where(same, before.data_version, data_version))

    numbers = np.nan_to_num(rows.drop(columns=["status", "reasons"]).to_numpy(float), nan=np.inf)
    key = _key(rows.index.to_numpy("datetime64[D]"), numbers, text=[rows.status.tolist(), rows.reasons.tolist()])
    return stored.sync(key, build)
