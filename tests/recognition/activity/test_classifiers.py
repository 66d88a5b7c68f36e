"""Each classifier against its paper's numbers or an independent implementation."""

from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from scipy.spatial.distance import pdist
from scipy.special import softmax
from scipy.stats import multivariate_normal
from sklearn.datasets import make_moons
from sklearn.metrics import mutual_info_score
from sklearn.naive_bayes import CategoricalNB, GaussianNB
from sklearn.utils.estimator_checks import check_estimator

from daywell.core.errors import UsageError
from daywell.recognition.activity.classifiers.bayes_net import BayesNet, fill_empty_bins
from daywell.recognition.activity.classifiers.cda import CurvilinearCascade
from daywell.recognition.activity.classifiers.committee import KernelCommittee
from daywell.recognition.activity.classifiers.fuzzy import FuzzyRules, membership
from daywell.recognition.activity.classifiers.gaussian import Ar1Gaussian, GaussianMixtures
from daywell.recognition.selection.symmetrical_uncertainty import SymmetricalUncertaintySelector
from daywell.recognition.selection.wrapper import WrapperSelector

_NOT_REPEATS = {"check_sample_weight_equivalence_on_dense_data": "weights are relative, and rows place the landmarks"}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("estimator", "excused"),
    [
        (KernelCommittee(landmarks=40), _NOT_REPEATS),
        (Ar1Gaussian(), {}),
        (GaussianMixtures(), {}),
        (BayesNet(), {"check_sample_weight_equivalence_on_dense_data": "the heaviest row counts once"}),
        (CurvilinearCascade(tolerable_loss=0.2), {}),
        (SymmetricalUncertaintySelector(), {}),
        (WrapperSelector(GaussianNB(), direction="forward", candidates=3), {}),
    ],
    ids=lambda value: type(value).__name__,
)
def test_scikit_learns_checks(estimator, excused):
    check_estimator(estimator, expected_failed_checks=excused)


def test_ar1_likelihood_is_the_multivariate_normal_of_equation_4():
    rng, y = np.random.default_rng(0), np.repeat([0, 1], 4000)
    X = (lfilter([1], [1, -0.6], rng.normal(size=8000)) * (0.5 + 0.3 * y) + y)[:, None]
    model = Ar1Gaussian(windows=5, noise_variance=0.1).fit(X, y, follows=np.ones(8000, bool))
    assert model.phi_[0] == pytest.approx(0.6, abs=0.03)
    np.testing.assert_allclose(model.variances_[:, 0] * (1 - 0.6**2), [0.25, 0.64], rtol=0.1)
    correlation = toeplitz(model.phi_[0] ** np.arange(5))
    expected = [
        multivariate_normal(np.full(5, mean), variance * correlation + 0.1 * np.eye(5)).logpdf(X[1:6, 0])
        for mean, variance in zip(model.means_[:, 0], model.variances_[:, 0], strict=True)
    ]
    np.testing.assert_allclose(model.predict_proba(X[:9], follows=np.ones(9, bool))[3], softmax(expected))


def test_two_gaussians_an_activity_give_the_true_posterior_where_one_cannot():
    rng, centres = np.random.default_rng(0), np.array([[[1, 1], [-1, -1]], [[1, -1], [-1, 1]]])
    X, y = rng.normal(centres.reshape(4, 1, 2), 0.5, (4, 1500, 2)).reshape(-1, 2), np.repeat([0, 1], 3000)
    truth = np.column_stack([sum(multivariate_normal(mean, 0.25).pdf(X) for mean in own) for own in centres])
    found = GaussianMixtures().fit(X, y).predict_proba(X)
    assert np.abs(found - truth / truth.sum(axis=1, keepdims=True)).mean() < 0.01


def tennis():
    """Xu's Table 3.4. The query is sunny, cool, high humidity and strong wind."""
    counts = [([2, 4, 3], [3, 0, 2]), ([2, 4, 3], [2, 2, 1]), ([3, 6], [4, 1]), ([3, 6], [3, 2])]
    X = np.column_stack([np.repeat([*range(len(yes))] * 2, yes + no) for yes, no in counts])
    return X, np.repeat(["yes", "no"], [9, 5]), [[0, 2, 0, 0]]


@pytest.mark.parametrize(("alpha", "expected"), [(0, 0.2046), (1, 0.2647)])
def test_the_network_answers_xus_query(alpha, expected):
    X, y, query = tennis()
    model = BayesNet(structure="naive", alpha=alpha).fit(X, y)
    assert model.predict_proba(query)[0, 1] == pytest.approx(expected, abs=5e-5)


def test_other_peoples_rows_act_as_a_dirichlet_prior():
    X, y, _ = tennis()
    weight = np.where(np.arange(14) % 3, 0.25, 1)
    reference = CategoricalNB(class_prior=(np.bincount(y == "yes", weight) + 1) / (weight.sum() + 2)).fit(X, y, weight)
    found = BayesNet(structure="naive").fit(X, y, weight)
    np.testing.assert_allclose(found.predict_proba(X), reference.predict_proba(X))


