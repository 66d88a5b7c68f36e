"""One stream from several files, which may overlap or repeat each other."""

import numpy as np
import pandas as pd

from daywell.core.kinds import KINDS
from daywell.core.recording import Recording, concatenate
from daywell.core.signals.runs import runs


def merge(parts: list[Recording]) -> Recording:
    """Rows in order of time, none twice. ``parts`` come in the order of their files' names."""
    parts = [part for part in parts if len(part)] or parts[:1]
    kind = KINDS[parts[0].kind]
    if kind.sampled:
        return _merge_samples(parts)
    joined = concatenate(parts)
    rows = pd.DataFrame(joined.channels, index=joined.time)
    if kind.any_numeric:
        # Exports of a growing table correct their last rows, so the later name wins.
        rows = rows.groupby(level=0).last()
    else:
        rows = rows[~rows.reset_index().duplicated().to_numpy()].sort_index(kind="stable")
    return Recording(joined.kind, rows.index.to_numpy(np.int64), {name: rows[name].to_numpy() for name in rows})


def _merge_samples(parts: list[Recording]) -> Recording:
    """Where two files cover the same time, the one that began first is kept: samples are never mixed."""
    if len(parts) == 1:
        return _in_order(parts[0])
    stretches = [part[rows] for part in map(_in_order, parts) for rows in runs(part.time)]
    kept: list[Recording] = []
    for stretch in sorted(stretches, key=lambda stretch: stretch.time[0]):
        new = stretch.between(kept[-1].time[-1] + 1, stretch.time[-1] + 1) if kept else stretch
        if len(new):
            kept.append(new)
    return concatenate(kept)


def _in_order(part: Recording) -> Recording:
    if np.all(part.time[1:] > part.time[:-1]):
        return part
    return part[np.unique(part.time, return_index=True)[1]]
