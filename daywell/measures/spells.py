"""Runs of consecutive minutes."""

import numpy as np


def spells(flags: np.ndarray, least: int = 1) -> list[tuple[int, int]]:
    """The start and the end (exclusive) of each run of true flags that is at least ``least`` long."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [(start, end) for start, end in edges.tolist() if end - start >= least]


def lasting(flags: np.ndarray, least: int) -> np.ndarray:
    """The flags without the runs that are shorter than ``least``."""
    kept = np.zeros(len(flags), bool)
    for start, end in spells(flags, least):
        kept[start:end] = True
    return kept


def short_gaps(known: np.ndarray, longest: int) -> list[tuple[int, int]]:
    """The runs of unknown minutes, up to this long, that lie between known ones."""
    return [(start, end) for start, end in spells(~known) if start > 0 and end < len(known) and end - start <= longest]
