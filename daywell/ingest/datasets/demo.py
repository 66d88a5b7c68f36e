"""A small simulated cohort. No real person is behind any of it."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from daywell.ingest.datasets import adopt
from daywell.ingest.datasets.writing import signal_table, write_table

TIMEZONE = "Europe/London"
_DAYS = pd.date_range("2026-02-02", periods=28, tz=TIMEZONE)
_RATE_HZ = 25
_ILLNESS = {"sim02": {24: 0.5, 25: 1.0, 26: 1.0, 27: 1.0}}
_DEVICE_OFF = {"sim03": 27}
_PEOPLE = {
    "sim01": ("wrist", "hip", "band", "labels"),
    "sim02": ("wrist", "band", "ring", "labels"),
    "sim03": ("wrist", "band"),
    "sim04": ("ring",),
}
_SENSORS = {
    "wrist": {"kind": "accelerometer", "unit": "g", "placement": "wrist", "cost": 0.776},
    "hip": {"kind": "accelerometer", "unit": "g", "placement": "waist", "cost": 0.585},
    "band": {"kind": "epochs"},
    "ring": {"kind": "daily"},
}
_MOVEMENTS = {
    # The direction of gravity, the rhythm in Hz and its strength in g.
    "lying": ((0.1, 0.2, 0.97), 0.25, 0.004),
    "sitting": ((0.5, 0.3, 0.8), 0.4, 0.015),
    "standing": ((0.95, 0.2, 0.2), 0.5, 0.025),
    "walking": ((0.95, 0.25, 0.1), 1.8, 0.3),
    "running": ((0.7, 0.65, 0.2), 2.7, 0.9),
}


def simulate_cohort(root: Path) -> None:
    """Four people and four weeks, with one spell of illness, a day without devices and a damaged file."""
    with tempfile.TemporaryDirectory(prefix=".demo", dir=root) as scratch:
        raw = Path(scratch)
        for seed, (person, sensors) in enumerate(_PEOPLE.items()):
            _simulate_person(raw / person, sensors, np.random.default_rng(seed))
        (raw / "sim01" / "wrist" / "interrupted-download.csv").write_bytes(np.random.default_rng(0).bytes(2048))
        adopt(raw, root, {"timezone": TIMEZONE, "simulated": True, "sensors": _SENSORS})


def _simulate_person(folder: Path, sensors: tuple[str, ...], rng: np.random.Generator) -> None:
    resting_hr, tilt, labels, nights = rng.uniform(54, 68), rng.normal(0, 0.08, 3), [], []
    for number, day in enumerate(_DAYS):
        if _DEVICE_OFF.get(folder.name) == number:
            continue
        illness = _ILLNESS.get(folder.name, {}).get(number, 0.0)
        # Ordinary nights vary within bounds, so that chance seldom competes with the illness.
        pulse = resting_hr + rng.uniform(-1.2, 1.2) + 9 * illness
        session = _session(day, rng)
        labels += session if number < 3 else []
        for sensor in [name for name in sensors if name in ("wrist", "hip")]:
            values = np.concatenate([_movement(name, end - start, tilt, rng) for start, end, name in session])
            table = signal_table(session[0][0], _RATE_HZ, values.astype(np.float32))
            write_table(folder / sensor / f"{day.date()}.parquet", table)
        if "band" in sensors:
            write_table(folder / "band" / f"{day.date()}.csv", _minutes(day, pulse, illness, rng))
        variability, breathing = rng.uniform(42, 48) * (1 - 0.25 * illness), rng.uniform(13.7, 14.3) + 2 * illness
        nights.append((day.date(), pulse, variability, breathing))
    if "ring" in sensors:
        table = pd.DataFrame(nights, columns=["date", "resting_hr", "hrv_rmssd", "breathing_rate"])
        write_table(folder / "ring" / "nights.csv", table.round(1))
    if "labels" in sensors:
        write_table(folder / "labels.csv", pd.DataFrame(labels, columns=["start", "end", "activity"]))


def _session(day: pd.Timestamp, rng: np.random.Generator) -> list[tuple[pd.Timestamp, pd.Timestamp, str]]:
    """Ten minutes or so of each morning are recorded as raw acceleration."""
    names = rng.permutation(list(_MOVEMENTS))
    seconds = np.cumsum([0, *rng.integers(90, 150, len(names))])
    edges = day + pd.Timedelta(hours=10) + pd.to_timedelta(seconds, unit="s")
    return list(zip(edges[:-1], edges[1:], map(str, names), strict=True))


def _movement(name: str, duration: pd.Timedelta, tilt: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    direction, rhythm_hz, strength = _MOVEMENTS[name]
    gravity = direction + tilt + rng.normal(0, 0.05, 3)
    time = np.arange(round(duration.total_seconds() * _RATE_HZ))[:, None] / _RATE_HZ
    swing = strength * np.sin(2 * np.pi * rhythm_hz * rng.normal(1, 0.04) * time + [0, 1, 2]) * [1, 0.6, 0.4]
    return gravity / np.linalg.norm(gravity) + swing + rng.normal(0, 0.01 + strength / 5, swing.shape)


def _minutes(day: pd.Timestamp, pulse: float, illness: float, rng: np.random.Generator) -> pd.DataFrame:
    """Spells of sitting, pottering and walking, a lie-in at the weekend, and an hour on the charger on Wednesdays."""
    hour = np.arange(1440) / 60
    waking = rng.normal(7 + 0.8 * (day.day_of_week >= 5) + illness, 0.25)
    awake = (hour > waking) & (hour < rng.normal(23 - illness, 0.25))
    walking = 0.08 * (1 - 0.7 * illness)
    cadence = rng.choice([0, 14, 105], 288, p=[0.72 - walking, 0.28, walking]).repeat(5)
    cadence[np.abs(hour - waking) < 0.2] = cadence[np.flatnonzero(awake)[-15:]] = 14
    steps = awake * rng.poisson(cadence)
    temperature = 34.5 - 1.5 * awake + 0.7 * illness + rng.uniform(-0.1, 0.1) + rng.normal(0, 0.3, 1440)
    minutes = pd.DataFrame(
        {
            "time": day + pd.to_timedelta(np.arange(1440), unit="min"),
            "heart_rate": (pulse + 12 * awake + 0.3 * steps + rng.normal(0, 2, 1440)).round(),
            "steps": steps,
            "temperature": temperature.round(2),
        }
    )
    return minutes[(day.day_of_week != 2) | (hour.astype(int) != 19)]
