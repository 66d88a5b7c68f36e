"""On simulated sway."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from daywell.core.clock import SECOND
from daywell.core.errors import UsageError
from daywell.measures.balance.groups import compare_groups
from daywell.measures.balance.sway import measure_trial
from tests.studies import make_study

pytestmark = pytest.mark.slow

GROUPS = {f"p{number:02}": "tremor" if number % 2 else "steady" for number in range(20)}


def trials(tremor_cm):
    """Three trials each. People differ far more than one person's trials do."""
    rng, time, rows = np.random.default_rng(0), np.arange(1000) / 50, []
    for person, group in GROUPS.items():
        size, smoothness = rng.lognormal(-3, 0.4, (2, 1)), rng.uniform(0.8, 0.99)
        for number in range(3):
            sway = size * lfilter([1], [1, -smoothness], rng.normal(size=(2, len(time))))
            sway += tremor_cm * (group == "tremor") * np.sin(2 * np.pi * 6 * time)
            rows.append(
                {"person": person, "file": str(number), **measure_trial((time * SECOND).astype(np.int64), sway)}
            )
    return pd.DataFrame(rows)


def test_groups_that_do_not_differ_are_not_told_apart_though_people_are():
    assert compare_groups(trials(tremor_cm=0), GROUPS).summary()["balanced_accuracy"] < 0.75


def test_the_command_finds_a_tremor_and_its_bin(tmp_path, daywell):
    people = {person: {"group": group} for person, group in GROUPS.items()}
    study = make_study(tmp_path, {"plate": {"kind": "force_plate"}}, people=people)
    for person, rows in trials(tremor_cm=0.5).groupby("person"):
        (study.raw / person).mkdir()
        study.stored("balance", person).write("trials", "", rows)
    outcome = daywell("compare-balance", "--json", "--plot", tmp_path / "groups.png", "--study", tmp_path)
    summary = json.loads(outcome.out)
    ratio = pd.Series(summary["groups"]["tremor"]["mean"]) / pd.Series(summary["groups"]["steady"]["mean"])
    assert summary["balanced_accuracy"] >= 0.9
    assert ratio.idxmax() in ("x_bin_3", "y_bin_3")
    assert (tmp_path / "groups.png").read_bytes().startswith(b"\x89PNG")
    assert "of 10 recognised" in daywell("compare-balance", "--study", tmp_path).out


def test_too_few_people_says_what_is_needed():
    with pytest.raises(UsageError, match=r"found: 3 in steady, 2 in tremor.*people\.<id>\.group"):
        compare_groups(trials(0), dict(list(GROUPS.items())[:5]))
