"""Samples stamped on arrival."""

import numpy as np
import pytest

from daywell.core.clock import SECOND
from daywell.core.recording import Recording, concatenate
from daywell.core.signals.bursts import spread_bursts
from daywell.core.signals.runs import rate_hz, runs
from daywell.ingest.readers.ordering import Signal
from daywell.ingest.readers.request import Notes, ReadOptions

START, MS = 1_780_000_000 * SECOND, SECOND // 1000


def arrivals(rate, size, seconds, *, within_ms=2):
    """The true times, and stamps in whole milliseconds for bursts that come up to a fifth of their period late."""
    rng, count = np.random.default_rng(size), rate * seconds // size
    true = START + np.arange(count * size) * SECOND // rate
    late = rng.uniform(0, 0.2 * size / rate * SECOND, count).astype(np.int64)
    within = np.cumsum(rng.uniform(0, within_ms * MS, (count, size)), axis=1).astype(np.int64)
    return true, ((true[::size] + late)[:, None] + within).ravel() // MS * MS


def read(stamps, chunk_rows):
    values = {axis: np.arange(1, len(stamps) + 1, dtype=np.float32) for axis in "xyz"}
    rows, notes = Recording("accelerometer", stamps, values), Notes()
    signal = Signal(ReadOptions(), notes)
    parts = [signal.add(rows[first : first + chunk_rows]) for first in range(0, len(rows), chunk_rows)]
    return concatenate(list(filter(None, [*parts, signal.finish()]))), notes


@pytest.mark.parametrize("chunk_rows", [999, 4999, 10**6])
@pytest.mark.parametrize(("rate", "size", "within_ms"), [(10, 20, 3), (50, 5, 4), (25, 2, 2), (100, 100, 0.1)])
def test_bursts_become_a_steady_signal_with_every_sample(rate, size, within_ms, chunk_rows):
    true, stamps = arrivals(rate, size, 1200, within_ms=within_ms)
    rows, notes = read(stamps, chunk_rows)
    assert rows.channels["x"].tolist() == list(range(1, len(true) + 1))
    assert np.diff(rows.time).min() > 0.5 * SECOND / rate and len(runs(rows.time)) == 1
    assert rate_hz(rows.time) == pytest.approx(rate, rel=0.001)
    assert np.abs(rows.time - true).max() < 0.3 * size / rate * SECOND
    assert "stamped in bursts" in notes.warnings[0] and not notes.repairs


def test_a_lost_burst_is_a_gap_and_a_stalled_link_is_none():
    true, stamps = arrivals(20, 20, 60)
    assert [rows.stop for rows in runs(spread_bursts(np.delete(stamps, range(400, 420))))] == [400, 1180]
    stamps[400:440] = stamps[440] - MS * np.arange(40, 0, -1)
    assert np.abs(spread_bursts(stamps) - true).max() < 0.5 * SECOND


@pytest.mark.parametrize(
    ("rate", "on_s", "cycle_s"), [(50, 1, 4), (100, 2, 10), (256, 1, 5), (50, 0.4, 2), (200, 9, 9)]
)
def test_a_sensor_that_rests_between_spells_keeps_its_times(rate, on_s, cycle_s):
    seconds = np.arange(rate * 120) / rate
    time = START + (seconds[seconds % cycle_s < on_s] * 1000).astype(np.int64) * MS
    assert spread_bursts(time) is time