def test_the_learnt_tree_shares_the_most_information_of_all_trees():
    rng = np.random.default_rng(0)
    y, X = rng.integers(0, 2, 3000), rng.integers(0, 3, (3000, 4))
    for child, parent, chance in ((2, 0, 0.7), (3, 2, 0.5), (1, 2, 0.3)):
        X[:, child] = np.where(rng.random(3000) < chance, (X[:, parent] + y) % 3, X[:, child])
    shared = {
        pair: sum(np.mean(y == c) * mutual_info_score(*X[y == c][:, pair].T) for c in (0, 1))
        for pair in combinations(range(4), 2)
    }
    trees = [edges for edges in combinations(shared, 3) if len({node for edge in edges for node in edge}) == 4]
    model = BayesNet().fit(X, y)
    links = {tuple(sorted(pair)) for pair in model.parents_.tolist() if pair[1] >= 0}
    assert links == set(max(trees, key=lambda edges: sum(map(shared.get, edges))))
    assert model.score(X, y) > 0.8 > 0.6 > BayesNet(structure="naive").fit(X, y).score(X, y)
    drawn = BayesNet(structure={"x2": "x0", "x3": "x2", "x1": "x2"}).fit(X, y)
    np.testing.assert_allclose(drawn.predict_proba(X), model.predict_proba(X))


@pytest.mark.parametrize(("structure", "words"), [({"x0": "x1", "x1": "x0"}, "circle"), ({"x9": None}, "no feature")])
def test_a_wrong_structure_is_named(structure, words):
    with pytest.raises(UsageError, match=words):
        BayesNet(structure=structure).fit(*tennis()[:2])


def test_empty_bins_are_filled_from_neighbours_within_three_steps():
    filled = fill_empty_bins(np.array([[6, 0, 2, 0, 0, 0, 0, 0, 0, 0, 4], [0, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0]]))
    np.testing.assert_allclose(filled[:, [0, 1, 3, 6, 9]], [[6, 4, 0.5, 0, 1], [0, 2, 1, 0, 0]])


def test_the_cascade_gives_the_states_of_table_3_from_table_1():
    contact = [776] * 2 + [818] * 3 + [838] * 4 + [849] * 3 + [838] * 2 + [849] * 3 + [828] * 2 + [797] * 3
    contact += [683] * 3 + [662] + [704] * 4
    pulse = [76.142] * 2 + [80.213] * 3 + [81.967, 80.213] + [81.967] * 23
    motion = [0] * 5 + [256, 170, 114, 114, 115, 172, 172, 598, 1084, 1170, 827, 458, 458, 458, 458, 515, 516]
    motion += [686, 686, 1627, 1799, 2370, 2828, 2484, 2484]
    orientation = [1] + [0] * 6 + [1] * 4 + [8] * 12 + [10] * 3 + [0] * 4
    states = [2, 1, 1, 1, 1, 3, 1] + [2] * 5 + [4] * 4 + [3] * 6 + [4] * 8
    X = np.column_stack([contact, pulse, motion, orientation])
    unseen = [
        (838, 80.213, 0, 0),
        (838, 76.142, 170, 0),
        (849, 81.967, 114, 8),
        (797, 81.967, 458, 6),
        (662, 80.213, 1799, 0),
        (704, 81.967, 1799, 10),
    ]
    model = CurvilinearCascade().fit((X - X.mean(axis=0)) / X.std(axis=0), states)
    assert list(model.predict((unseen - X.mean(axis=0)) / X.std(axis=0))) == [1, 1, 2, 3, 4, 4]
    assert model.perceptrons_.shape == (3, 3)


def test_the_map_unrolls_a_spiral_and_marks_what_lies_off_it():
    angle = np.linspace(1, 9, 600)
    X = np.column_stack([angle * np.cos(angle), angle * np.sin(angle), np.zeros(600)])
    model, along = CurvilinearCascade(tolerable_loss=0.05).fit(X, np.zeros(600, int)), angle[::20, None] ** 2 / 2
    assert np.corrcoef(pdist(model.embed(X[::20])), pdist(along))[0, 1] > 0.99
    assert list(model.outliers(np.array([X[300], X[300] + [0, 0, 5]]))) == [False, True]


def test_the_committee_is_about_as_sure_as_it_is_right():
    (X, y), (unseen, truth) = (make_moons(2000, noise=0.35, random_state=seed) for seed in (0, 1))
    model = KernelCommittee(landmarks=100).fit(X, y)
    assert model.score(unseen, truth) > 0.86
    assert model.predict_proba(unseen).max(axis=1).mean() == pytest.approx(model.score(unseen, truth), abs=0.03)


def test_memberships_are_the_triangles_of_equations_24_to_26():
    keys, values = {"hot": 30, "cold": 10, "normal": 22}, np.array([0, 13, 22, 28, 99])
    found = [membership(values, keys, [term]) for term in ("cold", "normal", "hot")]
    np.testing.assert_allclose(found, [[1, 0.75, 0, 0, 0], [0, 0.25, 1, 0.25, 0], [0, 0, 0, 0.75, 1]])


def test_a_rule_is_as_true_as_its_weakest_condition_that_has_a_channel():
    model = FuzzyRules(
        memberships={"motion": {"nil": 0, "high": 1}, "pulse": {"low": 50, "high": 150}},
        rules={"resting": [{"motion": "nil", "pulse": "low"}], "running": [{"motion": "high", "pulse": "not low"}]},
    ).fit()
    found = model.predict_proba([[0.4, 70], [0.4, np.nan], [np.nan, 140], [1, 50]])
    np.testing.assert_allclose(found, [[0.6 / 0.8, 0.2 / 0.8], [0.6, 0.4], [1, 0], [0, 0]])
