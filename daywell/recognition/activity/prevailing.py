"""Bouts on a regular grid."""

import numpy as np


def prevailing(starts: np.ndarray, ends: np.ndarray, labels: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The label that fills most of each step between ``edges``, or ``""`` where under half of the step has any."""
    names, codes = np.unique(labels.astype(str), return_inverse=True)
    spent = np.zeros((len(names) + 1, len(edges) - 1))
    np.add.at(spent, codes + 1, np.diff(np.clip(edges, starts[:, None], ends[:, None])))
    return np.append("", names)[np.where(spent.sum(axis=0) >= np.diff(edges) / 2, spent.argmax(axis=0), 0)]
