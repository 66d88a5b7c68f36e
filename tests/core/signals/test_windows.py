import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.core.signals.merging import merge
from daywell.core.signals.windows import Grid, window_blocks

GRID = Grid.of(0, window_length_s=2, overlap=0.5)


def clock_signal(seconds):
    """A signal whose value is its own time."""
    return Recording("accelerometer", np.round(seconds * SECOND).astype(np.int64), {"x": seconds.astype(np.float32)})


@given(st.sampled_from([20, 50, 85.7]), st.floats(5, 20), st.floats(0.5, 10), st.sampled_from([0, 0.3]))
def test_windows_hold_their_own_time_and_never_a_gap(rate, gap_at, gap_s, jitter):
    seconds = (np.arange(40 * rate) + np.random.default_rng(0).uniform(0, jitter, int(np.ceil(40 * rate)))) / rate
    blocks = list(window_blocks(clock_signal(seconds[(seconds < gap_at) | (seconds > gap_at + gap_s)]), GRID))
    assert len(blocks) == 2
    for block in blocks:
        starts, size = block.starts / SECOND, block.samples.shape[2]
        assert np.all((starts + 2 < gap_at + 2 / rate) | (starts > gap_at + gap_s - 1 / rate))
        np.testing.assert_allclose(block.samples[:, 0], starts[:, None] + np.arange(size) / rate, atol=1.2 / rate)


def test_overlapping_files_give_each_moment_once():
    first, second = clock_signal(np.arange(0, 500) / 50), clock_signal(np.arange(250, 750) / 50)
    np.testing.assert_array_equal(merge([second, first, first]).time, clock_signal(np.arange(750) / 50).time)
