"""The daily table to wellness scores."""

from collections.abc import Iterable, Mapping
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from daywell.core.catalogue import Catalogue
from daywell.params import Params
from daywell.params.wellness import WellnessParams
from daywell.steps.declaring import step
from daywell.steps.notes import CareFiles
from daywell.steps.reads import Cohort, cohort
from daywell.steps.writes import EachPerson
from daywell.storage.data_sets import BANDS, EXTREMES, HEARD, LEFT_OUT, RECORDED_SPAN
from daywell.storage.partitions import read_parquet
from daywell.storage.tables import DAILY, WELLNESS
from daywell.wellness.records import MEASURE_ROWS, Records

_PARTITION = "days"
_COLUMNS = [name for name in WELLNESS.columns if name not in ("day", "data_version")]
_HEARD_ROWS = pa.schema({"person": pa.string(), **HEARD.columns})
_DAMAGE = (OSError, pa.ArrowException)

RECORDS = {
    "daily": cohort(DAILY),
    "readings": cohort(EXTREMES),
    "left_out": cohort(LEFT_OUT),
    "heard": cohort(HEARD),
    "spans": cohort(RECORDED_SPAN),
    "care": cohort(CareFiles()),
}
"""All that a score is made of."""


def catalogue(params: Params, _person: str) -> Catalogue:
    return params.catalogue


def leavers(params: Params, _person: str) -> dict[str, date]:
    return {person: settings.until for person, settings in params.people.items() if settings.until}


@step(
    version=5,
    whole_study=True,
    parts=lambda people: {_PARTITION: people},
    reads={"stored": RECORDS, "before": cohort(WELLNESS)},
    params=["wellness", catalogue, leavers],
    given=["people", "data_version"],
    writes=[EachPerson(WELLNESS), EachPerson(BANDS)],
)
def score_wellness(
    plan: list[str],
    through: date,
    stored: Mapping[str, Cohort],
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
    from daywell.wellness.verdicts import judge_cohort  # Numba loads only when there is something to score.

    records = read_records(stored, through, leavers)
    days, bands = judge_cohort(records, wellness, catalogue)
    own_days, own_bands = days.groupby("person").indices, bands.groupby("person").indices
    days, bands = days.drop(columns="person"), bands.drop(columns="person")
    return (
        {
            person: _versioned(days.iloc[own_days[person]], before, person, data_version)
            if person in own_days
            else None
            for person in plan
        },
        {person: bands.iloc[own_bands[person]] if person in own_bands else None for person in plan},
    )


def read_records(stored: Mapping[str, Cohort], through: date, leavers: Mapping[str, date]) -> Records:
    """Someone whose stored measures are damaged has none, and their days say so."""
    parts: dict[str, list[pa.Table]] = {name: [] for name in ("daily", "readings", "left_out", "heard")}
    spans, damaged = {}, set()
    for person in stored["daily"]:
        try:
            for first in stored["spans"][person].read_all()["first"]:
                spans[person] = first, min(through, leavers.get(person, through))
            own = {name: [read_parquet(path) for path in stored[name][person].paths()] for name in parts}
        except _DAMAGE:
            damaged.add(person)
            continue
        for name, tables in own.items():
            parts[name] += (_of_person(table, person) for table in tables)
    left_out = _together(parts["left_out"], MEASURE_ROWS.append(pa.field("reason", pa.string())))
    return Records(
        daily=_together(parts["daily"], MEASURE_ROWS),
        other_sources=left_out[left_out.reason.str.contains("another source")].drop(columns="reason"),
        readings=_together(parts["readings"], EXTREMES.schema.append(pa.field("person", pa.string()))),
        heard=_together(parts["heard"], _HEARD_ROWS),
        spans=spans,
        care=dict(stored["care"]),
        damaged=damaged,
    )


def _of_person(table: pa.Table, person: str) -> pa.Table:
    return table if "person" in table.column_names else table.append_column("person", pa.repeat(person, len(table)))


def _together(tables: Iterable[pa.Table], schema: pa.Schema) -> pd.DataFrame:
    rows = pa.concat_tables([schema.empty_table(), *tables], promote_options="permissive").select(schema.names)
    found = rows.to_pandas(date_as_object=False, use_threads=False).astype({"day": "datetime64[s]"})
    return found.fillna({"source": ""})


def _versioned(rows: pd.DataFrame, stored: Cohort, person: str, data_version: str) -> pd.DataFrame:
    """A row keeps the data version under which it took its present values."""
    try:
        before = stored[person].read_all()
    except _DAMAGE:
        return rows.assign(data_version=data_version)
    before, same = before.set_index("day").reindex(rows.day), np.ones(len(rows), bool)
    for name in _COLUMNS:
        old, new = before[name].to_numpy(), rows[name].to_numpy()
        same &= (old == new) | (pd.isna(old) & pd.isna(new))
    return rows.assign(data_version=np.where(same, before.data_version, data_version))
