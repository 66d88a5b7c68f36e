"""On simulated walkers, and on five real ones."""

import numpy as np
import pytest

from benchmarks.footsteps import errors, real_errors
from daywell.recognition.identity.enrolment import enrol, examples_in
from daywell.recognition.identity.sound import UnusableSoundError
from daywell.recognition.identity.treads import hear_footsteps
from tests.recognition.identity.sounds import RATE, walk

pytestmark = pytest.mark.slow


def walks(walker, channels=(0, 1), count=5, method="frames"):
    return [examples_in(walk(walker, seed)[list(channels)], "footsteps", method, 0) for seed in range(count)]


def scores(model, walker, channels=(0, 1), method="frames"):
    heard = (hear_footsteps(walk(walker, seed)[list(channels)], method) for seed in range(50, 56))
    return np.array([model.judge(one.rows).score for one in heard])


@pytest.mark.parametrize("cadence", [50, 105, 160])
@pytest.mark.parametrize("channels", [[0], [1], [0, 1]])
@pytest.mark.parametrize("method", ["frames", "banded"])
def test_every_step_is_found_at_the_cadence_that_was_walked(cadence, channels, method):
    heard = hear_footsteps(np.pad(walk(0, 0, 12, cadence=cadence)[channels], ((0, 0), (0, RATE // 2))), method)
    assert len(heard.rows) == 12
    assert heard.measures["cadence_per_min"] == pytest.approx(cadence, rel=0.02)


@pytest.mark.parametrize("jitter", [0.02, 0.1])
def test_regularity_is_one_less_the_variation_of_step_times(jitter):
    regularity = hear_footsteps(walk(0, 0, 60, jitter=jitter), "frames").measures["regularity"]
    assert 1 - regularity == pytest.approx(jitter, rel=0.3)


def test_a_dead_or_doubled_channel_counts_as_none():
    sound = walk(0, 0)[0]
    for second in (sound, 0 * sound, np.random.default_rng(0).normal(size=len(sound))):
        assert hear_footsteps(np.stack([sound, second]), "frames").rows.shape[:2] == (8, 1)


@pytest.mark.parametrize(
    ("sound", "reason"),
    [
        (np.zeros((2, RATE)), "silent"),
        (np.random.default_rng(0).normal(size=(1, 20 * RATE)), "silent"),
        (np.random.default_rng(0).normal(size=(2, 20 * RATE)).cumsum(axis=1), "silent"),
        (walk(0, 0)[:, 3000:4000], "too short"),
    ],
)
def test_a_recording_without_a_whole_step_gets_a_reason(sound, reason):
    with pytest.raises(UnusableSoundError, match=f"^{reason}"):
        hear_footsteps(sound, "frames")


@pytest.mark.parametrize("method", ["frames", "banded"])
def test_fusion_beats_either_channel(method):
    result, _ = errors(method, range(5), range(5, 8), walks=8)
    assert result["fused"][0] < min(result["sound"][0], result["vibration"][0])
    assert result["fused"][2] <= 0.1


@pytest.mark.parametrize(("enrolled", "screened"), [([1], [1]), ([1], [0, 1]), ([0], [0, 1]), ([0, 1], [1])])
def test_one_channel_alone_works_too(enrolled, screened):
    def own_and_others(method):
        others = [walks(walker, method=method) for walker in (1, 2)]
        model = enrol(walks(0, enrolled, method=method), others, "footsteps", method, 0.05)
        return [scores(model, walker, screened, method) for walker in (0, 1)]

    own, others = own_and_others("banded")
    assert np.median(own) > others.max()
    own, others = own_and_others("frames")
    assert np.median(own) > 0.3 and np.median(others) < 0


def test_the_thesis_spectrum_works_with_the_least_enrolment():
    own, other = (walks(walker, [0], count=2, method="grigoryan") for walker in (0, 1))
    assert own[0].rows.shape[2] == 2000
    model = enrol(own, [other], "footsteps", "grigoryan", 0.05)
    assert scores(model, 0, [0], "grigoryan").mean() > scores(model, 1, [0], "grigoryan").mean()


def test_a_lower_false_accept_rate_raises_the_threshold():
    strict, lax = (
        enrol(walks(0, [0]), [walks(1, [0]), walks(2, [0])], "footsteps", "frames", rate) for rate in (0.01, 0.2)
    )
    assert strict.main.threshold_ > lax.main.threshold_
    assert np.mean(strict.main.impostor_scores_ >= strict.main.threshold_) <= 0.05


def test_a_small_household_accepts_most_of_its_own_walks_and_few_of_strangers():
    result, _ = errors("frames", range(20, 24), range(24, 34), walks=4)
    _, refused, accepted = np.mean(list(result.values()), axis=0)
    assert refused <= 0.3
    assert accepted <= 0.1


def test_real_walkers_are_all_scored_and_told_apart_from_one_take(public_data):
    equal_error_rate, _, others_accepted, unscored = real_errors(public_data("footsteps"), "frames")
    assert equal_error_rate <= 0.25
    assert others_accepted <= 0.15
    assert unscored == 0
