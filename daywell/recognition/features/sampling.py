"""Samples of windows that leave room for rare activities, and the distances between windows."""

import numpy as np

_BLOCK_ROWS = 2048


def even_sample(labels: np.ndarray, size: int, random_state: int, weight: np.ndarray | None = None) -> np.ndarray:
    """The rows, in order, of a sample in which the labels take turns. Heavier rows tend to come first."""
    if len(labels) <= size:
        return np.arange(len(labels))
    codes = np.unique(labels, return_inverse=True)[1]
    wait = np.random.default_rng(random_state).exponential(size=len(codes))
    queue = np.lexsort((wait if weight is None else wait / np.maximum(weight, 1e-12), codes))
    turn = np.arange(len(codes)) - np.searchsorted(codes[queue], codes[queue])
    return np.sort(queue[np.argsort(turn, kind="stable")[: max(size, codes.max() + 1)]])


def folds_of(codes: np.ndarray, people: np.ndarray | None = None, count: int = 3) -> np.ndarray:
    """A fold for each row: by person, or by time for an activity that too few people have. Rows are in time order."""
    folds = np.zeros(len(codes), int) if people is None else np.unique(people, return_inverse=True)[1] % count
    for code in np.unique(codes):
        rows = np.flatnonzero(codes == code)
        if len(np.unique(folds[rows])) < count:
            folds[rows] = np.arange(len(rows)) * count // len(rows)
    return folds


def mean_square_distances(X: np.ndarray, points: np.ndarray) -> np.ndarray:
    """rows × points. Between two random rows of standardised features it is about 2."""
    distances = X @ points.T
    distances *= -2
    distances += np.einsum("ij,ij->i", X, X)[:, None]
    distances += np.einsum("ij,ij->i", points, points)
    distances /= X.shape[1]
    return np.maximum(distances, 0, out=distances)


def in_blocks(X: np.ndarray) -> list[np.ndarray]:
    """A day's distances to every landmark would not stay in the processor's cache."""
    return np.array_split(X, 1 + len(X) // _BLOCK_ROWS)
