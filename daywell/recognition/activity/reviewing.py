"""Finds the stretches of time where a label would teach a model most."""

import numpy as np
import pandas as pd

from daywell.core.clock import SECOND, instants
from daywell.recognition.activity.labelling import UNKNOWN
from daywell.recognition.activity.model import ActivityModel
from daywell.recognition.features.sampling import mean_square_distances
from daywell.recognition.features.table import follows

_LONGEST = 30 * SECOND
_SHORTEST = 6 * SECOND
"""Nobody can say what they did for less. Where windows are longer than these, a stretch is one window."""
_MOST_CANDIDATES = 2000
_GUESSES = 3
_LIKENESS = 2.0
"""Stretches count as alike within a mean square distance of about its inverse."""


def candidate_stretches(model: ActivityModel, windows: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """Cut the model's bouts into stretches: ``start, end, doubt, unknown, p:<activity>``, and their mean features."""
    activity, _, proba = model.label(windows)
    start, end = instants(windows.start), instants(windows.end)
    opens = ~follows(windows) | (activity != np.roll(activity, 1))
    piece = (start - start[opens][np.cumsum(opens) - 1]) // _LONGEST
    firsts = np.flatnonzero(opens | (piece != np.roll(piece, 1)))
    sizes = np.diff(firsts, append=len(windows))
    chances, features = (
        np.add.reduceat(values, firsts) / sizes[:, None] for values in (proba, model.features_.transform(windows))
    )
    # Overlapping windows reach into the next stretch, which may be another activity.
    last = np.minimum(end[firsts + sizes - 1], np.append(start[firsts[1:]], end[-1]))
    top = np.sort(np.pad(chances, ((0, 0), (1, 0))), axis=1)
    unknown = activity[firsts] == UNKNOWN
    stretches = pd.DataFrame(
        {
            "start": start[firsts],
            "end": last,
            "doubt": np.where(unknown, 1, 1 - top[:, -1] + top[:, -2]),
            "unknown": unknown,
        }
    ).join(pd.DataFrame(chances, columns=model.classes_).add_prefix("p:"))
    enough = last - start[firsts] >= _SHORTEST
    return stretches[enough].reset_index(drop=True), features[enough]


def most_helpful(stretches: pd.DataFrame, features: np.ndarray, count: int) -> pd.DataFrame:
    """Greedily, the stretches that are like the most doubtful time that no earlier choice is like.

    So a movement that puzzles the model for an hour is asked about once, and before a single odd moment.
    """
    worth = np.sqrt(stretches.doubt.to_numpy() + 1e-6) * (stretches.end - stretches.start).to_numpy() / _LONGEST
    rows = np.argsort(-worth, kind="stable")[:_MOST_CANDIDATES]
    points = np.nan_to_num(features[rows])
    likeness = np.exp(-_LIKENESS * mean_square_distances(points, points))
    lengths = np.minimum((stretches.end - stretches.start).to_numpy()[rows] / _LONGEST, 1)
    covered, chosen = np.zeros(len(rows)), list[int]()
    for _ in range(min(count, len(rows))):
        gain = np.sqrt(lengths) * ((likeness - covered).clip(0) @ worth[rows])
        gain[chosen] = -1
        chosen.append(int(gain.argmax()))
        covered = np.maximum(covered, likeness[chosen[-1]])
    return stretches.iloc[rows[chosen]].reset_index(drop=True)


def likeliest(stretch: pd.Series) -> dict[str, float]:
    chances = {str(name).removeprefix("p:"): chance for name, chance in stretch.items() if str(name).startswith("p:")}
    return dict(sorted(chances.items(), key=lambda item: -item[1])[:_GUESSES])
