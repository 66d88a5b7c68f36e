"""Builds the model that ``params.yaml`` names."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from daywell.core.errors import UsageError, describe, suggestion
from daywell.params.activity import FEATURE_SETS, ActivityParams, is_plugin
from daywell.params.fuzzy import FuzzyParams
from daywell.recognition.activity.classifiers.bayes_net import BayesNet
from daywell.recognition.activity.classifiers.cda import CurvilinearCascade
from daywell.recognition.activity.classifiers.committee import KernelCommittee
from daywell.recognition.activity.classifiers.fuzzy import FuzzyRules
from daywell.recognition.activity.classifiers.gaussian import Ar1Gaussian, GaussianMixtures
from daywell.recognition.activity.decoders import HmmDecoder, ViterbiDecoder
from daywell.recognition.activity.inputs import StandardVitals, Vitals, WindowFeatures
from daywell.recognition.activity.model import ActivityModel
from daywell.recognition.activity.novelty import Novelty
from daywell.recognition.activity.voting import CountingDecoder, VotingDecoder
from daywell.recognition.selection.symmetrical_uncertainty import SymmetricalUncertaintySelector
from daywell.recognition.selection.wrapper import WrapperSelector

_PARTS: dict[str, Callable[..., Any]] = {
    "symmetrical_uncertainty": SymmetricalUncertaintySelector,
    "forward": partial(WrapperSelector, direction="forward"),
    "backward": partial(WrapperSelector, direction="backward"),
    "kernel_committee": KernelCommittee,
    "ar1_gaussian": Ar1Gaussian,
    "svm": partial(SVC, C=3.0),
    "tree": partial(DecisionTreeClassifier, ccp_alpha=0.001),
    "naive_bayes": partial(GaussianNB, var_smoothing=1e-3),
    "gaussian_mixture": GaussianMixtures,
    "lda": partial(LinearDiscriminantAnalysis, solver="lsqr", shrinkage=0.01),
    "fuzzy_rules": FuzzyRules,
    "cda": CurvilinearCascade,
    "bayes_net": BayesNet,
    "extra_trees": partial(ExtraTreesClassifier, n_estimators=60, min_samples_leaf=3),
    "logistic": partial(LogisticRegression, C=0.1, max_iter=500, tol=1e-3),
    "hmm": HmmDecoder,
    "viterbi": ViterbiDecoder,
    "voting": VotingDecoder,
    "counting": CountingDecoder,
}

# Winkley and Jiang, eq. 31 and 32. Their first state is sleeping, which these channels cannot tell from lying.
_STATES = ("lying", "sitting", "standing", "walking", "running")
_TRANSITIONS = (
    (0.33, 0.34, 0.33, 0, 0),
    (0.25, 0.35, 0.3, 0.1, 0),
    (0, 0.3, 0.3, 0.3, 0.1),
    (0, 0.05, 0.3, 0.4, 0.25),
    (0, 0, 0.2, 0.3, 0.5),
)
_PRIORS = (0.2, 0.3, 0.3, 0.1, 0.1)


def build_model(params: ActivityParams) -> ActivityModel:
    system, channels = params.system, sorted(params.fuzzy.memberships)
    if system.classifier == "fuzzy_rules":
        rules = FuzzyRules(memberships=params.fuzzy.memberships, rules=params.fuzzy.rules)
        chances = _fuzzy_chances(params.fuzzy) if system.decoder in ("hmm", "viterbi") else {}
        return ActivityModel(Vitals(channels), None, rules, _part(params, "decoder", **chances))
    classifier = _part(params, "classifier")
    wrapped = {"estimator": clone(classifier)} if system.selector in ("forward", "backward") else {}
    drawn = isinstance(classifier, BayesNet) and isinstance(classifier.structure, dict)
    return ActivityModel(
        StandardVitals(channels)
        if system.features == "vitals"
        else WindowFeatures(list(FEATURE_SETS[system.features]), upright=params.upright),
        None if drawn else _part(params, "selector", **wrapped),
        classifier,
        _part(params, "decoder"),
        novelty=Novelty() if params.model == "default" else None,
    )


def _part(params: ActivityParams, part: str, **preset: Any) -> Any:
    name = getattr(params.system, part)
    if name == "none":
        return None
    options = params.options.get(name, {})
    if is_plugin(name):
        estimator = _plugin(name, part, options)
    else:
        estimator = _PARTS[name](**preset)
        known = estimator.get_params()
        for option in options.keys() - known.keys():
            raise UsageError(f"activity.options.{name}.{option}: unknown argument. {suggestion(option, known)}")
        estimator.set_params(**options)
    if "random_state" in estimator.get_params() and "random_state" not in options:
        estimator.set_params(random_state=params.random_state)
    return estimator


def _plugin(name: str, part: str, options: dict[str, Any]) -> Any:
    module, _, attribute = name.replace(":", ".").rpartition(".")
    try:
        return clone(getattr(import_module(module), attribute)(**options))
    except Exception as error:
        raise UsageError(
            f"activity.{part}: {name} gives no scikit-learn estimator ({describe(error)}). Install its module or put "
            "it in the study's folder, and check its arguments under activity.options."
        ) from error


def _fuzzy_chances(fuzzy: FuzzyParams) -> dict[str, Any]:
    transitions: dict[str, Any] = {}
    priors = {}
    if set(fuzzy.rules) == set(_STATES):
        transitions = {a: dict(zip(_STATES, row, strict=True)) for a, row in zip(_STATES, _TRANSITIONS, strict=True)}
        priors = dict(zip(_STATES, _PRIORS, strict=True))
    return {
        "transitions": transitions | fuzzy.transitions,
        "priors": fuzzy.priors or priors,
        "evidence": 1.0,
        "sharpness": None,
    }
