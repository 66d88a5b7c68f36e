"""The wellness monitor beside NightSignal's rule. The background is real (LifeSnaps); the episodes are simulated."""

import tempfile
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from daywell.ingest.datasets.public.lifesnaps import read_measures
from daywell.params.wellness import WellnessParams
from daywell.wellness import evaluation
from daywell.wellness.monitor import score_cohort
from tests.public_data import unpack


@dataclass(frozen=True)
class Shape:
    weights: tuple[float, ...]
    added: dict[str, float] = field(default_factory=dict)
    scaled: dict[str, float] = field(default_factory=dict)


ILLNESS = Shape(
    (0.5, 1, 1, 0.5),
    added={"resting_hr": 5, "breathing_rate": 1, "skin_temperature": 0.4},
    scaled={"hrv_rmssd": -0.15, "steps": -0.3},
)
SHAPES = {
    "the protocol's illness": ILLNESS,
    "heart rate alone, +12 bpm": Shape((1, 1, 1, 1), added={"resting_hr": 12}),
    "breathing alone, +4 a minute": Shape((1, 1, 1, 1), added={"breathing_rate": 4}),
    "temperature alone, +1.5 °C": Shape((1, 1, 1, 1), added={"skin_temperature": 1.5}),
    "steps alone, −80%": Shape((1, 1, 1, 1), scaled={"steps": -0.8}),
}


def load(folder):
    measures = read_measures(folder)
    return measures.set_axis(measures.index.set_levels(pd.to_datetime(measures.index.levels[1]), level="day"))


def judged_nights(measures):
    """The rows of the nights after the fourteenth, for each person with at least 40."""
    rows = pd.Series(np.arange(len(measures)), measures.index)[measures.resting_hr.notna()]
    return [own.to_numpy()[14:] for _, own in rows.groupby("person") if len(own) >= 40]


def nightsignal(measures):
    """0 where it alerts, else 1."""
    return 1.0 - evaluation.nightsignal(measures.resting_hr)


def daywell(measures, **params):
    return score_cohort(measures, WellnessParams(**params)).days.p_value.to_numpy()


def episodes(measures, shape, stride=1):
    """The rows of each episode, and their days within it. It starts on a judged night, and few nights are missed."""
    day, length = measures.index.get_level_values("day").to_numpy("datetime64[D]").astype(int), len(shape.weights)
    for nights in judged_nights(measures):
        own = np.arange(nights[0], nights[-1] + 1)
        for first in nights[::stride]:
            rows = own[(day[own] >= day[first]) & (day[own] < day[first] + length)]
            if np.isin(rows, nights).sum() > 0.8 * length:
                yield rows, day[rows] - day[first]


def plant(measures, shape, rows, offsets):
    planted, weights = measures.copy(), np.array(shape.weights)[offsets]
    for name, change in shape.added.items():
        planted.iloc[rows, planted.columns.get_loc(name)] += change * weights
    for name, change in shape.scaled.items():
        planted.iloc[rows, planted.columns.get_loc(name)] *= 1 + change * weights
    return planted


def trial(measures, shape, detector, stride=1):
    """Episodes × days of p-values, with one episode planted at a time."""
    found = []
    for _, own in measures.groupby("person"):
        for rows, offsets in episodes(own, shape, stride):
            p_values = np.ones(len(shape.weights))
            p_values[offsets] = detector(plant(own[: rows[-1] + 1], shape, rows, offsets))[rows]
            found.append(p_values)
    return np.array(found)


def alert_share(measures, p_values, rate):
    return np.mean(p_values[np.concatenate(judged_nights(measures))] < rate)


def _line(name, measures, shape, detector, rate):
    alerts = trial(measures, shape, detector) < rate
    caught = alerts.any(axis=1)
    first = alerts.argmax(axis=1)[caught] + 1
    background = detector(measures)
    by_chance = np.mean([(background[rows] < rate).any() for rows, _ in episodes(measures, shape)])
    print(
        f"  {name:<20} alert days {alert_share(measures, background, rate):5.1%}, caught {caught.mean():5.1%} of "
        f"{len(caught)} ({by_chance:.0%} with nothing planted), first alert on day {first.mean():.1f} on average",
        flush=True,
    )


def main():
    with tempfile.TemporaryDirectory() as scratch:
        measures = load(unpack("lifesnaps", Path(scratch)))
    nights, default = judged_nights(measures), WellnessParams().alert_rate
    print(f"{len(nights)} people, {sum(map(len, nights))} real nights. The episodes are simulated.")
    for name, shape in SHAPES.items():
        print(name)
        _line("daywell", measures, shape, daywell, default)
        if shape is ILLNESS:
            _line("NightSignal's rule", measures, shape, nightsignal, default)
            for rate in (0.01, 0.02, 0.05):
                _line(f"daywell at {rate}", measures, shape, partial(daywell, alert_rate=rate), rate)
