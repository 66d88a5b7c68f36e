import pandas as pd
import pyarrow as pa
from hypothesis import given, settings

from daywell.storage.frames import as_frame, as_table
from tests.storage.arbitrary import tables


@settings(max_examples=150)
@given(tables())
def test_a_small_table_converts_as_arrow_converts_it(table):
    rows = as_frame(table)
    pd.testing.assert_frame_equal(rows, table.to_pandas(), check_exact=True, check_index_type=True)
    assert as_table(rows, table.schema) == pa.Table.from_pandas(rows, table.schema).replace_schema_metadata()


def test_changing_a_frame_changes_neither_its_table_nor_the_next_frame():
    table = pa.table({"x": [1.0], "name": ["a"], "time": pa.array([0], pa.timestamp("ns", "UTC"))})
    rows = as_frame(table)
    rows.iloc[0], rows.columns.name = [2.0, "b", pd.Timestamp("2026-03-01", tz="UTC")], "changed"
    assert rows.x[0] == 2
    pd.testing.assert_frame_equal(as_frame(table), table.to_pandas())
    assert table.to_pydict()["x"] == [1]
