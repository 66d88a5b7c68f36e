"""Builds the model that ``params.yaml`` names."""

from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB

from daywell.activity.decoders import HmmDecoder
from daywell.activity.model import ActivityModel, WindowFeatures
from daywell.params.activity import ActivityParams
from daywell.selection.symmetrical_uncertainty import SymmetricalUncertaintySelector


def build_model(params: ActivityParams) -> ActivityModel:
    selectors = {"symmetrical_uncertainty": SymmetricalUncertaintySelector(min_features=60), "none": None}
    classifiers = {
        "logistic": LogisticRegression(C=0.3, max_iter=500, tol=1e-3),
        "extra_trees": ExtraTreesClassifier(60, min_samples_leaf=3, random_state=params.random_state),
        "naive_bayes": GaussianNB(var_smoothing=1e-3),
    }
    decoders = {"hmm": HmmDecoder(), "none": None}
    return ActivityModel(
        WindowFeatures(params.features),
        selectors[params.selector],
        classifiers[params.classifier],
        decoders[params.decoder],
    )
