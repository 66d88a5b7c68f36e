"""Gaussian models with AR(1) correlation, and the exact bound on their error."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz


@dataclass(frozen=True)
class SensorModel:
    """One sensor's features under each activity (eq. 1). Arrays are shaped activities × features."""

    mean: np.ndarray
    innovation_variance: np.ndarray
    phi: float
    noise_variance: float


def fit_sensor_model(
    values: np.ndarray, states: np.ndarray, follows: np.ndarray, *, noise_variance: float
) -> SensorModel:
    """From standardised features of windows in order of time. ``states`` counts activities from 0."""
    groups = [values[states == state] for state in range(states.max() + 1)]
    mean = np.array([group.mean(axis=0) for group in groups])
    variance = np.array([group.var(axis=0) for group in groups])
    residual = (values - mean[states]) / np.sqrt(variance[states] + 1e-12)
    pairs = follows[1:] & (states[1:] == states[:-1])
    phi = float(np.clip(np.mean(residual[1:][pairs] * residual[:-1][pairs]), 0, 0.95)) if pairs.any() else 0.0
    return SensorModel(mean, variance * (1 - phi**2), phi, noise_variance)


def distance_table(model: SensorModel, max_samples: int) -> np.ndarray:
    """The Bhattacharyya distance of each pair of activities, for 0 to ``max_samples`` consecutive windows.

    Exact (eq. 28): every covariance of a sensor has the eigenvectors of one Toeplitz matrix. The paper's
    eq. 29 is not used, because it grows with noise. Pairs are in the order of ``numpy.triu_indices``.
    """
    first, second = np.triu_indices(len(model.mean), 1)
    apart = np.square(model.mean[first] - model.mean[second])
    table = np.zeros((max_samples + 1, len(first)))
    for count in range(1, max_samples + 1):
        eigenvalues, vectors = np.linalg.eigh(toeplitz(model.phi ** np.arange(count)))
        spectra = model.innovation_variance[..., None] / (1 - model.phi**2) * eigenvalues + model.noise_variance
        halfway = (spectra[first] + spectra[second]) / 2
        shift = apart * (np.square(vectors.sum(axis=0)) / halfway).sum(axis=2) / 8
        shape = (np.log(halfway) - np.log(spectra[first] * spectra[second]) / 2).sum(axis=2) / 2
        table[count] = (shift + shape).sum(axis=1)
    return table
