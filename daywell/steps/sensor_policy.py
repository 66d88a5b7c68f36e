"""Labelled windows to the sensors that each context can do without."""

import numpy as np
import pandas as pd

from daywell.activity.evaluation import CHOOSE, FIT, REPORT, scores, split_by_time
from daywell.context import UNKNOWN
from daywell.context.labels import labelled_days
from daywell.context.privacy import without_private
from daywell.context.sensors import needed_sensors, sensor_of, with_sensors
from daywell.context.spans import as_spans, evenly_spread, middles, value_at
from daywell.features.table import feature_columns
from daywell.steps.contexts import CONTEXTS
from daywell.steps.windows import labelled_key, labelled_windows
from daywell.storage.files import digest
from daywell.storage.plugins import admit_plugins
from daywell.study import Study

VERSION = 2
_RECENT_DAYS = 28
_FEWEST_WINDOWS = 30
_WINDOWS_PER_ACTIVITY = 300
_COLUMNS = ["context", "sensor", "needed", "accuracy_loss"]


def plan_sensors(study: Study, person: str) -> int:
    """A row for each context and worn sensor. ``battery_gain`` is over the person's last four weeks with data."""
    result, trials = study.result("sensor_policy", person), study.interim(person, "sensor_trials")
    contexts, activities = study.interim(person, CONTEXTS), study.result("activities", person)
    labelled = labelled_key(study, person)
    if not labelled or not contexts.names():
        return result.sync({}, result.read) + trials.sync({}, trials.read)
    times = as_spans(study.derived(person, "labelled").read("windows", ["start", "end"]))
    days = sorted(labelled_days(times, study.timezone(person)) & set(contexts.names()))
    costs, params = {name: sensor.cost for name, sensor in study.params.sensors.items()}, study.params
    plans = {name: plan.model_dump(exclude={"goals"}) for name, plan in params.scenario(person).contexts.items()}
    key = digest(VERSION, labelled, list(map(contexts.key, days)), costs, plans, params.activity, params.context)
    built = trials.sync({"contexts": key}, lambda _: _try_contexts(study, person, days))
    recent = activities.names()[-_RECENT_DAYS:]

    def build(_: str) -> pd.DataFrame:
        rows = trials.read("contexts")
        if rows.empty or not recent:
            return pd.DataFrame()
        bouts = as_spans(pd.concat(map(activities.read, recent)).dropna(subset="activity"))
        lengths = (bouts.end - bouts.start).groupby(bouts.context).sum()
        rows["time_share"] = rows.context.map(lengths / lengths.sum()).astype(float).fillna(0.0)
        all_on = sum(costs[sensor] for sensor in rows.sensor.unique()) + params.allocation.idle_cost
        saved = (rows.sensor.map(costs) * rows.time_share)[~rows.needed].sum()
        return rows.assign(person=person, battery_gain=all_on / (all_on - saved) - 1)

    shown = digest(key, params.allocation.idle_cost, list(map(activities.key, recent)))
    return built + result.sync({"contexts": shown}, build)


def _try_contexts(study: Study, person: str, days: list[str]) -> pd.DataFrame:
    windows = without_private(study, person, labelled_windows(study, person))
    worn = {sensor_of(column, study.params.sensors) for column in feature_columns(windows)}
    costs, rows = {name: study.params.sensors[name].cost for name in sorted(worn)}, []
    if days and len(windows):
        places = pd.concat(study.interim(person, CONTEXTS).read(day, ["start", "end", "context"]) for day in days)
        where = value_at(places, "context", middles(as_spans(windows[["start", "end"]])))
        for context in sorted(set(where) - {"", UNKNOWN}):
            needed, loss = _try_context(study, person, context, windows[where == context], costs)
            rows += [(context, sensor, sensor in needed, loss) for sensor in costs]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"needed": bool, "accuracy_loss": float})


def _try_context(
    study: Study, person: str, context: str, windows: pd.DataFrame, costs: dict[str, float]
) -> tuple[list[str], float]:
    """The sensors to keep, and the balanced accuracy lost on windows that neither fitted nor chose.

    The scenario's sensors are kept where it names them. All are kept with too few labels to measure a loss,
    and where the person's kind of model does not bear out the quick search.
    """
    plan = study.params.scenario(person).plan(context)
    named = [sensor for sensor in costs if sensor in plan.sensors]
    windows = windows.iloc[evenly_spread(windows.activity.to_numpy(str), _WINDOWS_PER_ACTIVITY)]
    activity = windows.activity.to_numpy(str)
    part = split_by_time(windows, activity)
    if len(windows) < _FEWEST_WINDOWS or not {CHOOSE, REPORT} <= set(part):
        return named or list(costs), np.nan
    needed = named or needed_sensors(windows, part, costs, study.params.context.max_loss)
    if len(needed) == len(costs) or len(set(activity[part == FIT])) < 2:
        return needed, 0.0

    from daywell.activity.personalising import fit_pooled

    admit_plugins(study.root, study.params.activity)

    if (fewer := with_sensors(known := windows[part == FIT], needed)).activity.nunique() < 2:
        return named or list(costs), np.nan
    models = [fit_pooled(rows, rows[:0], plan.applied_to(study.params.activity)) for rows in (known, fewer)]

    def loss(held: np.ndarray) -> float:
        full, reduced = (scores(activity[held], model.predict(windows[held]))["balanced_accuracy"] for model in models)
        return full - reduced

    if not named and loss(part == CHOOSE) > study.params.context.max_loss:
        return list(costs), 0.0
    return needed, loss(part == REPORT)
