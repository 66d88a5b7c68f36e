"""Auto-calibration of an accelerometer to gravity (van Hees et al. 2014)."""

from dataclasses import dataclass, replace

import numpy as np

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.core.signals.epochs import epochs
from daywell.core.signals.nonwear import STILL_DEVIATION_G
from daywell.core.signals.runs import median

_EPOCH = 10 * SECOND
_SPHERE_G = 0.3
_ERROR_G = 0.01
_FEWEST_POINTS = 6


@dataclass(frozen=True)
class Calibration:
    """A true value is the measured one times ``gain``, plus ``offset``. Each has x, y and z."""

    gain: tuple[float, ...]
    offset: tuple[float, ...]

    def apply(self, acceleration: Recording) -> Recording:
        if set(acceleration.channels) != set("xyz"):
            return acceleration
        channels = {}
        for axis, gain, offset in zip("xyz", self.gain, self.offset, strict=True):
            channels[axis] = acceleration.channels[axis] * np.float32(gain)
            channels[axis] += np.float32(offset)
        return replace(acceleration, channels=channels)


def still_points(acceleration: Recording) -> tuple[np.ndarray, np.ndarray]:
    """The start and the mean of each ten seconds in which no axis moved. Needs three axes, and times in order.

    Ten seconds with no spread at all are idle sleep or a stuck sensor, and measure nothing.
    """
    step = max(1, int(median(np.diff(acceleration.time[:200])))) if len(acceleration) > 1 else SECOND
    every = max(1, SECOND // 10 // step)  # Ten samples a second show stillness as well as a hundred.
    found = epochs(acceleration[::every], _EPOCH)
    spread = found.deviation.max(axis=1)
    still = (spread < STILL_DEVIATION_G) & (spread > 0) & (found.count >= max(5, _EPOCH / (step * every) / 2))
    still &= np.abs(np.linalg.norm(found.mean, axis=1) - 1) < 0.3
    return found.start[still], found.mean[still]


def fit_calibration(points: np.ndarray) -> Calibration | None:
    """The gains and offsets that put still points on the unit sphere, or ``None`` where that is unsafe or needless.

    As in the paper, every axis must have points beyond 0.3 g on both sides, and the error left must be under 10 mg.
    The paper's closest-point iteration is replaced by Gauss-Newton steps on the same weighted distances, which reach
    the same fit in ten steps, not hundreds. Temperature is left out, as most files have none.
    """
    if len(points) < _FEWEST_POINTS or points.max(axis=0).min() < _SPHERE_G or points.min(axis=0).max() > -_SPHERE_G:
        return None
    gain, offset, weights = np.ones(3), np.zeros(3), np.ones(len(points))
    before = _errors(points).mean()
    for _ in range(10):
        moved = points * gain + offset
        size = np.linalg.norm(moved, axis=1)
        slopes = np.hstack([moved * points, moved]) / size[:, None]
        root = np.sqrt(weights)
        change, _, rank, _ = np.linalg.lstsq(slopes * root[:, None], (1 - size) * root, rcond=0.02)
        if rank < 6:  # Too few postures to tell a gain from an offset.
            return None
        gain, offset = gain + change[:3], offset + change[3:]
        weights = 1 / np.maximum(_errors(points * gain + offset), _ERROR_G)
    after = _errors(points * gain + offset).mean()
    if after >= _ERROR_G or before - after < 0.001 or np.abs(np.append(gain - 1, offset)).max() > 0.25:
        return None
    return Calibration(tuple(gain.round(5).tolist()), tuple(offset.round(5).tolist()))


def _errors(points: np.ndarray) -> np.ndarray:
    return np.abs(np.linalg.norm(points, axis=1) - 1)
