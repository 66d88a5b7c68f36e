"""The step, on simulated sensors that give a row a minute."""

import json
import math

import numpy as np
import pandas as pd
import pytest

from daywell.allocation.fitting import transition_matrix
from daywell.allocation.following import follow_policy
from daywell.allocation.steps import allocate_samples, load_policy
from daywell.core.errors import UsageError
from daywell.delivery.report.page import Page
from daywell.delivery.report.sections import sampling
from tests.allocation.models import write_epochs
from tests.running import prepare
from tests.studies import make_study, modification_times

pytestmark = pytest.mark.slow

LEVELS = {
    "cheap": {"lie": 0, "sit": 0, "walk": 4},
    "dear": {"lie": 0, "sit": 1.5, "walk": 1.5},
    "useless": {"lie": 0, "sit": 0, "walk": 0},
}
SENSORS = {name: {"kind": "epochs", "cost": cost} for name, cost in zip(LEVELS, (0.3, 1, 0.5), strict=True)}
DAY = np.repeat(["lie", "sit", "walk"], 100)
MONDAY, TUESDAY = "2026-03-02T06:00Z", "2026-03-03T06:00Z"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = make_study(tmp_path_factory.mktemp("policy"), SENSORS, allocation={"battery_capacity": 720})
    for person in ("ada", "lost", "changed"):
        write_epochs(study, person, MONDAY, DAY, LEVELS)
    write_epochs(study, "lost", TUESDAY, DAY, {name: LEVELS[name] for name in ("cheap", "useless")}, labelled=False)
    for path in (study.raw / "changed").glob("*/*.csv"):
        rows = pd.read_csv(path)
        rows.loc[rows.index % 100 >= 70, ["a", "b"]] = 0.0
        rows.to_csv(path, index=False)
    write_epochs(study, "single", MONDAY, [*DAY[100:], "lie"], {"dear": LEVELS["cheap"]})
    write_epochs(study, "constant", MONDAY, DAY, LEVELS, noise=0)
    write_epochs(study, "idle", MONDAY, DAY[:100], LEVELS)
    write_epochs(study, "unlabelled", MONDAY, DAY, LEVELS, labelled=False)
    prepare(study)
    said = study.windows("unlabelled")[["start", "end"]].assign(activity=["unknown"] * 5 + list(DAY[5:]))
    study.stored("predictions", "unlabelled").write("2026-03-02", "a model's", said)
    for person in study.people():
        allocate_samples(study, person)
    return study


def with_limit(study, **limit):
    allocation = study.params.allocation.model_copy(update=limit)
    return type(study)(study.root, study.params.model_copy(update={"allocation": allocation}))


def test_all_five_objectives_are_given_and_savings_follow_from_samples_and_costs(study):
    rows = study.table("allocation", "ada")
    assert len(rows) == 3 * 5 * 3
    rows["energy"] = rows.samples * rows.sensor.map({name: sensor["cost"] for name, sensor in SENSORS.items()})
    each = rows.groupby(["objective", "state"]).agg({"energy": "sum", "energy_saving": "first", "samples": "sum"})
    assert each.energy_saving.tolist() == pytest.approx((1 - each.energy / 9).tolist())
    assert (each.samples[["equal", "min_error", "min_energy"]] == 15).all()
    assert (each.energy["min_energy_free"] < each.energy["min_energy"]).all()
    assert rows.query("sensor == 'useless' and objective == 'min_error'").samples.max() == 0
    assert (rows[rows.recommended].groupby("state").objective.nunique() == 1).sum() == 3


def test_held_out_windows_change_the_replayed_error_and_nothing_that_was_chosen(study):
    before, after = load_policy(study, "ada"), load_policy(study, "changed")
    assert before.sensors == after.sensors
    for state, plan in before.plans.items():
        other = after.plans[state]
        assert plan.recommended == other.recommended
        assert plan.rules["adaptive"].stop_margin == other.rules["adaptive"].stop_margin
        assert plan.rules["min_energy_free"].samples == other.rules["min_energy_free"].samples
    assert before.plans["walk"].rules["equal"].replay_error < 0.05
    assert after.plans["walk"].rules["equal"].replay_error > 0.5


def phone(policy, sample, state, objective):
    """``docs/sampling.md``, step by step, on the plain JSON."""
    plan, sensors, nu = policy["plans"][state], policy["sensors"], policy["degrees_of_freedom"]
    rule, states = plan["rules"][objective], range(len(policy["states"]))
    taken, last = dict.fromkeys(sensors, 0), dict.fromkeys(sensors, 0)
    sums, memory = {name: [0.0 for _ in states] for name in sensors}, {}

    def scores():
        heard = [name for name in sensors if taken[name]]
        scale = sum(taken.values()) / (sum(math.sqrt(taken[name]) for name in heard) or 1)
        return [
            math.log(plan["prior"][s]) + scale * sum(sums[k][s] / math.sqrt(taken[k]) for k in heard) for s in states
        ]

    def most_useful(slot):
        score = scores()
        best, second = sorted(states, key=lambda s: -score[s])[:2]
        left = policy["budget"] - sum(taken[name] * sensors[name]["cost"] for name in sensors)
        if slot >= policy["windows_per_decision"] or (slot >= 2 and score[best] - score[second] >= rule["stop_margin"]):
            return None

        def use(name):
            gains = sensors[name]["later_gain" if taken[name] else "first_gain"][best]
            gain = sum(gains[s] * math.exp((score[s] - score[second]) / 2) for s in states if s != best)
            return gain / sensors[name]["cost"] / (1 + taken[name]) ** 2

        return max((name for name in sensors if sensors[name]["cost"] <= left + 1e-9), key=use, default=None)

    queue = [name for name in sensors for _ in range(round(rule["samples"][name]))]
    slot = 0
    while name := (most_useful(slot) if rule["stop_margin"] else queue[slot] if slot < len(queue) else None):
        sensor, row = sensors[name], sample(name, slot)
        decay = sensor["phi"] ** (slot - last[name])
        for s in states:
            for f, feature in enumerate(sensor["features"]):
                variance, noise = sensor["variance"][s][f], sensor["noise_variance"][f]
                offset, learnt = memory.get((name, s, f), (0, 0))
                doubt, surprise = variance - decay**2 * learnt, row[feature] - sensor["mean"][s][f] - decay * offset
                spread = doubt + noise
                sums[name][s] -= (math.log(spread) + (nu + 1) * math.log(1 + surprise**2 / spread / nu)) / 2
                memory[name, s, f] = decay * offset + doubt / spread * surprise, variance - doubt / spread * noise
        taken[name], last[name], slot = taken[name] + 1, slot, slot + 1
    return policy["states"][max(states, key=scores().__getitem__)], taken


