"""Recent windows to labels, by the champion and the guidance that the nightly run uses."""

import numpy as np
import pandas as pd

from daywell.core.clock import SECOND, instants
from daywell.live.answers import Window
from daywell.live.equipment import Champion
from daywell.live.surroundings import Situation
from daywell.recognition.context.steps.guidance import Guidance


def label_windows(
    windows: pd.DataFrame,
    champion: Champion,
    situation: Situation,
    guidance: Guidance | None,
    *,
    after: int,
    smoothing_s: float,
) -> list[Window]:
    """Those that start ``after`` this instant. One is settled once ``smoothing_s`` of later windows have been seen.

    The nightly run smooths over a whole day, both ways. This is the same smoothing, over the windows at hand.
    """
    activity, confidence, proba = champion.model.label(windows)
    if guidance is not None:
        names = [f"p:{name}" for name in champion.model.classes_]
        predictions = pd.DataFrame(
            {"activity": activity, "confidence": confidence, **dict(zip(names, proba.T, strict=True))}
        )
        chances, rooms = (
            pd.DataFrame(situation.chances, predictions.index),
            np.full(len(windows), situation.room, object),
        )
        guided = guidance.guided(predictions, chances, rooms, lambda: windows)
        activity, confidence = guided.activity.to_numpy(), guided.confidence.to_numpy()
    starts, ends = instants(windows["start"]), instants(windows["end"])
    return [
        Window(
            start=starts[row] / SECOND,
            end=ends[row] / SECOND,
            activity=activity[row],
            confidence=round(float(confidence[row]), 4),
            settled=ends[-1] - ends[row] >= smoothing_s * SECOND,
        )
        for row in np.flatnonzero(starts > after)
    ]
