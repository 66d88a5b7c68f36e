from pathlib import Path

import numpy as np
import pytest

from daywell.core.clock import SECOND
from daywell.core.files import file_md5
from daywell.core.recording import Recording
from daywell.storage.clean import PieceWriter, load_piece, piece_files
from daywell.storage.decoding import REMEMBERED_BYTES, small_file
from daywell.storage.partitions import DamagedFileError

DAY, START = "2026-03-01", 1_772_323_200 * SECOND


def written(folder, values, cuts=()):
    rows = Recording("accelerometer", START + np.arange(len(values)) * SECOND // 100, {"x": values})
    writer = PieceWriter(folder / "wrist", "UTC")
    for first, last in zip([0, *cuts], [*cuts, len(rows)], strict=True):
        writer.add(rows[first:last])
    return writer.close()


def loaded(folder):
    return load_piece(folder, "wrist", DAY, "accelerometer").channels["x"]


@pytest.mark.parametrize(("rows", "cuts"), [(50, ()), (50, (10, 20)), (200_000, ()), (200_000, (10,))])
def test_a_piece_is_one_file_with_its_hash_however_its_rows_came(tmp_path, rows, cuts):
    values = np.random.default_rng(0).random(rows, np.float32)
    hashes = written(tmp_path, values, cuts)
    [path] = piece_files(tmp_path, "wrist", DAY)
    assert hashes == {DAY: file_md5(path)}
    loaded(tmp_path)[:] = 0
    np.testing.assert_array_equal(loaded(tmp_path), values)


def test_a_small_piece_that_was_read_before_is_seen_to_be_damaged(tmp_path):
    written(tmp_path, np.arange(50, dtype=np.float32))
    assert loaded(tmp_path)[7] == 7
    path = Path(*piece_files(tmp_path, "wrist", DAY))
    path.write_bytes(path.read_bytes()[:60] + bytes(60) + path.read_bytes()[120:])
    with pytest.raises(DamagedFileError):
        loaded(tmp_path)


def test_a_flat_signal_in_a_small_file_is_not_kept_in_memory(tmp_path):
    written(tmp_path, np.ones(80_000, np.float32))
    content = Path(*piece_files(tmp_path, "wrist", DAY)).read_bytes()
    assert len(content) < REMEMBERED_BYTES
    assert len(loaded(tmp_path)) == 80_000
    assert small_file(content).table() is not small_file(content).table()
