"""One stream from several files, which may overlap or repeat each other."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR
from daywell.core.kinds import KINDS
from daywell.core.recording import Recording, concatenate
from daywell.core.signals.runs import runs


def merge(parts: list[Recording]) -> Recording:
    """Rows in order of time, none twice. ``parts`` come in the order of their files' names."""
    parts = [part for part in parts if len(part)] or parts[:1]
    kind = KINDS[parts[0].kind]
    if kind.sampled:
        return _merge_samples(parts)
    joined = concatenate(_steps_once(parts) if parts[0].kind == "epochs" else parts)
    rows = pd.DataFrame(joined.channels, index=joined.time)
    if kind.any_numeric:
        # Exports of a growing table correct their last rows, so the later name wins.
        rows = rows.groupby(level=0).last()
    else:
        rows = rows[~rows.reset_index().duplicated().to_numpy()].sort_index(kind="stable")
    return Recording(joined.kind, rows.index.to_numpy(np.int64), {name: rows[name].to_numpy() for name in rows})


def _steps_once(parts: list[Recording]) -> list[Recording]:
    """Two files with rows of their own for the same hours, as from a watch and a phone, count the same steps.

    Those hours go to the file that counted more. Files with the same stamps are copies, and are left as they are.
    """
    counted = {at: np.isfinite(part.channels["steps"]) for at, part in enumerate(parts) if "steps" in part.channels}
    if len(counted) < 2:
        return parts
    parts, stamps = list(parts), {at: np.sort(parts[at].time[known]) for at, known in counted.items() if known.any()}
    order = sorted(stamps, key=lambda at: (-np.nansum(parts[at].channels["steps"]), -len(stamps[at])))
    for greater, lesser in combinations(order, 2):
        theirs, own, part = stamps[greater], stamps[lesser], parts[lesser]
        first, last = max(theirs[0], own[0]), min(theirs[-1], own[-1])
        if first >= last or len(theirs) < 2:
            continue
        shared = [each[(each >= first) & (each <= last)] for each in (theirs, own)]
        if 2 * len(np.intersect1d(*shared)) > max(map(len, shared)):
            continue
        before = np.searchsorted(theirs, part.time, side="right") - 1
        gaps, pace = np.diff(theirs), min(int(np.median(np.diff(theirs))), HOUR)
        reach = np.append(np.where(gaps <= HOUR, gaps, pace), pace)
        doubled = (before >= 0) & (part.time < (theirs + reach)[before])
        steps = np.where(doubled, np.nan, part.channels["steps"])
        parts[lesser] = replace(part, channels={**part.channels, "steps": steps})
    return parts


def _merge_samples(parts: list[Recording]) -> Recording:
    """Where two files cover the same time, the one that began first is kept: samples are never mixed."""
    parts = list(map(_in_order, parts))
    if len(parts) == 1:
        return parts[0]
    if all(earlier.time[-1] < later.time[0] for earlier, later in pairwise(parts)):
        return concatenate(parts)
    stretches = [part[rows] for part in parts for rows in runs(part.time)]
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
