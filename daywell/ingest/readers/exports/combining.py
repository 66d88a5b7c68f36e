"""The series of all of an export's files as one of each measure, with nothing counted twice."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, wall_times
from daywell.core.recording import Recording
from daywell.ingest.readers.exports.measures import Series, daily_recording, epochs_recordings
from daywell.ingest.readers.request import Notes
from daywell.ingest.readers.times import DAY

_EVENING = 21 * HOUR
_STILL_IN_USE = 7 * DAY
_FEWEST_USUAL_DAYS, _USUAL_DAYS = 3, 28


def combine(found: list[Series], timezone: str, notes: Notes) -> Iterator[Recording]:
    """``found`` is in the order of the files' names, and is emptied."""
    exported: dict[str, int] = {}
    open_ends: dict[str, set[int]] = defaultdict(set)
    groups: dict[tuple[str, str, str], list[Series]] = defaultdict(list)
    for series in found:
        if series.measure == "steps" and series.kind == "daily" and series.exported is not None:
            exported[series.app] = max(exported.get(series.app, 0), series.exported)
            series = replace(series, values=series.values.drop(series.exported, errors="ignore"))
        elif series.measure == "steps" and series.kind == "daily" and series.to_the_end:
            open_ends[series.app].add(series.values.index[-1])
        if len(series.values):
            groups[series.app, series.kind, series.measure].append(series)
    found.clear()
    joined = {key: _joined(groups.pop(key), timezone, notes) for key in list(groups)}
    for app in exported:
        notes.warn(f"the day on which the {app} export was made is not over, and has no total of steps")
    for app, days in open_ends.items():
        if (totals := joined[app, "daily", "steps"]).index[-1] in days and _ends_low(totals):
            joined[app, "daily", "steps"] = totals.iloc[:-1]
            notes.caution(
                f"the {totals.iloc[-1]:,.0f} steps of its last day are left out, since that day may not have been "
                "over. A later export brings them"
            )
    for app in [app for app, kind, measure in joined if (kind, measure) == ("epochs", "steps")]:
        if (app, "daily", "steps") not in joined and app not in exported:
            own = {key[1:]: values for key, values in joined.items() if key[0] == app}
            if len(totals := _daily_steps(own, timezone, notes)):
                joined[app, "daily", "steps"] = totals
    yield from daily_recording(_of_one_app(joined, "daily", notes), timezone)
    yield from epochs_recordings(_of_one_app(joined, "epochs", notes))


def _joined(group: list[Series], timezone: str, notes: Notes) -> pd.Series:
    """Of two files with one layout, the one that reaches further is the newer."""
    if any(series.stand_in for series in group) and not all(series.stand_in for series in group):
        notes.warn(f"the export has two kinds of {group[0].measure}, and only the night's own is read")
        group = [series for series in group if not series.stand_in]
    layouts: dict[int, list[pd.Series]] = defaultdict(list)
    for series in sorted(group, key=_age):
        if series.whole_history:
            layouts[series.rank] = [older[older.index < series.values.index[0]] for older in layouts[series.rank]]
        layouts[series.rank].append(series.values)
    ranked = [_last_wins(layouts[rank]) for rank in sorted(layouts, reverse=True)]
    if len(ranked) > 1 and (group[0].kind, group[0].measure) == ("epochs", "steps"):
        days = [wall_times(values.index.to_numpy(), timezone) // DAY for values in ranked]
        totals = pd.DataFrame({place: ranked[place].groupby(days[place]).sum() for place in range(len(days))[::-1]})
        best = totals.idxmax(axis=1)
        ranked = [values[best[days[place]].to_numpy() == place] for place, values in enumerate(ranked)]
    return _last_wins(ranked)


def _age(series: Series) -> tuple[int, int, float]:
    """Two exports that end on one day are told apart by their date, or else by that day's steps, which only grow."""
    return series.values.index[-1], series.exported or 0, series.values.iloc[-1] if series.measure == "steps" else 0


def _last_wins(parts: list[pd.Series]) -> pd.Series:
    if len(parts) == 1:
        return parts[0]
    values = pd.concat(parts).sort_index(kind="stable")
    return values[np.append(np.diff(values.index.to_numpy()) != 0, True)]


def _ends_low(totals: pd.Series) -> bool:
    """A table of days that does not say when it was made cannot tell a quiet last day from half of one."""
    before = totals.iloc[-_USUAL_DAYS - 1 : -1]
    return len(before) >= _FEWEST_USUAL_DAYS and totals.iloc[-1] < min(before.quantile(0.25), 0.8 * before.median())


def _daily_steps(own: dict[tuple[str, str], pd.Series], timezone: str, notes: Notes) -> pd.Series:
    steps = own["epochs", "steps"]
    totals = steps.groupby(wall_times(steps.index.to_numpy(), timezone) // DAY * DAY).sum()
    ends = np.array([values.index[-1] for (kind, _), values in own.items() if kind == "epochs"])
    end = int(wall_times(ends, timezone).max())
    last_day = max([end // DAY * DAY, *(values.index[-1] for (kind, _), values in own.items() if kind == "daily")])
    if totals.index[-1] == last_day and end % DAY < _EVENING:
        notes.warn("the export ends before the evening of its last day, which has no total of steps")
        totals = totals.iloc[:-1]
    return totals[totals > 0]


def _of_one_app(joined: dict[tuple[str, str, str], pd.Series], kind: str, notes: Notes) -> dict[str, pd.Series]:
    """Apps measure differently, so a series never mixes them: it is that of the fullest app that is still in use."""
    offers: dict[str, dict[str, pd.Series]] = defaultdict(dict)
    for (app, own_kind, measure), values in joined.items():
        if own_kind == kind:
            offers[measure][app] = values
    chosen = {}
    for measure, apps in offers.items():
        latest = max(values.index[-1] for values in apps.values())
        best = max((values.index[-1] >= latest - _STILL_IN_USE, len(values), app) for app, values in apps.items())[2]
        chosen[measure] = apps[best]
        if others := " and ".join(sorted(set(apps) - {best})):
            notes.caution(f"{measure} is read from {best}, not from {others}. To keep both, give each app a sensor")
    return chosen
