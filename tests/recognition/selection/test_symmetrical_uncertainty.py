import numpy as np
from sklearn.metrics import normalized_mutual_info_score

from daywell.recognition.selection.symmetrical_uncertainty import (
    SymmetricalUncertaintySelector,
    symmetrical_uncertainty,
)


def test_it_is_mutual_information_over_the_mean_entropy():
    rng = np.random.default_rng(0)
    other = rng.integers(0, 3, 500)
    codes = np.column_stack([other + rng.integers(0, 2, 500), rng.integers(0, 5, 500)])
    expected = [normalized_mutual_info_score(column, other) for column in codes.T]
    np.testing.assert_allclose(symmetrical_uncertainty(codes, other), expected)


def test_noise_and_copies_are_left_out():
    rng = np.random.default_rng(0)
    a, b, noise = rng.normal(size=(3, 2000))
    selector = SymmetricalUncertaintySelector().fit(np.column_stack([noise, a, a, b]), 2 * (a > 0) + (b > 0))
    assert list(selector.get_support(indices=True)) == [1, 3]
