"""Bouts on a regular grid."""

import numpy as np


def prevailing(starts: np.ndarray, ends: np.ndarray, labels: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The label that fills most of each step between ``edges``, or ``""`` where under half of the step has any."""
    names, codes = np.unique(labels.astype(str), return_inverse=True)
    has = np.arange(-1, len(names))[:, None] == codes
    spent = has @ np.diff(np.clip(edges, starts[:, None], ends[:, None])).astype(float)
    return np.append("", names)[np.where(spent.sum(axis=0) >= np.diff(edges) / 2, spent.argmax(axis=0), 0)]
