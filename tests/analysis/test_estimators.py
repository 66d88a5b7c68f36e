import numpy as np
import pytest
from sklearn.datasets import make_blobs
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from daywell import estimators

GRIDS = {
    "Ar1Gaussian": {"noise_variance": [0.01, 0.1]},
    "BayesNet": {},
    "CurvilinearCascade": {"tolerable_loss": [0.1, 0.2]},
    "GaussianMixtures": {"components": [1, 2]},
    "KernelCommittee": {},
    "SymmetricalUncertaintySelector": {"bins": [5, 10]},
    "WrapperSelector": {},
}


@pytest.mark.parametrize("name", GRIDS)
def test_each_works_in_a_pipeline_and_a_search(name):
    X, y = make_blobs(300, 4, centers=3, random_state=0)
    parts = [
        StandardScaler(),
        getattr(estimators, name)(*[GaussianNB()] * (name == "WrapperSelector")),
        *[GaussianNB()] * name.endswith("Selector"),
    ]
    grid = {f"{name.lower()}__{key}": values for key, values in GRIDS[name].items()}
    search = GridSearchCV(make_pipeline(*parts), grid, cv=3, error_score="raise").fit(X, np.array(list("abc"))[y])
    assert search.best_score_ > 0.9


def test_samples_go_to_the_sensor_that_tells_the_activities_apart():
    rng, states = np.random.default_rng(0), np.repeat([0, 1], 200)
    models = [
        estimators.fit_sensor_model(
            rng.normal(gap * states)[:, None], states, np.ones(400, bool), n_states=2, noise_floor=0.1
        )
        for gap in (0, 2)
    ]
    tables = np.array([estimators.distance_table(model, 10) for model in models])
    problem = estimators.AllocationProblem(tables, priors=np.array([0.5, 0.5]), costs=np.ones(2))
    assert estimators.allocate(problem, total=10, log_limit=np.log(0.05))["min_error"].samples.tolist() == [0, 10]
