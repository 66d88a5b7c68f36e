"""``Columns`` and the quick local times, each against pandas."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from daywell.core import spans
from daywell.core.clock import HOUR, clock_hours, instants, timestamps, wall_times
from daywell.core.columns import Columns, distinct
from daywell.storage.arrays import as_columns, from_columns
from daywell.storage.frames import as_table
from daywell.storage.tables import ACTIVITIES


def some_spans(rng, count):
    edges = np.sort(rng.choice(60, count + 1, replace=False))
    rows = spans.spans(edges[:-1], edges[1:], name=pd.array(rng.choice(["a", "b"], count), "str"))
    return rows[rng.random(count) < 0.7].reset_index(drop=True)


@pytest.mark.parametrize("count", [0, 1, 5, 30])
def test_spans_come_out_the_same_as_columns_and_as_frames(count):
    rng = np.random.default_rng(count)
    rows, holes = some_spans(rng, count), some_spans(rng, 6)
    for work in (
        lambda table: spans.union(table, holes, bridge=1),
        lambda table: spans.clip(table, 10, 40),
        lambda table: spans.pieces(table, holes),
        lambda table: spans.without(table, holes),
        lambda table: spans.joined(table, "name"),
    ):
        pd.testing.assert_frame_equal(work(Columns.of(rows)).frame(), work(rows))


def test_columns_are_stored_as_a_frame_is_and_come_back():
    start = pd.to_datetime(["2026-03-01T08:00Z", "2026-03-01T09:00Z"]).as_unit("ns")
    rows = pd.DataFrame({"start": start, "end": start, "activity": ["walking", None], "confidence": [0.5, np.nan]})
    for part in (rows, rows[:0]):
        table = from_columns(Columns.of(part), ACTIVITIES.schema, person="bo")
        assert table.equals(as_table(part, ACTIVITIES.schema, person="bo"))
    back = as_columns(as_table(rows, None).cast(pa.schema([*list(ACTIVITIES.schema)[1:4], ("confidence", "f8")])))
    assert (back.start.tolist(), back.activity.tolist()) == (instants(start).tolist(), ["walking", None])


def test_tables_with_other_columns_are_joined_with_gaps():
    first, second = spans.span_columns([0], [1], name="a", size=2.0), spans.span_columns([1], [2])
    pd.testing.assert_frame_equal(
        Columns.concat([first, second]).frame(), pd.concat([first.frame(), second.frame()], ignore_index=True)
    )


def test_distinct_rows_keep_their_order():
    found, places = distinct(["b", "a", "b", "b"], np.array(["x", "x", "x", "y"], object))
    assert (found, places.tolist()) == ([("b", "x"), ("a", "x"), ("b", "y")], [0, 1, 0, 2])
    found, places = distinct(["b", "a", "b"], ["x", None, "x"])
    assert (found, places.tolist()) == ([("b", "x"), ("a", None)], [0, 1, 0])
    assert distinct([], [])[0] == []


@pytest.mark.parametrize("zone", ["Europe/London", "Australia/Lord_Howe", "Asia/Kathmandu", "America/Santiago"])
def test_local_times_are_those_of_pandas_on_every_day_of_a_year(zone):
    for first in instants(pd.date_range("2026-01-01", "2026-12-31", tz="UTC")):
        time = first + np.arange(0, 48 * HOUR, 7 * HOUR // 4)
        local = timestamps(time).tz_convert(zone).tz_localize(None)
        assert (wall_times(time, zone) == instants(local)).all()
        assert (clock_hours(time, zone) == local.hour + local.minute / 60).all()
