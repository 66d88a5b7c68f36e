"""Weighs samples as they arrive, for many decisions at once. Following a policy and replaying one both use this."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from daywell.allocation.policy import PolicySensor

DEGREES_OF_FREEDOM = 4.0
FEWEST_SAMPLES = 2
"""The adaptive rule never trusts a single window."""

Draw = Callable[[int, int, np.ndarray], np.ndarray]
"""``draw(sensor, slot, decisions)``: that sensor's features in that window of each decision, NaN if it has none."""


class Evidence:
    """The log-likelihood of each state, from a Kalman filter for each sensor, state and feature.

    The paper's model is Gaussian, and so lets one odd window outweigh all the others. Here the filter is the
    Gaussian one, and its surprises are weighed by Student's t.
    """

    def __init__(
        self, sensors: Sequence[PolicySensor], draw: Draw, decisions: int, freedom: float = DEGREES_OF_FREEDOM
    ) -> None:
        self._sensors, self._draw, self._freedom = sensors, draw, freedom
        self._filters = [_Filter(sensor, decisions) for sensor in sensors]
        self._sums = np.zeros((decisions, len(sensors), len(sensors[0].mean)))
        self._heard, self.taken = np.zeros((2, decisions, len(sensors)), int)

    @property
    def log_likelihood(self) -> np.ndarray:
        """Decisions × states. A sensor's weight grows with the root of its samples, not with their number.

        A sensor that has slipped is wrong in every window, and would otherwise outvote one that was asked once.
        With equal numbers of samples, this is the plain sum.
        """
        roots = np.sqrt(self._heard)
        weights = self._heard.sum(axis=1, keepdims=True) / roots.sum(axis=1, keepdims=True).clip(1) / roots.clip(1)
        return np.einsum("dk,dks->ds", weights, self._sums)

    def take_in_turn(self, samples: Sequence[int]) -> None:
        """A fixed rule: one sensor in each window, each for all its samples before the next."""
        for slot, sensor in enumerate(np.repeat(np.arange(len(samples)), samples).tolist()):
            self._take(sensor, slot, np.arange(len(self.taken)))

    def take_most_useful(self, prior: np.ndarray, *, slots: int, budget: float, margin: float) -> Iterator[None]:
        """The adaptive rule. It yields after each window, while any decision is still sampling.

        A sample's use is how far it should lower the union bound's terms for the state that leads. That is
        divided by the square of its number, because a second opinion is worth more than a second look.
        """
        costs = np.array([sensor.cost for sensor in self._sensors])
        gains = np.array([[sensor.first_gain, sensor.later_gain] for sensor in self._sensors])
        sensors, going = np.arange(len(costs)), np.arange(len(self.taken))
        for slot in range(slots):
            affordable = (self.taken[going] @ costs)[:, None] + costs <= budget * (1 + 1e-9)
            scores = self.log_likelihood[going] + np.log(prior)
            more = affordable.any(axis=1) & ((lead(scores) < margin) | (slot < FEWEST_SAMPLES))
            going, affordable, scores = going[more], affordable[more], scores[more]
            if not len(going):
                return
            rows, leader = np.arange(len(going)), scores.argmax(axis=1)
            scores[rows, leader] = -np.inf
            rivals = np.exp((scores - scores.max(axis=1, keepdims=True)) / 2)
            gain = gains[sensors, np.minimum(self.taken[going], 1), leader[:, None]]
            use = (gain * rivals[:, None]).sum(axis=2) / costs / (1 + self.taken[going]) ** 2
            silent = np.column_stack([each.silent[going] for each in self._filters])
            chosen = np.where(affordable, np.where(silent, -1, use), -2).argmax(axis=1)
            for sensor in np.unique(chosen):
                self._take(sensor, slot, going[chosen == sensor])
            yield

    def _take(self, sensor: int, slot: int, decisions: np.ndarray) -> None:
        values = self._draw(sensor, slot, decisions)
        self.taken[decisions, sensor] += 1
        self._filters[sensor].silent[decisions] = silent = ~np.isfinite(values).all(axis=1)
        heard = decisions[~silent]
        self._heard[heard, sensor] += 1
        self._sums[heard, sensor] += self._filters[sensor].update(heard, slot, values[~silent], self._freedom)


def lead(scores: np.ndarray) -> np.ndarray:
    """How far the best state of each row is ahead of the second."""
    top = np.partition(scores, -2, axis=1)
    return top[:, -1] - top[:, -2]


def log_density(surprise: np.ndarray, spread: np.ndarray, freedom: float = DEGREES_OF_FREEDOM) -> np.ndarray:
    """Of Student's t with the squared scale ``spread``, but for a constant."""
    return -(np.log(spread) + (freedom + 1) * np.log1p(surprise**2 / spread / freedom)) / 2


class _Filter:
    def __init__(self, sensor: PolicySensor, decisions: int) -> None:
        self._mean, self._variance = np.array(sensor.mean), np.array(sensor.variance)
        self._noise, self._phi = np.array(sensor.noise_variance), sensor.phi
        self._offset, self._learnt = np.zeros((2, decisions, *self._mean.shape))
        self._slot = np.full(decisions, -1)
        self.silent = np.zeros(decisions, bool)

    def update(self, decisions: np.ndarray, slot: int, values: np.ndarray, freedom: float) -> np.ndarray:
        memory = (self._phi ** (slot - self._slot[decisions]))[:, None, None]
        offset, doubt = memory * self._offset[decisions], self._variance - memory**2 * self._learnt[decisions]
        surprise, spread = values[:, None] - self._mean - offset, doubt + self._noise
        gain = doubt / spread
        self._offset[decisions] = offset + gain * surprise
        self._learnt[decisions] = self._variance - gain * self._noise
        self._slot[decisions] = slot
        return log_density(surprise, spread, freedom).sum(axis=2)
