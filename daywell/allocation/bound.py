"""Gaussian models with AR(1) correlation, and the exact distance between activities under them."""

from dataclasses import dataclass, replace

import numpy as np

_RARE = 8
"""With fewer windows than this, an activity's own variance is not trusted to be large enough."""


@dataclass(frozen=True)
class SensorModel:
    """One sensor's features under each activity (eq. 1 and 4). Arrays are shaped activities × features."""

    mean: np.ndarray
    innovation_variance: np.ndarray
    phi: float
    noise_variance: float | np.ndarray
    """σz², for all features or for each."""

    @property
    def variance(self) -> np.ndarray:
        """Of the process itself, without the noise."""
        return self.innovation_variance / (1 - self.phi**2)

    def widened(self) -> "SensorModel":
        """With no activity's variance under half that of the median activity: one still bout promises too much."""
        least = np.median(self.innovation_variance, axis=0) / 2
        return replace(self, innovation_variance=np.maximum(self.innovation_variance, least))


def fit_sensor_model(
    values: np.ndarray, states: np.ndarray, follows: np.ndarray, *, n_states: int, noise_floor: float
) -> SensorModel:
    """From windows × features in order of time, NaN where the sensor missed a window.

    ``states`` counts activities from 0, and ``follows`` marks the windows that continue the one before. The paper
    gives no σz: here it is ``noise_floor`` times each feature's deviation, which keeps a feature that is constant
    in one activity from looking infinitely telling. An activity that the sensor never saw is modelled as all
    the others together.
    """
    seen = np.isfinite(values).all(axis=1)
    known = values[seen] if seen.any() else np.zeros((1, values.shape[1]))
    counts = np.bincount(states[seen], minlength=n_states)
    groups = [values[seen & (states == state)] if count else known for state, count in enumerate(counts)]
    mean = np.array([group.mean(axis=0) for group in groups])
    variance = np.array([group.var(axis=0) for group in groups])
    overall, rare = known.var(axis=0), counts < _RARE
    variance[rare] = np.maximum(variance[rare], overall / 4 if rare.all() else np.median(variance[~rare], axis=0))
    noise_variance = np.where(np.ptp(known, axis=0) > 0, noise_floor**2 * overall, 1.0)

    residual = (values - mean[states]) / np.sqrt(variance[states] + 1e-6 * noise_variance)
    pairs = follows[1:] & (states[1:] == states[:-1]) & seen[1:] & seen[:-1]
    later, earlier = residual[1:][pairs], residual[:-1][pairs]
    phi = float(np.clip(np.sum(later * earlier) / max(np.sum(later**2 + earlier**2) / 2, 1e-9), 0, 0.95))
    return SensorModel(mean, variance * (1 - phi**2), phi, noise_variance)


def distance_table(model: SensorModel, max_samples: int) -> np.ndarray:
    """The Bhattacharyya distance of each pair of activities, for 0 to ``max_samples`` consecutive windows.

    Exact (eq. 28). The paper's eq. 29 is not used, because it grows with noise, nor eq. 23, which fails under
    strong correlation. Pairs are in the order of ``numpy.triu_indices``.
    """
    first, second = np.triu_indices(len(model.mean), 1)
    halfway = (model.variance[first] + model.variance[second]) / 2
    apart = np.square(model.mean[first] - model.mean[second])
    own, between = _Whitening(model, model.variance), _Whitening(model, halfway)
    table = np.zeros((max_samples + 1, len(first)))
    for count in range(1, max_samples + 1):
        (log_own, _), (log_between, precision) = own.step(), between.step()
        shape = log_between - (log_own[first] + log_own[second]) / 2
        table[count] = table[count - 1] + (apart * precision / 8 + shape / 2).sum(axis=1)
    return table


class _Whitening:
    """A Kalman filter fed with ones. It factors eq. 4's covariance Σ one row at a time, without forming it."""

    def __init__(self, model: SensorModel, variance: np.ndarray) -> None:
        self._model, self._renewal = model, variance * (1 - model.phi**2)
        self._level, self._doubt = np.zeros_like(variance), variance

    def step(self) -> tuple[np.ndarray, np.ndarray]:
        """What one more window adds to log det Σ, and to the sum of all elements of Σ⁻¹."""
        surprise, spread = 1 - self._level, self._doubt + self._model.noise_variance
        gain = self._doubt / spread
        self._level = self._model.phi * (self._level + gain * surprise)
        self._doubt = self._model.phi**2 * gain * self._model.noise_variance + self._renewal
        return np.log(spread), surprise**2 / spread