@pytest.mark.parametrize("objective", ["equal", "min_energy_free", "adaptive"])
def test_a_phone_that_follows_the_json_gets_the_replayed_error_and_samples(study, daywell, objective):
    policy, rows = json.loads(daywell("policy", "ada", "--study", study.root).out), study.windows("ada")
    error, samples = 0, np.zeros(3)
    for truth, weight in zip(policy["states"], policy["plans"]["sit"]["prior"], strict=True):
        ring = rows[truth == DAY].tail(30).to_dict("records")
        for start in range(30):

            def sample(_, slot, ring=ring, start=start):
                return ring[(start + slot) % 30]

            said, taken = phone(policy, sample, "sit", objective)
            decision = follow_policy(policy, sample, "sit", objective=objective)
            assert (decision.state, decision.samples) == (said, taken)
            error += weight / 30 * (said != truth)
            samples += weight / 30 * np.array(list(taken.values()))
    rule = policy["plans"]["sit"]["rules"][objective]
    assert rule["replay_error"] == pytest.approx(error)
    assert list(rule["samples"].values()) == pytest.approx(samples)


def test_the_follower_turns_to_other_sensors_when_one_is_silent_and_stays_put_when_all_are(study):
    policy, walking = load_policy(study, "ada"), study.windows("ada").tail(15).to_dict("records")
    decision = follow_policy(
        policy, lambda sensor, slot: None if sensor == "dear" else walking[slot], "lie", objective="adaptive"
    )
    assert (decision.state, decision.samples["dear"] <= 1) == ("walk", True)
    assert follow_policy(policy, lambda *_: None, "sit").state == "sit"
    with pytest.raises(UsageError, match="Did you mean walk"):
        follow_policy(policy, lambda *_: None, "walks")


def test_a_sensor_that_has_gone_gets_no_samples(study):
    assert set(study.table("allocation", "lost").sensor) == {"cheap", "useless"}


def test_one_sensor_and_a_state_seen_once_get_a_policy(study):
    rows = study.table("allocation", "single")
    assert set(rows.state) == {"lie", "sit", "walk"}
    assert (rows.query("objective in ['equal', 'min_error', 'min_energy']").samples == 15).all()
    assert rows.notna().all(axis=None)


def test_features_with_no_noise_are_told_apart_without_error(study):
    rows = study.table("allocation", "constant")
    assert np.isfinite(rows.log10_error_bound).all()
    assert (rows.replay_error == 0).all()


def test_someone_without_labels_gets_a_policy_from_their_models(study):
    policy = load_policy(study, "unlabelled")
    assert (policy.labels, policy.states) == ("model", ["lie", "sit", "walk"])


def test_someone_with_one_activity_is_told_why_there_is_no_policy(study, daywell):
    outcome = daywell("policy", "idle", "--study", study.root)
    assert (outcome.status, outcome.out) == (1, "")
    assert "two activities" in outcome.err
    assert study.table("allocation", "idle").empty
    assert daywell("policy", "adda", "--study", study.root).status == 2


def test_nothing_is_written_when_nothing_changed(study):
    before = modification_times(study.root)
    assert [allocate_samples(study, person) for person in study.people()] == [0] * len(study.people())
    assert modification_times(study.root) == before


@pytest.mark.parametrize(("limit", "feasible"), [({"error_limit": 0.2}, True), ({"error_limit": 1e-200}, False)])
def test_an_absolute_limit_decides_what_is_feasible(study, limit, feasible):
    try:
        allocate_samples(with_limit(study, **limit), "ada")
        rows = study.table("allocation", "ada")
    finally:
        allocate_samples(study, "ada")
    assert (rows.feasible == feasible).all()
    assert ((rows.log10_error_bound <= np.log10(limit["error_limit"])) == feasible).all()


def test_transitions_are_the_persons_own_with_staying_capped():
    activity = np.tile(np.repeat(["a", "b", "c"], 300), 20)
    history = pd.DataFrame({"start": pd.date_range(MONDAY, periods=len(activity), freq="s"), "activity": activity})
    matrix = transition_matrix(history, ["a", "b", "c"], lag=15)
    assert matrix == pytest.approx(np.array([[0.8, 0.2, 0], [0, 0.8, 0.2], [0.2, 0, 0.8]]), abs=0.005)
    assert matrix.min() > 0


def test_the_report_gives_battery_life(study):
    equal, *_, adaptive = sampling.content(Page(study, "ada"))["objectives"]
    assert equal["hours"] == pytest.approx(720 / 9 * 15 / 60)
    assert adaptive["hours"] == pytest.approx(equal["hours"] / adaptive["energy"])
    assert sampling.content(Page(study, "idle")) is None
