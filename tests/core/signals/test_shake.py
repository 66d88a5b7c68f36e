import numpy as np
import pytest

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.core.signals.shake import find_shake


def motion(rate_hz, *bursts, seed=0):
    """Five minutes of walking, with bursts of ``(start, seconds, g, hertz)``."""
    rng, time = np.random.default_rng(seed), np.arange(300 * rate_hz) / rate_hz
    values = rng.normal([0, 0, 1], 0.03, (len(time), 3)) + 0.3 * np.sin(2 * np.pi * 1.8 * time)[:, None]
    for start, seconds, size, hertz in bursts:
        direction = rng.normal(size=3)
        wave = size * np.sin(2 * np.pi * hertz * time + seed) * ((time >= start) & (time < start + seconds))
        values += np.outer(wave, direction / np.linalg.norm(direction))
    return Recording("accelerometer", (time * SECOND).astype(np.int64), dict(zip("xyz", values.T, strict=True)))


@pytest.mark.parametrize("rate_hz", [20, 50, 100])
@pytest.mark.parametrize(("seconds", "size", "hertz"), [(2, 2, 5), (5, 1.5, 3), (10, 3, 4), (3, 1.5, 6)])
def test_the_onset_is_found_within_a_tenth_of_a_second_beside_a_run_and_a_fall(rate_hz, seconds, size, hertz):
    for seed in range(3):
        rows = motion(rate_hz, (20, 90, 1.6, 2.8), (150, 0.3, 6, 3), (200.43, seconds, size, hertz), seed=seed)
        assert find_shake(rows, 100 * SECOND) / SECOND == pytest.approx(200.43, abs=0.1)


def test_walking_running_and_a_fall_are_no_shake():
    assert find_shake(motion(50, (20, 90, 1.6, 2.8), (150, 0.3, 6, 3)), 100 * SECOND) is None
