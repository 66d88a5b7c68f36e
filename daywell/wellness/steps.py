"""The daily table to wellness scores."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from daywell.core.catalogue import Catalogue
from daywell.params import Params
from daywell.params.wellness import WellnessParams
from daywell.steps.declaring import step
from daywell.steps.notes import CareFiles
from daywell.steps.reads import Cohort, cohort, whole
from daywell.steps.stored import Parts
from daywell.steps.writes import EachPerson
from daywell.storage.data_sets import BANDS, EXTREMES, HEARD, LEFT_OUT, MONITOR, OUTAGES, RECORDED_SPAN
from daywell.storage.frames import as_frame
from daywell.storage.partitions import DamagedFileError, joined, read_as_one, read_parquet
from daywell.storage.tables import DAILY, WELLNESS
from daywell.wellness.outages import silent_days
from daywell.wellness.records import MEASURE_ROWS, Records

_PARTITION = "days"
_COLUMNS = [name for name in WELLNESS.columns if name not in ("day", "data_version")]
_EXTREME_ROWS, _HEARD_ROWS, _OUTAGE_ROWS = (
    pa.schema({"person": pa.string(), **data.columns}) for data in (EXTREMES, HEARD, OUTAGES)
)

RECORDS = {
    "daily": whole(DAILY),
    "readings": whole(EXTREMES),
    "left_out": whole(LEFT_OUT),
    "heard": whole(HEARD),
    "outages": whole(OUTAGES),
    "span": whole(RECORDED_SPAN),
    "care": whole(CareFiles()),
}
"""All that a person's score is made of."""


def catalogue(params: Params, _person: str) -> Catalogue:
    return params.catalogue


def until(params: Params, person: str) -> date:
    return params.person(person).until or date.max


def leavers(params: Params, _person: str) -> dict[str, date]:
    return {person: settings.until for person, settings in params.people.items() if settings.until}


@step(
    version=1,
    whole_study=True,
    parts=lambda: [_PARTITION],
    reads={"heard": cohort(HEARD)},
    params=[leavers],
    writes=[EachPerson(OUTAGES)],
)
def find_outages(through: date, heard: Cohort, leavers: dict[str, date]) -> dict[str, pd.DataFrame | None]:
    """Find the days on which most of a sensor's people fell silent at once."""
    tables = []
    for person, own in heard.items():
        with suppress(DamagedFileError):  # That person fails when they are scored, and the file is built again.
            tables += [_of_person(read_parquet(path), person) for path in own.paths()]
    rows = _together(tables, _HEARD_ROWS)
    firsts = rows.groupby("person").day.min().to_dict()
    spans = {str(name): (first.date(), min(through, leavers.get(str(name), through))) for name, first in firsts.items()}
    silent = {person: OUTAGES.select(own) for person, own in silent_days(rows, spans).groupby("person")}
    return {person: silent.get(person) for person in heard}


@step(
    version=10,
    parts=lambda through, until: {_PARTITION: min(through, until)},
    reads={"stored": RECORDS, "before": whole(WELLNESS), "carried": whole(MONITOR)},
    params=["wellness", catalogue, until],
    given=["data_version"],
    writes=[WELLNESS, BANDS, MONITOR],
)
def score_wellness(
    plan: date,
    person: str,
    stored: Mapping[str, Any],
    before: Parts,
    carried: Parts,
    wellness: WellnessParams,
    catalogue: Catalogue,
    data_version: str,
) -> tuple[pd.DataFrame | None, pd.DataFrame | None, pd.DataFrame | None]:
    """Score the person from their first day with data to the run's last, or until they left.

    The monitor goes on from the state that it carried over, unless a day in that has changed since.
    """
    from daywell.wellness.following import State  # Numba loads only when there is something to score.
    from daywell.wellness.verdicts import judge_cohort

    states = {}
    with suppress(DamagedFileError):
        for path in carried.paths():
            if state := State.from_row(read_parquet(path).to_pylist()[0]):
                states[person] = state
    days, bands = judge_cohort(read_records([(person, stored, plan)]), wellness, catalogue, states)
    return (
        _versioned(days, before, data_version) if len(days) else None,
        BANDS.select(bands) if len(bands) else None,
        pd.DataFrame([states[person].as_row()]) if person in states and "day" in bands else None,
    )


def read_records(people: Iterable[tuple[str, Mapping[str, Any], date]]) -> Records:
    """Of each person: their name, what ``RECORDS`` reads, and their last day."""
    parts: dict[str, list[pa.Table]] = {name: [] for name in ("daily", "readings", "left_out", "heard", "outages")}
    spans, care = {}, {}
    for person, stored, last in people:
        for path in stored["span"].paths():
            spans[person] = read_parquet(path)["first"][0].as_py(), last
        own = {name: [read_parquet(path) for path in stored[name].paths()] for name in parts}
        for name, tables in own.items():
            parts[name] += (_of_person(table, person) for table in tables)
        care[person] = stored["care"]
    others = [table.filter(pc.match_substring(table["reason"], "another source")) for table in parts["left_out"]]
    return Records(
        daily=_together(parts["daily"], MEASURE_ROWS),
        other_sources=_together(others, MEASURE_ROWS),
        readings=_together(parts["readings"], _EXTREME_ROWS),
        heard=_together(parts["heard"], _HEARD_ROWS),
        spans=spans,
        care=care,
        outages=_together(parts["outages"], _OUTAGE_ROWS),
    )


def _of_person(table: pa.Table, person: str) -> pa.Table:
    return table if "person" in table.column_names else table.append_column("person", pa.repeat(person, len(table)))


def _together(tables: Iterable[pa.Table], schema: pa.Schema) -> pd.DataFrame:
    rows = joined(list(tables), schema)
    columns = {name: rows[name] for name in schema.names} | {"day": rows["day"].cast(pa.timestamp("s"))}
    if "source" in columns:
        columns["source"] = columns["source"].fill_null("")
    return as_frame(pa.table(columns))


def _versioned(rows: pd.DataFrame, stored: Parts, data_version: str) -> pd.DataFrame:
    """A row keeps the data version under which it took its present values."""
    try:
        before = read_as_one(stored.paths(), WELLNESS.schema)
    except DamagedFileError:
        return rows.assign(data_version=data_version)
    before = before.take(pc.index_in(pa.array(rows["day"].to_numpy(), pa.date32()), before["day"]))
    same = np.ones(len(rows), bool)
    for name in _COLUMNS:
        old, new = before[name].to_numpy(), rows[name].to_numpy()
        same &= (old == new) | (pd.isna(old) & pd.isna(new))
    return rows.assign(data_version=np.where(same, before["data_version"].to_numpy(), data_version))
