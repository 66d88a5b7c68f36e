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
from daywell.storage.data_sets import BANDS, HEARD, LEFT_OUT, RECORDED_SPAN
from daywell.storage.partitions import read_parquet
from daywell.storage.tables import DAILY, READINGS, WELLNESS
from daywell.wellness.records import MEASURE_ROWS, Records

_PARTITION = "days"
_COLUMNS = [name for name in WELLNESS.columns if name not in ("day", "data_version")]
_HEARD_ROWS = pa.schema({"person": pa.string(), **HEARD.columns})
_DAMAGE = (OSError, pa.ArrowException)

RECORDS = {
    "daily": cohort(DAILY),
    "readings": cohort(READINGS),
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


def time_zones(params: Params, _person: str) -> dict[str, str]:
    """By person, and the study's under no name."""
    return {person: params.timezone_of(person) for person in ("", *params.people)}


@step(
    version=4,
    whole_study=True,
    parts=lambda people: {_PARTITION: people},
    reads={"stored": RECORDS, "before": cohort(WELLNESS)},
    params=["wellness", catalogue, leavers, time_zones],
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
    time_zones: dict[str, str],
    data_version: str,
) -> tuple[dict[str, pd.DataFrame | None], dict[str, pd.DataFrame | None]]:
    """Score each person from their first day with data to ``through``, or until they left.

    Someone who is not among the run's ``people`` failed an earlier step: their rows are left alone, and their last
    measures still count in the population, so that their failure changes nobody else's scores.
    """
    from daywell.wellness.verdicts import judge_cohort  # Numba loads only when there is something to score.

    records = read_records(stored, through, leavers, time_zones)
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


def read_records(
    stored: Mapping[str, Cohort], through: date, leavers: Mapping[str, date], time_zones: Mapping[str, str]
) -> Records:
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
        own["readings"] = [_by_day(table, time_zones.get(person, time_zones[""])) for table in own["readings"]]
        for name, tables in own.items():
            parts[name] += (_of_person(table, person) for table in tables)
    left_out = _together(parts["left_out"], MEASURE_ROWS.append(pa.field("reason", pa.string())))
    return Records(
        daily=_together(parts["daily"], MEASURE_ROWS),
        other_sources=left_out[left_out.reason.str.contains("another source")].drop(columns="reason"),
        readings=_together(parts["readings"], MEASURE_ROWS),
        heard=_together(parts["heard"], _HEARD_ROWS),
        spans=spans,
        care=dict(stored["care"]),
        damaged=damaged,
    )


def _by_day(readings: pa.Table, timezone: str) -> pa.Table:
    """Without those that are their day's only one: such a reading is the day's value."""
    local = pd.DatetimeIndex(readings["time"].to_numpy(), tz="UTC").tz_convert(timezone).tz_localize(None)
    days = local.to_numpy().astype("datetime64[D]")
    measures, names = pd.factorize(readings["measure"].to_pandas())
    several = pd.Index(days.astype(np.int64) * len(names) + measures).duplicated(keep=False)
    return readings.append_column("day", pa.array(days, pa.date32())).filter(several)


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
