import os

import pandas as pd
import pytest

from daywell.storage.partitions import DamagedFileError, Partitions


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
