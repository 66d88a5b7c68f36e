"""``days`` and ``summary``: the daily table in the shapes that a paper needs. They are worked out when asked for."""

import numpy as np
import pandas as pd

from daywell.params import Params
from daywell.params.days import DayParams

DAY_COLUMNS = ["person", "day", "weekend", "valid"]
SUMMARY_COLUMNS = ["person", "group", "measure", "unit", "days", "mean", "sd", "median", "weekday_mean", "weekend_mean"]
VALID = "valid"

_WEAR = "wear_minutes"


def judge_days(daily: pd.DataFrame, scored: pd.DataFrame, rule: DayParams) -> pd.DataFrame:
    """``person, day, weekend, verdict`` for every day that was scored. The verdict is ``VALID``, or why not."""
    days = pd.concat([scored[["person", "day"]], daily[["person", "day"]]]).drop_duplicates()
    index = pd.MultiIndex.from_frame(days := days.sort_values(["person", "day"], ignore_index=True))

    def has(rows: pd.DataFrame) -> np.ndarray:
        return index.isin(pd.MultiIndex.from_frame(rows[["person", "day"]]))

    is_wear = daily.measure == _WEAR
    faults = {
        "too little wear": has(daily[is_wear & (daily.value < 60 * rule.min_wear_hours)]),
        "no data": ~has(daily[~is_wear]),
        **{f"no {name}": ~has(daily[daily.measure == name]) for name in rule.needs},
    }
    weekend = pd.to_datetime(days.day).dt.day_name().str.lower().isin(rule.weekend)
    return days.assign(weekend=weekend, verdict=np.select(list(faults.values()), list(faults), VALID))


def days_table(daily: pd.DataFrame, scored: pd.DataFrame, params: Params) -> pd.DataFrame:
    """A row for each person and day, and a column for each measure."""
    days = judge_days(daily, scored, params.days)
    wide = daily.pivot(index=["person", "day"], columns="measure", values="value").rename_axis(columns=None)
    wide = wide.rename(columns={name: f"{name}_measure" for name in DAY_COLUMNS})
    values = wide.reindex(pd.MultiIndex.from_frame(days[["person", "day"]])).reset_index(drop=True)
    return pd.concat([days.assign(valid=days.verdict == VALID)[DAY_COLUMNS], values], axis=1)


def summary_table(daily: pd.DataFrame, scored: pd.DataFrame, params: Params) -> pd.DataFrame:
    """A row for each person and measure, over their valid days."""
    days = judge_days(daily, scored, params.days)
    rows = daily.merge(days[days.verdict == VALID], on=["person", "day"])
    rows = rows.assign(weekday=rows.value.mask(rows.weekend), weekend=rows.value.where(rows.weekend))
    summary = rows.groupby(["person", "measure"], as_index=False).agg(
        days=("value", "size"),
        mean=("value", "mean"),
        sd=("value", "std"),
        median=("value", "median"),
        weekday_mean=("weekday", "mean"),
        weekend_mean=("weekend", "mean"),
    )
    catalogue = params.catalogue
    group = pd.array([params.person(person).group for person in summary.person], "str")
    unit = pd.array([catalogue.describe(name).stored_unit for name in summary.measure], "str")
    return summary.assign(group=group, unit=unit)[SUMMARY_COLUMNS]


SUMMARIES = {"days": days_table, "summary": summary_table}
