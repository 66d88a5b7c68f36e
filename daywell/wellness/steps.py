"""The daily table to wellness scores."""

from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from daywell.core.catalogue import Catalogue
from daywell.params import Params
from daywell.params.wellness import WellnessParams
from daywell.steps.declaring import step
from daywell.steps.reads import (
    Cohort,
    cohort,
)
from daywell.steps.writes import EachPerson
from daywell.storage.data_sets import BANDS, RECORDED_SPAN
from daywell.storage.partitions import read_together
from daywell.storage.tables import DAILY, WELLNESS

_PARTITION = "days"
_COLUMNS = [name for name in WELLNESS.columns if name not in ("day", "data_version")]
_DRIFT_SOURCES = ("drift", "voice_drift", "footsteps_drift")


_LATER = "\0"
"""Joins a measure's name to the number of a later source, which gets a baseline of its own."""


def catalogue(params: Params, _person: str) -> Catalogue:
    return params.catalogue


def leavers(params: Params, _person: str) -> dict[str, date]:
    return {person: settings.until for person, settings in params.people.items() if settings.until}


@step(
    version=3,
    whole_study=True,
    parts=lambda people: {_PARTITION: people},
    reads={"daily": cohort(DAILY), "spans": cohort(RECORDED_SPAN), "before": cohort(WELLNESS)},
    params=["wellness", catalogue, leavers],
    given=["people", "data_version"],
    writes=[EachPerson(WELLNESS), EachPerson(BANDS)],
)
def score_wellness(
    plan: list[str],
    through: date,
    daily: Cohort,
    spans: Cohort,
    before: Cohort,
    wellness: WellnessParams,
    catalogue: Catalogue,
    leavers: dict[str, date],
    data_version: str,
) -> tuple[dict[str, pd.DataFrame | None], dict[str, pd.DataFrame | None]]:
    """Score each person from their first day with data to ``through``, or until they left.

    Someone who is not among the run's ``people`` failed an earlier step: their rows are left alone, and their last
    measures still count in the population, so that their failure changes nobody else's scores.
    """
    measures = _by_day(read_together((path for person in daily for path in daily[person].paths()), DAILY.schema))
    names = pd.Index([column.partition(_LATER)[0] for column in measures], dtype="str")
    judged, low, high = pd.DataFrame(), measures, measures
    if len(measures):
        from daywell.wellness.monitor import score_cohort  # Numba loads only when there is something to score.

        scores = score_cohort(measures, wellness, list(map(catalogue.describe, names)))
        judged, low, high = scores.days, scores.low, scores.high
    places = measures.groupby("person").indices
    days = measures.index.get_level_values("day").to_numpy("datetime64[D]")
    judged = judged.assign(**_drift(measures)).reset_index(drop=True)

    tables, bands = {}, {}
    for person in plan:
        first, own = spans[person].read_all()["first"], places.get(person, np.empty(0, int))
        calendar = (
            pd.date_range(first[0], min(through, leavers.get(person, through))) if len(first) else pd.DatetimeIndex([])
        )
        rows = judged.iloc[own].set_axis(pd.DatetimeIndex(days[own])).reindex(calendar, columns=_COLUMNS)
        rows = rows.astype({"status": str, "reasons": str}).fillna({"status": "no_data", "reasons": ""})
        tables[person] = _versioned(rows, before[person].read_all(), data_version) if len(rows) else None
        bands[person] = _bands(days[own], names, low.iloc[own].to_numpy(), high.iloc[own].to_numpy())
    return tables, bands


def _by_day(rows: pd.DataFrame) -> pd.DataFrame:
    """Everyone's measures, with a row for each person and day, and a column for each measure and source."""
    rows = rows.assign(day=pd.to_datetime(rows.day), source=rows.source.fillna(""))
    series = ["person", "measure"]
    if (later := rows.source != rows.groupby(series).source.transform("first")).any():
        number = rows[later].groupby(series).source.transform(lambda sources: pd.factorize(sources)[0].astype(str))
        rows.loc[later, "measure"] += _LATER + number.astype(str)
    return rows.pivot(index=["person", "day"], columns="measure", values="value").sort_index()


def _drift(measures: pd.DataFrame) -> dict[str, np.ndarray]:
    """From minute-level data, or else from the voice or the footsteps."""
    drift = measures.reindex(columns=_DRIFT_SOURCES).to_numpy(float)
    confidence = measures.reindex(columns=[f"{name}_confidence" for name in _DRIFT_SOURCES]).to_numpy(float)
    first = np.arange(len(measures)), np.isfinite(drift).argmax(axis=1)
    return {"drift": drift[first], "drift_confidence": confidence[first]}


def _bands(days: np.ndarray, names: pd.Index, low: np.ndarray, high: np.ndarray) -> pd.DataFrame | None:
    row, column = known = np.nonzero(np.isfinite(low))
    dates = pd.arrays.ArrowExtensionArray(pa.array(days[row]))
    return (
        pd.DataFrame({"day": dates, "measure": names[column], "low": low[known], "high": high[known]})
        if len(row)
        else None
    )


def _versioned(rows: pd.DataFrame, before: pd.DataFrame, data_version: str) -> pd.DataFrame:
    """A row keeps the data version under which it took its present values."""
    before, same = before.set_index("day").reindex(days := rows.index.date), np.ones(len(rows), bool)
    for name in _COLUMNS:
        old, new = before[name].to_numpy(), rows[name].to_numpy()
        same &= (old == new) | (pd.isna(old) & pd.isna(new))
    return rows.assign(day=days, data_version=np.where(same, before.data_version, data_version))
