"""Labelled windows to the sensors that each context can do without."""

import numpy as np
import pandas as pd

from daywell.core.spans import as_spans, evenly_spread, middles, value_at
from daywell.params import Params
from daywell.params.activity import ActivityParams
from daywell.params.scenarios import ContextPlan, Scenario
from daywell.recognition.activity.evaluation import CHOOSE, FIT, REPORT, scores, split_by_time
from daywell.recognition.activity.steps.windows import labelled_of
from daywell.recognition.context import UNKNOWN
from daywell.recognition.context.sensors import needed_sensors, sensor_of, with_sensors
from daywell.recognition.features.table import feature_columns
from daywell.steps.declaring import Each, step
from daywell.steps.reads import (
    last_recorded,
    planned,
    same_part,
    whole,
)
from daywell.steps.stored import Parts
from daywell.storage.data_sets import (
    CONTEXTS,
    LABELLED,
    SENSOR_TRIALS,
    WEARER,
)
from daywell.storage.tables import ACTIVITIES, SENSOR_POLICY

_RECENT_DAYS = 28
_FEWEST_WINDOWS = 30
_WINDOWS_PER_ACTIVITY = 300


def costs(params: Params, _person: str) -> dict[str, float]:
    return {name: sensor.cost for name, sensor in params.sensors.items()}


def context_plans(params: Params, person: str) -> Scenario:
    plans = params.scenario(person).contexts
    return Scenario(contexts={name: plan.model_copy(update={"goals": {}}) for name, plan in plans.items()})


def _labelled_days(labelled: Parts, contexts: Parts) -> dict[str, list[str]]:
    return {"contexts": [day for day in labelled.names if day in contexts]} if labelled and contexts else {}


@step(
    version=2,
    parts=_labelled_days,
    reads={"labelled": whole(LABELLED), "wearer": whole(WEARER), "contexts": planned(CONTEXTS, list)},
    params=[costs, context_plans, "activity", "context.max_loss"],
    plugins=True,
    writes=[SENSOR_TRIALS],
)
def try_sensors(
    labelled: Parts,
    wearer: Parts,
    contexts: Parts,
    costs: dict[str, float],
    context_plans: Scenario,
    activity: ActivityParams,
    max_loss: float,
) -> pd.DataFrame:
    """For each context and worn sensor, whether the labelled activities can be told without it."""
    windows, rows = labelled_of(labelled, epochs=bool(wearer.read_all().epochs[:1].any())), []
    worn = {name: costs[name] for name in sorted({sensor_of(column, costs) for column in feature_columns(windows)})}
    if contexts and len(windows):
        places = pd.concat(contexts.read(day, ["start", "end", "context"]) for day in contexts.names)
        where = value_at(places, "context", middles(as_spans(windows[["start", "end"]])))
        for context in sorted(set(where) - {"", UNKNOWN}):
            needed, loss = _try_context(
                windows[where == context], worn, context_plans.plan(context), activity, max_loss
            )
            rows += [(context, sensor, sensor in needed, loss) for sensor in worn]
    return pd.DataFrame(rows, columns=list(SENSOR_TRIALS.columns))


@step(
    version=2,
    parts=Each(SENSOR_TRIALS),
    reads={"trials": same_part(SENSOR_TRIALS), "activities": last_recorded(_RECENT_DAYS, ACTIVITIES)},
    params=[costs, "allocation.idle_cost"],
    writes=[SENSOR_POLICY],
)
def plan_sensors(trials: pd.DataFrame, activities: Parts, costs: dict[str, float], idle_cost: float) -> pd.DataFrame:
    """The trials, with ``battery_gain`` over the person's last four weeks with data."""
    if trials.empty or not activities:
        return pd.DataFrame()
    bouts = as_spans(activities.read_all().dropna(subset="activity"))
    lengths = (bouts.end - bouts.start).groupby(bouts.context).sum()
    trials["time_share"] = trials.context.map(lengths / lengths.sum()).astype(float).fillna(0.0)
    all_on = sum(costs[sensor] for sensor in trials.sensor.unique()) + idle_cost
    saved = (trials.sensor.map(costs) * trials.time_share)[~trials.needed].sum()
    return trials.assign(battery_gain=all_on / (all_on - saved) - 1)


def _try_context(
    windows: pd.DataFrame, costs: dict[str, float], plan: ContextPlan, params: ActivityParams, max_loss: float
) -> tuple[list[str], float]:
    """The sensors to keep, and the balanced accuracy lost on windows that neither fitted nor chose.

    The scenario's sensors are kept where it names them. All are kept with too few labels to measure a loss,
    and where the person's kind of model does not bear out the quick search.
    """
    named = [sensor for sensor in costs if sensor in plan.sensors]
    windows = windows.iloc[evenly_spread(windows.activity.to_numpy(str), _WINDOWS_PER_ACTIVITY)]
    activity = windows.activity.to_numpy(str)
    part = split_by_time(windows, activity)
    if len(windows) < _FEWEST_WINDOWS or not {CHOOSE, REPORT} <= set(part):
        return named or list(costs), np.nan
    needed = named or needed_sensors(windows, part, costs, max_loss)
    if len(needed) == len(costs) or len(set(activity[part == FIT])) < 2:
        return needed, 0.0

    from daywell.recognition.activity.personalising import fit_pooled

    if (fewer := with_sensors(known := windows[part == FIT], needed)).activity.nunique() < 2:
        return named or list(costs), np.nan
    models = [fit_pooled(rows, rows[:0], plan.applied_to(params)) for rows in (known, fewer)]

    def loss(held: np.ndarray) -> float:
        full, reduced = (scores(activity[held], model.predict(windows[held]))["balanced_accuracy"] for model in models)
        return full - reduced

    if not named and loss(part == CHOOSE) > max_loss:
        return list(costs), 0.0
    return needed, loss(part == REPORT)
