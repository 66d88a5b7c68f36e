"""Going on from last night's state gives what a rebuild gives, and nobody's score depends on anybody else."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

from daywell import score_days
from daywell.core.catalogue import BUILT_IN
from daywell.ingest.datasets.writing import write_table
from daywell.params.wellness import WellnessParams
from daywell.storage.notes import Note, add_note
from daywell.wellness.evaluation import stored_records
from daywell.wellness.following import Days, State
from daywell.wellness.monitor import score_person
from daywell.wellness.verdicts import judge_cohort
from tests.studies import RING, copy_study, make_study, modification_times
from tests.wellness.nights import score
from tests.wellness.simulated import USUAL, cohort

pytestmark = pytest.mark.slow

MEASURES = [BUILT_IN.describe(name) for name in USUAL]


def eventful(seed, count=130):
    """With gaps, a spell, a lasting change, a slide, days of illness and a new start."""
    rng, values = np.random.default_rng(seed), cohort(1, count, seed=seed).to_numpy(copy=True)
    values[20:24, 0] += 12
    values[35:, 2] += 3
    values[:, 3] += 0.04 * np.arange(count)
    values[rng.random(values.shape) < 0.1] = np.nan
    return Days(20_000 + rng.integers(1, 3, count).cumsum(), values, rng.random(count) < 0.04, np.arange(count) == 100)


def assert_same(one, other):
    for name in ("status", "p_value", "reasons", "low", "high"):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name))
    assert one.state.as_row() == other.state.as_row()


@pytest.mark.parametrize("seed", range(3))
def test_night_by_night_equals_a_rebuild_whatever_changes_in_between(seed):
    days, rng, state, rate, told = eventful(seed), np.random.default_rng(seed), None, 0.03, ""
    for count in [*range(1, 131), 60, 130]:
        row, change = max(count - rng.integers(1, 12), 0), rng.integers(16)
        if change == 0:
            days.values[row, rng.integers(5)] *= 1.1
        elif change == 1:
            days.ill[row] ^= True
        elif change == 2 and count > 105:
            days.restarts[row] ^= True
        elif change == 3:
            rate = 0.07 - rate
        so_far, params = Days(*(one[:count] for one in days)), WellnessParams(alert_rate=rate)
        carried = score_person(so_far, MEASURES, params, state)
        assert_same(carried, score_person(so_far, MEASURES, params))
        state, told = State.from_row(carried.state.as_row()), told + carried.reasons[-1]
    assert "lasting change" in told and "usually" in told


def test_the_days_in_the_state_are_not_judged_again():
    days, params = eventful(0), WellnessParams()
    state = score_person(Days(*(one[:-1] for one in days)), MEASURES, params).state
    state.p_value[15] = 0.123
    days.values[-2] += 1  # A late sync of yesterday.
    assert score_person(days, MEASURES, params, state).p_value[15] == 0.123
    assert score_person(days, MEASURES, WellnessParams(alert_rate=0.02), state).p_value[15] != 0.123
    assert State.from_row(state.as_row() | {"code": "of another release"}) is None


def write_days(study, person, rows, name):
    write_table(study.raw / person / "ring" / f"{name}.csv", rows.loc[person].rename_axis("date").reset_index())


@pytest.fixture(scope="module")
def measures():
    rows = cohort(3, 50).round(2)
    rows.iloc[[38, 39, 40, 88, 89], 0] += 12
    return rows


@pytest.fixture(scope="module")
def scored(tmp_path_factory, measures):
    """Up to 19 February, without a week of the first person's."""
    study, nth = make_study(tmp_path_factory.mktemp("scored"), RING), measures.groupby("person").cumcount()
    for person in ("p0000", "p0001", "p0002"):
        write_days(study, person, measures[(nth < 45) & ~(nth.between(20, 26) & (person == "p0000"))], "first")
    score(study)
    return study


def test_late_data_and_notes_give_a_rebuilds_rows_and_touch_nobody_else(scored, measures, tmp_path):
    study = copy_study(scored, tmp_path / "copy")
    before, others = study.table("wellness"), modification_times(study.results / "wellness" / "p0002")
    write_days(study, "p0000", measures[20:27], "late")
    add_note(study.raw / "p0001", Note(date(2025, 1, 20), date(2025, 1, 28), "ill"))
    moved = score(study, data_version="v2").fillna(-1).p_value != before.fillna(-1).p_value
    assert set(before.person[moved]) == {"p0000", "p0001"}
    assert modification_times(study.results / "wellness" / "p0002") == others

    for person in study.people():
        write_days(study, person, measures.groupby("person").tail(5), "more")
    carried, bands = score(study).drop(columns="data_version"), study.stored("bands", "p0002").read_all()
    for folder in (study.interims, study.results / "wellness"):
        shutil.rmtree(folder)
    pd.testing.assert_frame_equal(score(study).drop(columns="data_version"), carried, check_exact=True)
    pd.testing.assert_frame_equal(study.stored("bands", "p0002").read_all(), bands, check_exact=True)

    replayed = judge_cohort(stored_records(study, date(2025, 2, 24)), study.params.wellness, study.params.catalogue)[0]
    np.testing.assert_array_equal(replayed.p_value, carried.p_value)
    alone = score_days(measures.loc[["p0002"]])
    np.testing.assert_array_equal(alone.p_value, carried.p_value[carried.person == "p0002"])


def test_a_damaged_state_is_done_without(scored, tmp_path):
    study = copy_study(scored, tmp_path / "copy")
    path = study.stored("monitor", "p0001").path("days")
    content = path.read_bytes()
    path.write_bytes(content[:2000] + bytes(512) + content[2512:])
    assert len(score(study, date(2025, 2, 20)).query("person == 'p0001'")) == 46
    pd.testing.assert_frame_equal(study.table("wellness", "p0001")[:45], scored.table("wellness", "p0001"))
    assert len(study.stored("monitor", "p0001").read("days")) == 1
