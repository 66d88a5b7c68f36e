import os

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import example, given

from daywell.storage.partitions import DamagedFileError, Partitions, read_arrays, read_parquet
from tests.storage.arbitrary import tables


@pytest.fixture
def stored(tmp_path):
    stored = Partitions(tmp_path)
    stored.write("day", "key", pd.DataFrame({"x": [1.5] * 50, "name": "a"}))
    assert stored.read("day").x[0] == 1.5
    return stored


@pytest.mark.parametrize("rows", [3, 30_000])
def test_chosen_columns_come_in_the_order_asked_whatever_the_size(tmp_path, rows):
    stored = Partitions(tmp_path)
    stored.write("day", "key", pd.DataFrame({"a": range(rows), "b": 1.5, "c": "x"}))
    assert list(stored.read("day", ["c", "absent", "a"])) == ["c", "a"]
    assert list(read_arrays(stored.path("day"), ["c", "absent", "a"])) == ["c", "a"]


@given(table=tables())
@example(table=pa.table({"x": [1, 2]}).select([]))
@example(table=pa.table({"x": pa.array([0.5, None], pa.float32()), "name": pa.array(["a", None], pa.large_string())}))
def test_the_writer_reads_what_another_process_would(tmp_path_factory, table):
    stored = Partitions(tmp_path_factory.mktemp("written"))
    stored.write("day", "key", table)
    own, other = read_parquet(stored.path("day")), pq.ParquetFile(stored.path("day")).read()
    assert own.schema.equals(other.schema, check_metadata=True)
    assert repr(own.to_pydict()) == repr(other.to_pydict())
    assert stored.header("day") == ("key", other.schema.metadata[b"daywell.content"].decode(), len(other))


def test_neither_the_writer_nor_a_reader_can_change_what_the_next_one_reads(tmp_path):
    stored, values = Partitions(tmp_path), np.array([1.0, 2.0])
    stored.write("day", "key", pa.table({"x": values, "name": ["a", "b"]}))
    values[0] = 9
    assert read_arrays(stored.path("day")).x.tolist() == [1, 2]
    with pytest.raises(ValueError, match="read-only"):
        read_arrays(stored.path("day")).name[0] = "c"


def test_a_file_that_was_read_before_is_seen_to_change_though_its_size_and_time_stay(stored):
    before = stored.path("day").stat()
    stored.write("day", "key", pd.DataFrame({"x": [2.5] * 50, "name": "a"}))
    os.utime(stored.path("day"), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert stored.read("day").x[0] == 2.5


def test_a_file_that_was_read_before_is_seen_to_be_damaged(stored):
    with stored.path("day").open("r+b") as file:
        file.seek(30)
        file.write(b"\xff" * 8)
    with pytest.raises(DamagedFileError, match=r"day\.parquet is damaged"):
        stored.read("day")
