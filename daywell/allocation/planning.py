"""Works out all five rules for a state, recommends one, and replays them.

Each activity's windows are split by time. The first 70% fit the models and, by cross-validation in three
blocks, choose the samples that each sensor keeps, the adaptive rule's margin and the recommendation. The last
30% give ``replay_error`` and nothing else.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd

from daywell.allocation.bound import SensorModel, distance_table
from daywell.allocation.fitting import Sensor
from daywell.allocation.policy import Plan, Rule
from daywell.allocation.problem import Problem
from daywell.allocation.replay import Outcome, Replay
from daywell.allocation.search import Allocation, allocate_above, equal_share
from daywell.params.allocation import AllocationParams

_HELD_OUT = 0.3
_FOLDS = 3
_MOST_TRIES = 6
_STARTS = 120
"""The most decisions replayed for each activity."""
_LONGEST = 10
"""A free total is at most this many times the fixed one."""
_SLACK = 0.0025
"""How far a replayed error may be over a relative limit, and still hold up."""
_FLOOR = 1e-6
"""No labels can show an error this small, so lower bounds are all the same: real errors then have other causes."""
_TELLING = 0.75
"""A sensor tells something if, alone, it errs less than this share as often as a guess."""
_MARGINS = 1.5 ** np.arange(1, 8)
"""Those tried, for each feature of a sensor: features count as independent, so leads grow with their number."""


class Planner:
    def __init__(
        self, sensors: Mapping[str, Sensor], states: np.ndarray, follows: np.ndarray, params: AllocationParams
    ) -> None:
        """``states`` counts activities from 0, with a window at least for each, in order of time."""
        by_state = pd.Series(states).groupby(states)
        place = (by_state.cumcount() / np.floor(by_state.transform("size") * (1 - _HELD_OUT)).clip(1)).to_numpy()
        training, fold = place < 1, np.floor(place * _FOLDS)
        self._params, self._robust = params, params.method == "robust"

        def choose(rows: np.ndarray) -> list[Sensor]:
            return [sensor.with_chosen_features(states, rows, params) for sensor in sensors.values()]

        def fit(chosen: list[Sensor], rows: np.ndarray) -> list[SensorModel]:
            return [sensor.fit(states, follows, rows, params) for sensor in chosen]

        def replay(chosen: list[Sensor], models: list[SensorModel], rows: np.ndarray, starts: int) -> Replay:
            described = list(map(Sensor.described, chosen, models))
            return Replay(described, [sensor.values[rows] for sensor in chosen], states[rows], most_starts=starts)

        def trial(held: np.ndarray) -> Replay:
            own = choose(training & ~held) if self._robust else chosen
            return replay(own, fit(own, training & ~held), held, _STARTS // _FOLDS)

        chosen = choose(training)
        models, self._costs = fit(chosen, training), np.array([sensor.cost for sensor in chosen])
        self._tables = np.array([distance_table(model, _LONGEST * params.samples) for model in models])
        self._equal = equal_share(params.samples, self._costs)
        self._margins = _MARGINS * max(2.0, sum(len(sensor.features) for sensor in chosen) / len(chosen))
        self._folds = [trial(fold == number) for number in np.unique(fold[training])]
        self._held_out = replay(chosen, models, ~training, _STARTS)
        self._telling = self._telling_sensors(states.max() + 1)
        self.sensors = dict(zip(sensors, map(Sensor.described, chosen, models), strict=True))
        self.budget = float(self._equal @ self._costs)

    def plan(self, prior: np.ndarray) -> Plan:
        params, problem = self._params, Problem(self._tables, prior, self._costs)
        # Whoever sets a limit under the floor means the bound as it is.
        has_floor = self._robust and (params.error_limit or _FLOOR * params.error_factor) >= _FLOOR
        log_floor = np.log(_FLOOR) if has_floor else -np.inf
        if params.error_limit:
            log_limit, replay_limit = np.log(params.error_limit), params.error_limit
        else:
            log_limit = max(float(problem.log_bound(self._equal)), log_floor) + np.log(params.error_factor)
            replay_limit = params.error_factor * self._cross_validate(self._equal, prior).error(prior) + _SLACK

        rules, trials = {}, {}
        for objective, found in self._fixed_rules(problem, log_limit, replay_limit).items():
            trials[objective] = self._cross_validate(found.samples, prior)
            error = self._held_out.fixed(found.samples, prior).error(prior)
            rules[objective] = self._rule(found.samples, found.feasible, max(found.log_bound, log_floor), error)
        rules["adaptive"], trials["adaptive"] = self._adaptive(prior, replay_limit)

        errors = {objective: trial.error(prior) for objective, trial in trials.items()}
        energy = {objective: trial.samples(prior) @ self._costs for objective, trial in trials.items()}
        sound = [name for name in rules if rules[name].feasible and errors[name] <= replay_limit]
        recommended = min(sound, key=energy.__getitem__) if sound else min(rules, key=lambda n: (errors[n], energy[n]))
        return Plan(prior=prior.tolist(), recommended=recommended, rules=rules)

    def _fixed_rules(self, problem: Problem, log_limit: float, replay_limit: float) -> dict[str, Allocation]:
        """The paper's allocations, with some samples kept for each sensor that tells something.

        The bound would often leave one sensor on alone. But a sensor errs for minutes on end, when a posture or a
        strap shifts, and only another sensor mends that. Where the limit is too small for the bound to mean anything,
        each keeps half its equal share, or one sample if the total is fixed and the cheapest takes the rest. A rule
        that does not hold up in cross-validation keeps more.
        """

        @cache
        def keeping(count: int) -> dict[str, Allocation]:
            least = np.minimum(self._equal, count) * self._telling
            return allocate_above(problem, least, total=self._params.samples, log_limit=log_limit)

        def excess(found: Allocation) -> float:
            error = self._cross_validate(found.samples, problem.priors).error(problem.priors)
            return max(error - replay_limit, 0) if found.feasible else np.inf

        if not self._robust:
            return keeping(0)
        share = int(self._equal.max())
        one, half = (1, -(-share // 2)) if log_limit < np.log(10 * _FLOOR) else (0, 0)
        rules = {name: keeping(half)[name] for name in ("equal", "min_error")}
        for objective, first in (("min_energy", one), ("min_energy_free", half)):
            counts = np.unique(np.linspace(first, share, _MOST_TRIES).round().astype(int)).tolist()
            tried: list[Allocation] = []
            while counts and (not tried or excess(tried[-1])):
                tried.append(keeping(counts.pop(0))[objective])
            rules[objective] = min(tried, key=excess)
        fixed, free = rules["min_energy"], rules["min_energy_free"]
        if fixed.feasible and fixed.samples @ self._costs < free.samples @ self._costs:
            rules["min_energy_free"] = fixed
        return rules

    def _telling_sensors(self, n_states: int) -> np.ndarray:
        even = np.full(n_states, 1 / n_states)
        errors = np.array([self._cross_validate(alone, even).error(even) for alone in np.diag(self._equal.clip(1))])
        return errors < _TELLING * (1 - 1 / n_states)

    def _cross_validate(self, samples: np.ndarray, prior: np.ndarray) -> Outcome:
        return Outcome.joined([fold.fixed(samples, prior) for fold in self._folds])

    def _adaptive(self, prior: np.ndarray, replay_limit: float) -> tuple[Rule, Outcome]:
        """The margin is one step above the smallest that holds up, because that one owes something to luck."""

        def run(replay: Replay, margins: np.ndarray) -> list[Outcome]:
            return replay.adaptive(margins.tolist(), prior, slots=self._params.samples, budget=self.budget)

        trials = list(map(Outcome.joined, zip(*(run(fold, self._margins) for fold in self._folds), strict=True)))
        errors = np.array([trial.error(prior) for trial in trials])
        holds = errors <= replay_limit
        if limit := self._params.error_limit:
            holds &= [trial.log_expected_error(prior) <= np.log(limit) for trial in trials]
        twice = holds & np.append(False, holds[:-1])
        best = int(twice.argmax() if twice.any() else holds.argmax() if holds.any() else errors.argmin())
        (outcome,) = run(self._held_out, self._margins[[best]])
        rule = self._rule(outcome.samples(prior), holds[best], outcome.log_expected_error(prior), outcome.error(prior))
        return rule.model_copy(update={"stop_margin": float(self._margins[best])}), trials[best]

    def _rule(self, samples: np.ndarray, feasible: bool, log_bound: float, replay_error: float) -> Rule:
        return Rule(
            samples=dict(zip(self.sensors, samples.tolist(), strict=True)),
            feasible=bool(feasible),
            log10_error_bound=min(log_bound / np.log(10), 0),
            energy_saving=1 - samples @ self._costs / self.budget,
            replay_error=min(replay_error, 1),
        )
