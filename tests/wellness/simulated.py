"""Simulated days for the wellness tests and benchmarks."""

import numpy as np
import pandas as pd

USUAL = {
    # The mean and the standard deviation from day to day.
    "resting_hr": (60, 2),
    "hrv_rmssd": (45, 5),
    "breathing_rate": (15, 0.5),
    "skin_temperature": (34, 0.2),
    "steps": (8000, 1200),
}
ARMBAND = {
    # The mean asleep and awake, and the deviation from minute to minute and from day to day. The means asleep of
    # conductance and of both temperatures are the thesis's (Table 4); the rest are our assumptions.
    "gsr": (0.49, 0.25, 0.15, 0.08),
    "heat_flux": (6.9, 12.0, 3.5, 0.6),
    "near_body_temperature": (31.97, 30.3, 0.7, 0.2),
    "skin_temperature": (31.16, 30.3, 0.7, 0.2),
    "posture": (-0.17, 0.4, 0.35, 0.03),
    "motion": (1.6, 2.8, 0.8, 0.05),
}
SWEATING = {"gsr": 7.5, "near_body_temperature": 0.5, "skin_temperature": 0.26}
MILD_FEVER = {"near_body_temperature": 1.28, "skin_temperature": 1.42}
"""How far sessions 11 and 43 of the thesis lie from its average night."""


def cohort(people=1, days=60, *, noise=0, carry_over=0.0, seed=0):
    """Ordinary days, as ``score_cohort`` takes them. ``noise`` adds measures that mean nothing."""
    calendar = pd.date_range("2025-01-06", periods=days)
    index = pd.MultiIndex.from_product([[f"p{n:04}" for n in range(people)], calendar], names=["person", "day"])
    shocks = np.random.default_rng(seed).normal(size=(len(USUAL) + noise, people, days))
    for day in range(1, days):
        shocks[..., day] = carry_over * shocks[..., day - 1] + np.sqrt(1 - carry_over**2) * shocks[..., day]
    usual = USUAL | {f"noise_{n}": (0, 1) for n in range(noise)}
    columns = {name: mean + sd * z.ravel() for (name, (mean, sd)), z in zip(usual.items(), shocks, strict=True)}
    return pd.DataFrame(columns, index)


def armband(days, odd_nights, seed=0):
    """Minutes from noon to noon, asleep from 23:00 to 07:00, and with no movement channel to find sleep by.

    ``odd_nights`` maps the number of a night to what is added to its channels.
    """
    rng = np.random.default_rng(seed)
    time = pd.date_range("2025-01-05 12:00", periods=days * 1440, freq="min")
    night, asleep = np.arange(len(time)) // 1440, (time.hour >= 23) | (time.hour < 7)
    table = {"time": time}
    for name, (sleeping, awake, by_minute, by_day) in ARMBAND.items():
        added = np.array([odd_nights.get(number, {}).get(name, 0) for number in range(days)])
        values = np.where(asleep, sleeping + added[night], awake) + rng.normal(0, by_day, days)[night]
        table[name] = (values + rng.normal(0, by_minute, len(time))).round(3)
    return pd.DataFrame(table)


def wrist(spells, rate_hz=10, seed=0):
    """Samples × axes in g, from ``(what, minutes)``: sleep, awake, walk (108 steps a minute) or table."""
    rng, parts = np.random.default_rng(seed), []
    for what, minutes in spells:
        count = round(minutes * 60 * rate_hz)
        hold_s, noise = {"sleep": (1500, 0.004), "awake": (8, 0.015), "walk": (1e9, 0.03), "table": (1e9, 0.003)}[what]
        posture = (np.arange(count) / (hold_s * rate_hz)).astype(int)
        gravity = rng.normal(size=(posture[-1] + 1, 3)).astype(np.float32)
        values = (gravity / np.linalg.norm(gravity, axis=1, keepdims=True))[posture]
        if what == "walk":
            values *= 1 + 0.5 * np.sin(2 * np.pi * 1.8 * np.arange(count) / rate_hz, dtype=np.float32)[:, None]
        parts.append(values + noise * rng.standard_normal((count, 3), np.float32))
    return np.concatenate(parts)
