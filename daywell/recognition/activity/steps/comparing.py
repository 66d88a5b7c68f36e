"""Several activity models on the same people and the same splits. It changes no champion and no table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from daywell.core.clock import instants, local_days
from daywell.core.errors import UsageError, suggestion
from daywell.core.files import digest
from daywell.params.activity import ActivityParams
from daywell.recognition.activity.comparing import (
    BOTH,
    OTHERS,
    OWN,
    Trials,
    class_scores,
    held_out,
    interval,
    paired_interval,
    roc,
    try_model,
)
from daywell.recognition.activity.evaluation import REPORT
from daywell.recognition.activity.personalising import sample_windows
from daywell.recognition.activity.steps.population import split_windows, with_streams
from daywell.recognition.activity.steps.windows import WORN, extract_features, feature_choices, labelled_windows
from daywell.recognition.features.table import column_sets, feature_columns, stream_of
from daywell.steps.job import Job
from daywell.storage.data_sets import (
    WEARER,
)
from daywell.storage.plugins import admit_plugins
from daywell.study import Study

Models = Mapping[str, ActivityParams]
_CURES = {
    "time": "Label a minute of each activity.",
    "session": "Label two sessions of one person, an hour or more apart, or use --split time.",
    "person": "Label two people, or use --split time.",
}


@dataclass
class Standing:
    """What one model reached."""

    name: str
    params: ActivityParams
    trials: pd.DataFrame
    """A row for each person and trial."""
    metrics: dict[str, float]
    worst_person: str
    by_minutes: dict[int, float]
    """Mean macro-F1 with everyone else's labels and this many minutes of the person's, over those who have them."""
    curve: pd.DataFrame = field(default_factory=pd.DataFrame)
    predictions: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A row for each person and test window."""
    classes: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A row for each person and activity."""

    @property
    def scores(self) -> pd.Series:
        """Each person's macro-F1, from all the labels that the split allows."""
        return _full(self.trials, BOTH).macro_f1


def compared_people(study: Study, most: int) -> list[str]:
    people = sorted((person for person in study.people() if _has_labels(study, person)), key=digest)
    if not people:
        raise UsageError(f"{study.root}: nobody has labelled windows. Add data/raw/<person>/labels.csv.")
    return sorted(people[:most])


def _has_labels(study: Study, person: str) -> bool:
    return any(map(len, study.stored(WEARER, person).read_all().labelled_streams[:1]))


def gather_windows(
    study: Study, people: Sequence[str], models: Models, detect: str | None, split: str = "time"
) -> pd.DataFrame:
    """The sample of everyone's windows from which each person's ``others`` come."""
    params = study.params.activity
    share = params.population_windows // max(len(people) - 1, 1)
    tables, tested = [], False
    for person in people:
        windows = _windows(study, person, models)
        tested |= (held_out(windows, split).part == REPORT).any() and (split != "person" or len(people) > 1)
        tables.append(sample_windows(windows, share, params.random_state))
    everyone = pd.concat(tables, ignore_index=True)
    if not tested:
        raise UsageError(f"{study.root}: too little is labelled to hold any out. {_CURES[split]}")
    if detect is not None and detect not in (activities := set(everyone.activity)):
        raise UsageError(f"Nobody has labelled {detect}. {suggestion(detect, activities)}")
    return everyone


def compare_person(
    study: Study, person: str, models: Models, everyone: pd.DataFrame, detect: str | None, split: str = "time"
) -> dict[str, Trials]:
    own = held_out(_windows(study, person, models), split)
    others = with_streams(everyone[everyone.person != person], set(map(stream_of, feature_columns(own))))
    for params in models.values():
        admit_plugins(study.root, params)
    return {name: try_model(own, others, params, detect) for name, params in models.items()}


def rank(models: Models, outcomes: Mapping[str, Mapping[str, Trials]]) -> list[Standing]:
    """Best first, by mean macro-F1 with both the person's and others' labels."""
    standings = []
    for name, params in models.items():
        trials = pd.DataFrame([{"person": person, **row} for person in outcomes for row in outcomes[person][name].rows])
        if trials.empty:
            raise UsageError(
                "No two people have labels for the same sensor, so nobody can be left out. Use --split time."
            )
        both = _full(trials, BOTH)
        low, high = interval(both.macro_f1.to_numpy())
        metrics = {
            "macro_f1": both.macro_f1.mean(),
            "macro_f1_low": low,
            "macro_f1_high": high,
            "macro_f1_worst": both.macro_f1.min(),
            **{f"macro_f1_{data}": _full(trials, data).macro_f1.mean() for data in (OWN, OTHERS)},
            "balanced_accuracy": both.balanced_accuracy.mean(),
            "fit_s": both.fit_s.mean(),
            "predict_ms_per_1000_windows": 1e6 * both.predict_s.sum() / both.windows.sum(),
            "people": len(both),
        }
        by_minutes = {int(minutes): mean for minutes, mean in trials.groupby("own_minutes").macro_f1.mean().items()}
        standing = Standing(name, params, trials, metrics, str(both.macro_f1.idxmin()), by_minutes)
        detections = pd.concat([found[name].detections for found in outcomes.values()])
        if detections.truth.nunique() == 2:
            standing.curve, areas = roc(detections)
            standing.metrics |= areas
        tested = {person: outcomes[person][name].predictions for person in both.index}
        standing.predictions = _of_people(tested)
        standing.classes = _of_people({person: class_scores(rows) for person, rows in tested.items()})
        standings.append(standing)
    best, *rest = standings = sorted(standings, key=lambda standing: -standing.metrics["macro_f1"])
    for standing in rest:
        differences = (standing.scores - best.scores).dropna().to_numpy()
        low, high = paired_interval(differences)
        standing.metrics |= {"from_best": differences.mean(), "from_best_low": low, "from_best_high": high}
    return standings


def _full(trials: pd.DataFrame, data: str) -> pd.DataFrame:
    """By person, the trials whose own minutes were not limited."""
    return trials[trials.own_minutes.isna() & (trials.data == data)].set_index("person")


def _of_people(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["person", None]).reset_index("person").reset_index(drop=True)


def _windows(study: Study, person: str, models: Models) -> pd.DataFrame:
    """A person's labelled windows, with the features that the study does not store computed for the occasion."""
    windows, stored = split_windows(labelled_windows(study, person), person), set(feature_choices(study.params))
    extra = {params.system.features for params in models.values()} - stored
    if set(column_sets(extra)) <= set(column_sets(stored)) and "vitals" not in extra:
        return windows
    added, job = [], Job(study, person, hides_private_time=False)
    for day in sorted(set(local_days(instants(windows.start), job.timezone))):
        rows = extract_features.body(day, job.timezone, job.reader(WORN).one(str(day)), study.params.features, extra)
        added.append(rows.loc[rows.start.isin(windows.start), ["start", *rows.columns.difference(windows.columns)]])
    return windows.merge(pd.concat(added), "left", "start")
