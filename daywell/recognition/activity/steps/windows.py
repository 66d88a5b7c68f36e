"""Clean recordings to feature windows, one local day at a time."""

from collections.abc import Collection
from datetime import date

import pandas as pd

from daywell.core.clock import day_start
from daywell.core.kinds import MOTION
from daywell.core.signals.windows import Grid
from daywell.params import Params
from daywell.params.activity import FeatureParams
from daywell.params.scenarios import Scenario
from daywell.recognition.activity.labelling import window_labels
from daywell.recognition.features.table import (
    align,
    epoch_windows,
    from_epochs,
    signal_features,
    stream_of,
    with_epochs,
)
from daywell.steps.declaring import Each, Once, privacy, step
from daywell.steps.job import Job
from daywell.steps.reads import same_day, whole
from daywell.steps.recordings import Labels, SignalDays, Signals
from daywell.steps.stored import Parts
from daywell.storage.data_sets import (
    LABELLED,
    WEARER,
    WINDOWS,
)
from daywell.study import Study

_ALWAYS = ("motion", "box1", "posture")
"""Box 1 is the allocation's. The default's features stay, so that it can defend its alias against another model."""


FAMILY, EPOCHS_FAMILY = "activity", "activity-epochs"
"""The second is for the days of minute data of someone who also has raw motion."""

WORN = Signals(*MOTION, "ecg", "epochs")


def feature_choices(params: Params, _person: str = "") -> list[str]:
    plans = (plan for scenario in params.scenarios.values() for plan in scenario.contexts.values())
    chosen = (one.system.features for one in (params.activity, *(plan.applied_to(params.activity) for plan in plans)))
    return sorted({*_ALWAYS, *chosen})


def _windowed_streams(worn: SignalDays, choices: Collection[str]) -> list[str]:
    """Raw motion where there is any, and otherwise epochs, or else ECG.

    ECG goes with motion, and so do epochs where a model reads ``vitals``.
    """
    if motion := worn.streams(*MOTION):
        return motion + worn.streams("ecg") + (worn.streams("epochs") if "vitals" in choices else [])
    return worn.streams("epochs") or worn.streams("ecg")


@step(
    version=3,
    parts=Each(WORN),
    reads={"worn": same_day(WORN)},
    params=["features", feature_choices],
    writes=[WINDOWS],
    sees_private_time=True,
)
def extract_features(
    day: date, timezone: str, worn: SignalDays, features: FeatureParams, feature_choices: Collection[str]
) -> pd.DataFrame:
    """A row for each window, with the features of every stream."""
    signals, epochs = [], {}
    grid = Grid.of(day_start(day, timezone), window_length_s=features.window_length_s, overlap=features.overlap)
    for stream in _windowed_streams(worn, feature_choices):
        if (rows := worn.load(stream)) and rows.kind == "epochs":
            epochs[stream] = rows
        elif rows and rows.kind in MOTION:
            signals.append(signal_features(stream, rows, grid, feature_choices))
        elif rows:
            from daywell.recognition.heart.ecg_features import ecg_features

            signals.append(ecg_features(rows, grid).add_prefix(f"{stream}:ecg:"))
    return with_epochs(align(signals, grid.length), epochs) if signals else epoch_windows(epochs)


@step(
    version=4,
    parts=Each(Labels("activity"), also=[WINDOWS]),
    reads={"windows": same_day(WINDOWS), "labels": same_day(Labels())},
    params=[privacy],
    writes=[LABELLED],
    sees_private_time=True,
)
def label_windows(windows: pd.DataFrame, labels: pd.DataFrame, privacy: Scenario) -> pd.DataFrame | None:
    """The windows that have an activity. Models learn from these alone, so unlabelled time causes no training."""
    activity, context = (pd.Series(window_labels(windows, labels, column)) for column in ("activity", "context"))
    kept = (activity != "") & ~context.isin([name for name in context.unique() if privacy.plan(name).private])
    rows = pd.concat([windows, activity.rename("activity")], axis=1)[kept]
    return rows.dropna(axis=1, how="all") if len(rows) else None


@step(
    version=1,
    parts=Once("wearer", WORN),
    reads={"worn": whole(WORN), "labelled": whole(LABELLED)},
    params=[feature_choices],
    writes=[WEARER],
    sees_private_time=True,
)
def describe_wearer(worn: SignalDays, labelled: Parts, feature_choices: Collection[str]) -> pd.DataFrame:
    """A row for each activity model that the person needs, with its streams and those that they have labelled."""
    streams, moving = _windowed_streams(worn, feature_choices), set(worn.days(*MOTION))
    models = {FAMILY: (not moving and bool(worn.streams("epochs")), streams)}
    if moving and set(worn.days("epochs")) - moving:
        models[EPOCHS_FAMILY] = True, worn.streams("epochs")
    known: dict[bool, set[str]] = {False: set(), True: set()}
    for columns in map(labelled.columns, labelled.names):
        known[from_epochs(columns)] |= {stream_of(name) for name in columns if ":" in name}
    return pd.DataFrame(
        {"family": family, "epochs": epochs, "streams": names, "labelled_streams": sorted(known[epochs])}
        for family, (epochs, names) in models.items()
    )


def labelled_of(labelled: Parts, *, epochs: bool) -> pd.DataFrame:
    """The labelled windows of minute data, or else those of raw signals, in order of time."""
    days = [labelled.read(day) for day in labelled.names if from_epochs(labelled.columns(day)) == epochs]
    return pd.concat(days, ignore_index=True) if days else pd.DataFrame(columns=["start", "end", "activity"])


def labelled_windows(study: Study, person: str) -> pd.DataFrame:
    """For commands: those from which the person's main activity model learns."""
    labelled = whole(LABELLED).everything(Job(study, person, hides_private_time=False))
    return labelled_of(labelled, epochs=bool(study.stored(WEARER, person).read_all().epochs[:1].any()))
