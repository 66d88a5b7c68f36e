import numpy as np

from daywell.core.clock import MINUTE, SECOND
from daywell.core.recording import Recording
from daywell.core.signals.nonwear import nonwear_spans, worn

START = 1_772_352_000 * SECOND


def recording(*stretches):
    """Each stretch is its minutes and its noise in g, at 5 Hz."""
    noise = np.concatenate([np.full(minutes * 300, size) for minutes, size in stretches])
    values = np.random.default_rng(0).normal([[0], [0.6], [0.8]], noise).astype(np.float32)
    return Recording(
        "accelerometer", START + np.arange(len(noise)) * SECOND // 5, dict(zip("xyz", values, strict=True))
    )


def test_a_still_hour_and_a_half_is_found_to_the_minute():
    rows = recording((20, 0.1), (90, 0.008), (15, 0.1))
    spans = nonwear_spans(rows)
    assert ((spans - START) // MINUTE).tolist() == [[20, 110]]
    assert worn(rows.time, spans).sum() == 35 * 300


def test_a_sleeper_who_stirs_now_and_then_wears_the_device():
    assert not len(nonwear_spans(recording((50, 0.004), (1, 0.03), (50, 0.004), (1, 0.03), (50, 0.004))))


def test_a_gap_is_not_counted_as_non_wear():
    rows = recording((120, 0.004))
    rows = rows[(rows.time < START + 40 * MINUTE) | (rows.time >= START + 70 * MINUTE)]
    assert ((nonwear_spans(rows) - START) // MINUTE).tolist() == [[0, 40], [70, 120]]
