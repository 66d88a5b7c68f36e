from datetime import date

import numpy as np
import pandas as pd
import pytest

from daywell.measures.steps.sequences import measure_sequences
from daywell.recognition.emergencies.sequences import sequence_surprise
from tests.studies import make_study

USUAL = ["lying"] * 7 + ["walking", "sitting", "sitting", "standing"] * 4 + ["lying"]


def surprises(root, days):
    """``days`` hold one activity for each hour. Every change comes up to half an hour late."""
    study, rng = make_study(root, timezone="UTC"), np.random.default_rng(0)
    for number, hours in enumerate(days, 1):
        day = date(2026, 3, number)
        minutes = np.arange(len(hours) + 1) * 60 + [0, *rng.integers(0, 30, len(hours) - 1), 0]
        edges = pd.Timestamp(day, tz="UTC") + pd.to_timedelta(minutes, unit="min")
        bouts = pd.DataFrame({"person": "a", "start": edges[:-1], "end": edges[1:], "activity": hours})
        study.stored("activities", "a").write(str(day), str(number), bouts)
    measure_sequences(study, "a")
    return study.stored("measures/sequences", "a").read_all().value.to_numpy()


@pytest.mark.parametrize("odd", [["lying"] * 24, USUAL[12:] + USUAL[:12]], ids=["in bed all day", "night for day"])
def test_an_odd_day_stands_out_and_changes_no_earlier_one(tmp_path, odd):
    with_odd = surprises(tmp_path / "odd", [USUAL] * 10 + [odd])
    assert with_odd[-1] > 2 * np.nanmax(with_odd[:-1])
    np.testing.assert_array_equal(with_odd[:-1], surprises(tmp_path / "usual", [USUAL] * 10))


def test_it_is_missing_with_little_history_or_little_of_the_day(tmp_path):
    found = surprises(tmp_path, [USUAL] * 6 + [USUAL[:6], [None] * 24])
    assert np.isfinite(found).tolist() == [False] * 5 + [True, False, False]


def test_fair_coin_flips_cost_one_bit_each():
    rng = np.random.default_rng(0)
    flips = [rng.choice(["sitting", "walking"], 145) for _ in range(29)]
    days = [pd.DataFrame({"hour": np.arange(144) // 6, "previous": row[:-1], "state": row[1:]}) for row in flips]
    assert sequence_surprise(days[-1], days[:-1]) == pytest.approx(1, abs=0.03)
