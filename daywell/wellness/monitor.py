"""Scores each day against the person's own earlier days."""

import numpy as np
import pandas as pd
from scipy import stats

from daywell.params.wellness import WellnessParams

_BASELINE_DAYS = 60
_WATCH_FACTOR = 3


def score_days(measures: pd.DataFrame, params: WellnessParams) -> pd.DataFrame:
    """``measures`` has a row for each day of the calendar and a column for each measure.

    Each value is set against the median and quartiles of the days before it. The day's p-value is that of
    its oddest measure, corrected for how many there are.
    """
    past = measures.shift().rolling(_BASELINE_DAYS, min_periods=params.learning_days)
    centre = past.median()
    spread = np.maximum((past.quantile(0.75) - past.quantile(0.25)) / 1.349, past.std() / 2)
    z = (measures - centre) / spread.where(spread > 0)
    tails = pd.DataFrame(2 * stats.t.sf(z.abs(), df=8), z.index, z.columns)
    p_value = 1 - (1 - tails.min(axis=1)) ** tails.count(axis=1).replace(0, np.nan)
    p_value = p_value.where(tails.count(axis=1) > 0)
    status = np.select(
        [
            measures.isna().all(axis=1),
            p_value.isna(),
            p_value < params.alert_rate,
            p_value < _WATCH_FACTOR * params.alert_rate,
        ],
        ["no_data", "learning", "alert", "watch"],
        "usual",
    )
    reasons = [
        "; ".join(
            f"{name} {measures.at[day, name]:.4g}, usually {centre.at[day, name]:.4g}"
            for name in tails.loc[day].nsmallest(2).dropna().index
        )
        if state in ("watch", "alert")
        else ""
        for day, state in zip(measures.index, status, strict=True)
    ]
    score = (100 + 25 * np.log10(2 * p_value.clip(lower=1e-9))).clip(0, 100)
    return pd.DataFrame({"status": status, "score": score, "p_value": p_value, "reasons": reasons})
