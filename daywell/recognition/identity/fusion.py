"""Verdicts from scores, with voice and footsteps that are close in time judged together."""

import numpy as np
import pandas as pd

from daywell.core.clock import SECOND


def decide(scored: pd.DataFrame, within_s: float | None) -> pd.DataFrame:
    """``score, accepted, near_miss, fused_with`` for rows with ``kind, file, start, end`` and a ``Verdict``'s fields.

    A recording is fused with the nearest of the other kind: both count by how far they lie from their thresholds,
    in standard deviations of strangers' scores. A clear miss is never fused, for it is someone else in the room.
    A near miss stays one even if its partner gets it accepted, because the share of them is a measure.
    """
    margin = ((scored.score - scored.threshold) / scored.spread).to_numpy(float)
    plausible = (scored.score >= scored.near_threshold).to_numpy()
    score, partners = scored.score.to_numpy(float, copy=True), np.full(len(scored), None)
    start, end, kind = scored.start.to_numpy(), scored.end.to_numpy(), scored.kind.to_numpy()
    for row in np.flatnonzero(plausible):
        candidates = np.flatnonzero(plausible & (kind != kind[row]))
        gaps = np.maximum(start[candidates] - end[row], start[row] - end[candidates])
        if within_s is not None and len(gaps) and gaps.min() <= within_s * SECOND:
            partner = candidates[gaps.argmin()]
            score[row] += (margin[partner] - margin[row]) / 2 * scored.spread.iloc[row]
            partners[row] = scored.file.iloc[partner]
    verdicts = pd.DataFrame({"accepted": score >= scored.threshold, "near_miss": plausible & (margin < 0)})
    return verdicts.astype("boolean").mask(scored.score.isna(), axis=0).assign(score=score, fused_with=partners)
