"""The papers' methods as scikit-learn estimators on plain arrays, and Thatte's allocation of samples."""

from daywell.allocation.bound import distance_table, fit_sensor_model
from daywell.allocation.problem import Problem as AllocationProblem
from daywell.allocation.search import allocate
from daywell.recognition.activity.classifiers.bayes_net import BayesNet
from daywell.recognition.activity.classifiers.cda import CurvilinearCascade
from daywell.recognition.activity.classifiers.committee import KernelCommittee
from daywell.recognition.activity.classifiers.gaussian import Ar1Gaussian, GaussianMixtures
from daywell.recognition.selection.symmetrical_uncertainty import SymmetricalUncertaintySelector
from daywell.recognition.selection.wrapper import WrapperSelector

__all__ = [
    "AllocationProblem",
    "Ar1Gaussian",
    "BayesNet",
    "CurvilinearCascade",
    "GaussianMixtures",
    "KernelCommittee",
    "SymmetricalUncertaintySelector",
    "WrapperSelector",
    "allocate",
    "distance_table",
    "fit_sensor_model",
]
