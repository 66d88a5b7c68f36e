from datetime import date, timedelta

import numpy as np
import pytest

from daywell.measures.rhythm import extremes, stability
from daywell.measures.sleep import find_night, sleep_regularity
from tests.measures.days import as_recording, band, minutes_of

DAYS = [date(2026, 3, 1) + timedelta(number) for number in range(7)]


def week(rows):
    return [minutes_of(day, as_recording(rows)) for day in DAYS]


def test_the_rhythm_equals_wittings_formulas():
    rows = band(DAYS[0], 7)
    rows["steps"] += np.random.default_rng(0).poisson(8, 7 * 24).repeat(60)
    hourly = rows.steps.to_numpy().reshape(-1, 60).mean(axis=1)
    n, squares = len(hourly), ((hourly - hourly.mean()) ** 2).sum()
    between = ((hourly.reshape(7, 24).mean(axis=0) - hourly.mean()) ** 2).sum()
    assert stability(week(rows)) == pytest.approx(
        {
            "interdaily_stability": n * between / (24 * squares),
            "intradaily_variability": n * (np.diff(hourly) ** 2).sum() / ((n - 1) * squares),
        }
    )
    twice = np.tile(rows.steps[-1440:], 2)
    m10 = max(twice[start : start + 600].mean() for start in range(1440))
    l5 = min(twice[start : start + 300].mean() for start in range(1440))
    expected = {"m10": m10, "l5": l5, "relative_amplitude": (m10 - l5) / (m10 + l5)}
    assert extremes(week(rows)[-1]) == pytest.approx(expected)


def test_the_rhythm_needs_whole_days():
    rows = band(DAYS[0], 7)
    days = week(rows[rows.time.dt.hour >= 8])
    assert extremes(days[-1]) == stability(days) == stability([None] * 5 + week(rows)[-2:]) == {}


def test_sleep_regularity_counts_the_minutes_that_differ_a_day_apart():
    rows = band(DAYS[0], 7)
    rows.loc[(rows.time.dt.day % 2 == 0) & (rows.time.dt.hour == 7), ["steps", "heart_rate"]] = 0, 55
    days = week(rows)
    nights = list(map(find_night, days, days[1:]))
    assert sleep_regularity(nights) == pytest.approx({"sleep_regularity": 100 - 200 / 24})
    assert sleep_regularity(nights[:3]) == {}
