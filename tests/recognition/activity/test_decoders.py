import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM

from daywell.params.activity import ActivityParams
from daywell.recognition.activity.catalogue import build_model
from daywell.recognition.activity.decoders import NONE, HmmDecoder
from daywell.recognition.activity.voting import CountingDecoder, VotingDecoder

STATES = ["lying", "sitting", "standing", "walking", "running"]


def test_forward_backward_and_viterbi_agree_with_hmmlearn_on_the_papers_chances():
    rng, reference = np.random.default_rng(0), CategoricalHMM(5)
    reference.startprob_ = np.array([0.2, 0.3, 0.3, 0.1, 0.1])
    reference.transmat_ = (
        np.array([[33, 34, 33, 0, 0], [25, 35, 30, 10, 0], [0, 30, 30, 30, 10], [0, 5, 30, 40, 25], [0, 0, 20, 30, 50]])
        / 100
    )
    reference.emissionprob_, symbols = rng.dirichlet(np.full(8, 2), 5), rng.integers(0, 8, (60, 1))
    order, follows = np.argsort(STATES), ~np.isin(np.arange(60), [0, 25])
    emissions = reference.emissionprob_[order].T[symbols[:, 0]]
    decoder = build_model(ActivityParams(model="fuzzy_hmm", decoder="viterbi")).decoder.fit(STATES)
    posterior = decoder.decode(emissions, follows)
    np.testing.assert_allclose(posterior, reference.predict_proba(symbols, [25, 35])[:, order], atol=1e-9)
    assert list(order[decoder.choose(emissions, posterior, follows)]) == list(reference.predict(symbols, [25, 35]))


def test_a_blip_is_smoothed_away_only_from_an_activity_whose_bouts_are_long():
    proba, follows = np.array([[0.95, 0.05]] * 10 + [[0.05, 0.95]] * 4 + [[0.95, 0.05]] * 10), np.arange(24) > 0
    said = [HmmDecoder().fit(["a", "b"], np.full(2, length)).decode(proba, follows).argmax(1) for length in (5, 200)]
    assert [labels.sum() for labels in said] == [4, 0]


def test_steady_weak_evidence_does_not_become_certainty():
    smoothed = HmmDecoder().fit(["a", "b"]).decode(np.tile([0.6, 0.4], (200, 1)), np.arange(200) > 0)
    assert 0.6 < smoothed[100, 0] < 0.7


def test_a_vote_needs_a_product_over_eight_windows_above_the_threshold():
    proba, follows = np.random.default_rng(0).dirichlet([20, 20], 40), np.arange(40) > 0
    decoder = VotingDecoder().fit(["a", "b"])
    votes = decoder.choose(proba, decoder.decode(proba, follows), follows)
    for row in range(4, 36):
        product = proba[row - 4 : row + 4].prod(axis=0)
        assert votes[row] == (product.argmax() if product.max() / product.sum() > 0.7 else NONE)
    assert set(votes) == {0, 1, NONE}


@pytest.mark.parametrize(
    ("votes", "expected"),
    [
        ("b" * 15 + "ooo" + "b" * 15, "b" * 33),
        ("o" * 12 + "b" * 12 + "o" * 12, "o" * 12 + "-" * 12 + "o" * 12),
        ("w" * 10 + "b" * 25 + "--" + "w" * 10, "b" * 47),
        ("w" * 10 + "-" * 12 + "b" * 25, "w" * 10 + "-" * 12 + "b" * 25),
        ("b" * 6 + "s" * 20, "-" * 6 + "s" * 20),
    ],
    ids=["a pause", "too short for brushing", "a rinse", "washing on its own", "cream before shaving"],
)
def test_the_state_machine_follows_inces_text(votes, expected):
    decoder = CountingDecoder(windows=1).fit(["brushing", "other", "shaving", "washing"])
    proba = np.array([[0.25 if vote == "-" else vote == name for name in "bosw"] for vote in votes], float)
    follows = np.arange(len(votes)) > 0
    assert "".join("bosw-"[n] for n in decoder.choose(proba, decoder.decode(proba, follows), follows)) == expected
