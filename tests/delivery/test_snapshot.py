import numpy as np
import pyarrow as pa
from hypothesis import given, settings

from daywell.core.files import digest
from daywell.delivery.audit.snapshot import hash_rows
from daywell.storage.data_set import TIME
from tests.storage.arbitrary import tables


def hash_in_pandas(table):
    rows = table.to_pandas().dropna(axis=1, how="all")
    rounded = rows.assign(**rows.select_dtypes("number").round(6))
    return digest(rounded.to_csv(index=False, lineterminator="\n"))


@settings(max_examples=150)
@given(tables().filter(lambda table: pa.timestamp("s") not in table.schema.types))
def test_rows_have_the_hash_that_stored_ledgers_hold(table):
    table = table.append_column("person", pa.repeat("ann", len(table)))
    assert hash_rows(table) == hash_in_pandas(table)


def test_so_has_a_long_table_whose_times_get_finer_and_whose_last_count_is_missing():
    times, counts = np.arange(50_002) * 10**9, [*range(50_001), None]
    times[-1] += 1000
    table = pa.table({"time": pa.array(times, TIME), "count": counts})
    assert hash_rows(table) == hash_in_pandas(table)
