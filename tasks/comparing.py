"""Runs a comparison of activity models on all cores, and logs it to an MLflow experiment of its own."""

import time
from typing import Any

import mlflow
import numpy as np

from daywell.core.errors import DaywellError
from daywell.delivery.export import harmless
from daywell.recognition.activity.catalogue import build_model
from daywell.recognition.activity.steps.comparing import (
    Models,
    Standing,
    compare_person,
    compared_people,
    gather_windows,
    rank,
)
from daywell.recognition.activity.steps.population import settings
from daywell.steps.shards import Failure
from daywell.storage.plugins import admit_plugins
from daywell.study import Study
from daywell.tasks.connection import connected
from daywell.tasks.locking import exclusive
from daywell.tasks.progress import progress
from daywell.tasks.versioning import data_version
from daywell.tasks.workers import on_this_machine


def experiment_name(study: Study) -> str:
    return f"{study.params.tracking.name}-compare"


def check_models(study: Study, models: Models) -> None:
    """Meet a wrong argument or a missing module before the long work."""
    for params in models.values():
        admit_plugins(study.root, params)
        build_model(params)


def compare_models(
    study: Study, models: Models, *, most_people: int, detect: str | None, split: str = "time"
) -> list[Standing]:
    with exclusive(study):
        people, outcomes = compared_people(study, most_people), {}
        with progress("Compare models", len(people)) as advance:
            everyone = gather_windows(study, people, models, detect, split)
            for found in on_this_machine(compare_person, study, people, (models, everyone, detect, split)):
                outcomes.update(found)
                advance(len(found))
        for person, outcome in outcomes.items():
            if isinstance(outcome, Failure):
                raise DaywellError(f"{person}: {outcome.message}")
        standings = rank(models, dict(sorted(outcomes.items())))
        with connected(study) as client:
            _log(client, study, standings, detect, split)
    return standings


def _log(client: Any, study: Study, standings: list[Standing], detect: str | None, split: str) -> None:
    """People stand in the runs by number, so that forgetting someone leaves no name behind."""
    if client.get_experiment_by_name(name := experiment_name(study)) is None:
        home = client.get_experiment_by_name(study.params.tracking.name).artifact_location
        client.create_experiment(name, home if home.startswith("file:") else None)
    experiment = client.get_experiment_by_name(name).experiment_id
    tags = {"comparison": time.strftime("%Y%m%dT%H%M%SZ", time.gmtime()), "data_version": data_version(study.root)}
    for standing in standings:
        with mlflow.start_run(experiment_id=experiment, run_name=standing.name, tags=tags):
            params = settings(study.params.features, standing.params) | {
                "model": standing.name,
                "detect": detect,
                "split": split,
            }
            mlflow.log_params({name: str(value)[:6000] for name, value in params.items()})
            mlflow.log_metrics({name: value for name, value in standing.metrics.items() if np.isfinite(value)})
            for minutes, score in standing.by_minutes.items():
                mlflow.log_metric("macro_f1_by_own_minutes", score, step=minutes)
            numbers = {person: number for number, person in enumerate(standing.trials.person.unique(), 1)}
            tables = {"trials": standing.trials, "classes": standing.classes, "predictions": standing.predictions}
            for table, rows in tables.items():
                texts = {column: rows[column].map(harmless) for column in {"activity", "predicted"} & set(rows)}
                mlflow.log_text(
                    rows.assign(person=rows.person.map(numbers), **texts).to_csv(index=False), f"{table}.csv"
                )
            if len(standing.curve):
                mlflow.log_text(standing.curve.to_csv(index=False), "roc.csv")
