"""The movement around each impact, as numbers that depend little on a device's rate, range or orientation."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.recognition.emergencies.impacts import AFTER_S, BEFORE_S, spikes

RATE_HZ = 20

_LEAST_IMPACT_G = 1.7
_LEAST_RATE_HZ = 12
_LEAST_BEFORE_S, _LEAST_AFTER_S = 1, 2
_RANGE_G = 6
_LEAST_TURN_DEG = 8
_MOST_UNREST_G = 0.2
_SECONDS = np.arange(-BEFORE_S * RATE_HZ, AFTER_S * RATE_HZ + 1) / RATE_HZ
_PHASES = ((-3, -1.5), (-1.5, -0.7), (-0.7, -0.2), (-0.2, 0.2), (0.2, 0.6), (0.6, 1.2), (1.2, 2.5), (2.5, 6))


def surroundings(acceleration: Recording) -> tuple[np.ndarray, np.ndarray]:
    """The instant of each impact with enough signal around it, and that signal at 20 Hz: impacts x axes x samples."""
    times, windows = [], []
    if len(acceleration.channels) == 3:
        for instant in acceleration.time[spikes(acceleration, threshold_g=_LEAST_IMPACT_G)].tolist():
            around = acceleration.between(instant - BEFORE_S * SECOND, instant + AFTER_S * SECOND)
            if (window := _resampled((around.time - instant) / SECOND, around.matrix())) is not None:
                times.append(instant)
                windows.append(window)
    return np.array(times, np.int64), np.array(windows, np.float32).reshape(-1, 3, len(_SECONDS))


def _resampled(seconds: np.ndarray, values: np.ndarray) -> np.ndarray | None:
    """Means over 50 ms, since faster sensors see sharper peaks. A signal that ends early is mirrored at its end."""
    whole = np.isfinite(values).all(axis=0)
    seconds, values = seconds[whole], values[:, whole]
    if len(seconds) < 2 or seconds[0] > -_LEAST_BEFORE_S or seconds[-1] < _LEAST_AFTER_S:
        return None
    near = np.count_nonzero((seconds >= -_LEAST_BEFORE_S) & (seconds <= _LEAST_AFTER_S))
    step = float(np.median(np.diff(seconds)))
    if step > 1 / _LEAST_RATE_HZ or near * max(step, 1 / RATE_HZ) < _LEAST_BEFORE_S + _LEAST_AFTER_S - 1:
        return None
    if (width := round(1 / max(step, 1e-3) / RATE_HZ)) > 1:
        values = uniform_filter1d(values, width, mode="nearest")
    first, last = seconds[0], seconds[-1]
    wanted = np.where(last < _SECONDS, last - _to_and_fro(_SECONDS - last, min(last / 3, 1)), _SECONDS)
    wanted = np.where(first > _SECONDS, first + _to_and_fro(first - _SECONDS, min(-first / 3, 1)), wanted)
    return np.stack([np.interp(wanted, seconds, axis) for axis in values])


def _to_and_fro(beyond: np.ndarray, span: float) -> np.ndarray:
    return span - np.abs(beyond % (2 * span) - span)


def peaks_g(windows: np.ndarray) -> np.ndarray:
    return np.linalg.norm(_during(windows, -1, 1), axis=1).max(axis=1)


def could_be_falls(windows: np.ndarray) -> np.ndarray:
    """No strength of impact makes up for a wrist that lies just as it did, or for walking or running on."""
    before, after = _during(windows, -3, -1), _during(windows, 2, 6)
    turned = _angle(before.mean(axis=2), after.mean(axis=2)) >= np.radians(_LEAST_TURN_DEG)
    size = np.linalg.norm(after, axis=1)
    return turned & (np.abs(size - np.median(size, axis=1, keepdims=True)).mean(axis=1) <= _MOST_UNREST_G)


def shape(windows: np.ndarray) -> dict[str, np.ndarray]:
    """By name, one value for each window of ``surroundings``. Sizes are logarithms, with an offset above the noise."""
    size = np.linalg.norm(windows, axis=1)
    windows = windows * np.minimum(1, _RANGE_G / np.maximum(size, 1e-6))[:, None]
    size = np.minimum(size, _RANGE_G)
    jerk = np.linalg.norm(np.diff(windows, prepend=windows[..., :1]), axis=1)
    slow = uniform_filter1d(windows, 7, mode="nearest")
    turning = _angle(slow, np.concatenate([slow[..., :1], slow[..., :-1]], axis=2))
    found = {}
    for start, end in _PHASES:
        phase = f"{start} to {end} s"
        found[f"jerk, {phase}"] = np.log(_during(jerk, start, end).mean(axis=1) + 0.04)
        found[f"unrest, {phase}"] = np.log(np.abs(_during(size, start, end) - 1).mean(axis=1) + 0.08)
        found[f"turning, {phase}"] = np.log(_during(turning, start, end).mean(axis=1) + 0.01)
    for start, end in ((-3, -1), (-1, -0.2), (-0.2, 0.2), (0.2, 1), (1, 6)):
        found[f"peak, {start} to {end} s"] = np.log(_during(size, start, end).max(axis=1) + 0.1)
    for start, end in ((-1, -0.4), (-0.4, -0.1), (-0.1, 0.15), (0.15, 0.6)):
        found[f"weight, {start} to {end} s"] = np.log(_during(size, start, end).mean(axis=1) + 0.1)
    falling = _during(1 - size, -1, 0)
    found["least weight"] = 1 - falling.max(axis=1)
    found["drop"] = np.log(np.maximum(falling, 0).mean(axis=1) + 0.02)
    found["swing"] = np.log(np.linalg.norm(_during(windows, -1, 1).std(axis=2), axis=1) + 0.02)
    found["quietest second"] = np.log(_during(uniform_filter1d(jerk, RATE_HZ), 1, 6).min(axis=1) + 0.04)
    # The hardest moment may be a fall's first or its last, so these look to both sides and not at the order.
    for name, values in (("size", size), ("lightness", -size), ("jerk", jerk)):
        ranked = np.sort(_during(values, -1.5, 1.5), axis=1)
        for rank in (3, 7, 15, 25):
            found[f"{name}, rank {rank}"] = np.log(np.abs(ranked[:, -rank]) + 0.1)
    found["descent"] = np.log(_during(uniform_filter1d(size, 7), -1.5, 0.5).min(axis=1) + 0.1)
    found["arrest"] = np.log(_during(uniform_filter1d(size, 9), -1, 1).max(axis=1) + 0.1)
    found["turning"] = np.log(_during(turning, -1.5, 1.5).mean(axis=1) + 0.01)
    spans = {"before": (-3, -1), "descent": (-0.7, -0.2), "impact": (-0.1, 0.1), "landing": (0.4, 1.2), "after": (2, 6)}
    postures = {name: _during(windows, *span).mean(axis=2) for name, span in spans.items()}
    for place, (name, posture) in enumerate(postures.items()):
        for later in list(postures)[place + 1 :]:
            found[f"turn, {name} to {later}"] = np.sqrt(_angle(posture, postures[later]))
    return found | _speeds(windows, size) | _extent(windows)


def _speeds(windows: np.ndarray, size: np.ndarray) -> dict[str, np.ndarray]:
    """The speed that is gained on the way down and lost on landing, in g·s. A body has more to lose than an arm.

    With no gyroscope, up is known only roughly. So it is taken in three ways: from the smoothed signal, and from the
    postures before and after.
    """
    near, up = _during(size, -1.5, 1.5), _unit(uniform_filter1d(uniform_filter1d(windows, 21), 11))
    vertical = _during((windows * up).sum(axis=1), -1.5, 1.5)
    speed = np.cumsum(vertical - vertical.mean(axis=1, keepdims=True), axis=1) / RATE_HZ
    sizes = {
        "speed gained": _greatest_integral(1 - near),
        "speed lost": _greatest_integral(near - 1.2),
        "effort": np.abs(near - 1).sum(axis=1) / RATE_HZ,
        "speed gained, vertical": _greatest_integral(1 - vertical),
        "speed lost, vertical": _greatest_integral(vertical - 1.1),
        "sideways": np.sqrt((near**2 - vertical**2).clip(0)).mean(axis=1),
    }
    for width in (5, 9):
        push = uniform_filter1d(_during(windows - up, -1.5, 1.5), width)
        sizes[f"push, {width} samples"] = np.linalg.norm(push, axis=1).max(axis=1)
    found = {"height lost": np.log(_greatest_integral(-speed) + 0.005), "mean speed": speed.mean(axis=1)}
    slow = _during(uniform_filter1d(windows, 7), -1, 1)
    for name, span in (("before", (-3, -1.5)), ("at rest", (1.5, 3))):
        posture = _unit(_during(windows, *span).mean(axis=2, keepdims=True))
        along = (windows * posture).sum(axis=1)
        sizes[f"speed lost, as {name}"] = _greatest_integral(_during(along, -1, 1) - 1.1)
        found[f"least weight, as {name}"] = _during(uniform_filter1d(along, 5), -1, 1).min(axis=1)
        found[f"farthest from {name}"] = _angle(slow, posture).max(axis=1)
    return found | {name: np.log(values + 0.02) for name, values in sizes.items()}


def _extent(windows: np.ndarray) -> dict[str, np.ndarray]:
    """A fall is one short event in all three directions. Chores last longer, and a knock has one direction."""
    shares = np.square(np.diff(_during(windows, -1.5, 1.5))).sum(axis=1)
    shares /= shares.sum(axis=1, keepdims=True) + 1e-9
    seconds = np.arange(shares.shape[1]) / RATE_HZ
    found = {
        "duration": np.log((shares * (seconds - (shares @ seconds)[:, None]) ** 2).sum(axis=1) + 1e-3) / 2,
        "entropy": -(shares * np.log(shares + 1e-9)).sum(axis=1),
    }
    for name, values in (("spread", windows), ("slow spread", uniform_filter1d(windows, 5))):
        centred = _during(values, -1, 1) - _during(values, -1, 1).mean(axis=2, keepdims=True)
        variances = np.linalg.eigvalsh(centred @ centred.transpose(0, 2, 1) / centred.shape[2])
        found |= {f"{name}, axis {axis}": np.log(variances[:, -axis].clip(0) + 1e-3) / 2 for axis in (1, 2, 3)}
    return found


def _greatest_integral(values: np.ndarray) -> np.ndarray:
    """Over any one stretch of each row."""
    total = np.cumsum(values, axis=1) / RATE_HZ
    return (total - np.minimum.accumulate(total, axis=1)).max(axis=1)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-6)


def _during(values: np.ndarray, start: float, end: float) -> np.ndarray:
    return values[..., round((start + BEFORE_S) * RATE_HZ) : round((end + BEFORE_S) * RATE_HZ) + 1]


def _angle(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """In radians, between vectors along the second axis."""
    return np.arctan2(np.linalg.norm(np.cross(one, other, axis=1), axis=1), (one * other).sum(axis=1))
