import numpy as np
import pytest
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.model_selection import PredefinedSplit
from sklearn.naive_bayes import GaussianNB
from sklearn.svm import SVC

from daywell.recognition.selection.wrapper import WrapperSelector


@pytest.mark.parametrize(
    ("direction", "estimator", "tol"), [("forward", GaussianNB(), 1e-9), ("backward", SVC(), -1e-9)]
)
def test_it_takes_the_steps_of_scikit_learns_selector(direction, estimator, tol):
    X, folds = np.random.default_rng(0).normal(size=(300, 6)), np.arange(300) % 3
    y = X[:, 1] + X[:, 4] > 0
    reference = SequentialFeatureSelector(estimator, direction=direction, tol=tol, cv=PredefinedSplit(folds)).fit(X, y)
    found = WrapperSelector(estimator, direction=direction).fit(X, y, folds)
    assert list(found.get_support()) == list(reference.get_support())
    assert {1, 4} <= set(found.selected_)
