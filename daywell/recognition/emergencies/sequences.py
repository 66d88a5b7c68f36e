"""How unlikely a day's sequence of activities is under a Markov chain of the person's own earlier days."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE, clock_hours
from daywell.core.columns import Columns, Table
from daywell.recognition.activity.prevailing import prevailing

_STEP_MINUTES = 10
_LEAST_STEPS = 48
_LEAST_DAYS = 5
_PRIOR_STEPS = 4
"""How many observed transitions the hour's own mix of activities is worth."""


def day_states(bouts: Table, start: int, end: int, timezone: str) -> Columns:
    """``hour, previous, state``: the main activity of each ten minutes that are at least half known.

    ``previous`` is empty after a gap.
    """
    bouts = Columns.of(bouts)
    bouts = bouts[pd.notna(bouts.activity) & (bouts.activity != "unknown")]
    edges = np.arange(start, end + 1, _STEP_MINUTES * MINUTE)
    state, hour = prevailing(bouts.start, bouts.end, bouts.activity, edges), clock_hours(edges[:-1], timezone)
    steps = Columns({"hour": hour.astype(int)}).assign(previous=np.append("", state[:-1]), state=state)
    return steps[state != ""]


def sequence_surprise(day: Table, earlier: Sequence[Table]) -> float:
    """The day's mean of -log2 P(state | previous state, hour), in bits. NaN under eight hours or five earlier days.

    Winkley and Jiang's transitions are the same all day, so that a day spent in bed is the likeliest of all. Here
    they depend on the hour (with its two neighbours), and fall back on what the person usually does at that hour.
    """
    earlier = [rows for rows in earlier if len(rows) >= _LEAST_STEPS]
    if len(day) < _LEAST_STEPS or len(earlier) < _LEAST_DAYS:
        return np.nan
    steps = Columns.concat(map(Columns.of, [*earlier, day]))
    places, names = pd.factorize(np.concatenate([[""], steps.previous, steps.state], dtype=object))
    codes, shape = np.vstack([steps.hour, places[1:].reshape(2, -1)]), (24, len(names), len(names))
    counts = np.bincount(np.ravel_multi_index(tuple(codes[:, : -len(day)]), shape), minlength=np.prod(shape))
    counts = counts.reshape(shape)
    counts = counts + np.roll(counts, 1, axis=0) + np.roll(counts, -1, axis=0)
    hour, previous, state = codes[:, -len(day) :]
    at_hour = (counts.sum(axis=1)[hour, state] + 0.5) / (counts.sum(axis=(1, 2))[hour] + 0.5 * (len(names) - 1))
    chance = (counts[hour, previous, state] + _PRIOR_STEPS * at_hour) / (
        counts.sum(axis=2)[hour, previous] + _PRIOR_STEPS
    )
    return float(-np.log2(chance).mean())
