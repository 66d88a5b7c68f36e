"""The daily table to wellness scores."""

import hashlib
from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from daywell.storage.files import digest
from daywell.storage.partitions import Partitions, read_together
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
    scores = None
    if len(measures):
        from daywell.wellness.monitor import score_cohort  # Numba loads only when there is something to score.

        scores = score_cohort(measures, study.params.wellness)
    places = measures.groupby("person").indices
    days = measures.index.get_level_values("day").to_numpy("datetime64[D]")
    judged = (scores.days if scores else pd.DataFrame()).assign(**_drift(measures)).reset_index(drop=True)

    built = 0
    for person, first in first_days.items():
        last = min(through, study.params.person(person).until or through)
        calendar = pd.date_range(first, last) if first else pd.DatetimeIndex([])
        own = places.get(person, np.empty(0, int))
        rows = judged.iloc[own].set_axis(pd.DatetimeIndex(days[own])).reindex(calendar, columns=_COLUMNS)
        rows = rows.astype({"status": str, "reasons": str}).fillna({"status": "no_data", "reasons": ""})
        built += _store_days(study, person, rows.assign(day=calendar.date, person=person), data_version)
        bands = _bands(days[own], scores.low.iloc[own], scores.high.iloc[own]) if scores else pd.DataFrame()
        _store(study.interim(person, "bands"), bands)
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


def _bands(days: np.ndarray, low: pd.DataFrame, high: pd.DataFrame) -> pd.DataFrame:
    row, column = known = np.nonzero(np.isfinite(low.to_numpy()))
    ends = {"low": low.to_numpy()[known], "high": high.to_numpy()[known]}
    return pd.DataFrame({"day": days.astype(object)[row], "measure": low.columns[column], **ends})


def _content_key(rows: pd.DataFrame) -> dict[str, str]:
    content = hashlib.sha256(pd.util.hash_pandas_object(rows, index=False).to_numpy()).hexdigest() if len(rows) else ""
    return {_PARTITION: digest(VERSION, content)} if content else {}


def _store(stored: Partitions, rows: pd.DataFrame) -> None:
    stored.sync(_content_key(rows), lambda _: rows)


def _store_days(study: Study, person: str, rows: pd.DataFrame, data_version: str) -> int:
    """A row keeps the data version under which it took its present values."""
    stored = study.result("wellness", person)

    def build(_: str) -> pd.DataFrame:
        if stored.key(_PARTITION) is None:
            return rows.assign(data_version=data_version)
        before = stored.read(_PARTITION).set_index("day").reindex(rows.day)
        same = np.ones(len(rows), bool)
        for name in _COLUMNS:
            old, new = before[name].to_numpy(), rows[name].to_numpy()
            same &= (old == new) | (pd.isna(old) & pd.isna(new))
        return rows.assign(data_version=np.where(same, before.data_version.to_numpy(), data_version))

    return stored.sync(_content_key(rows), build)
