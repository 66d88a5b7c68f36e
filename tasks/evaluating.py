"""Logs an evaluation of the alerts to an MLflow experiment of its own. It names nobody."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import mlflow
import pandas as pd

from daywell.delivery.audit.runs import load_run, run_ids
from daywell.study import Study
from daywell.tasks.connection import connected
from daywell.wellness.evaluation import Outcome


def log_evaluation(
    study: Study, settings: Mapping[str, object], monitors: Sequence[Outcome], curve: Sequence[Outcome]
) -> str:
    """Returns the experiment's name."""
    name = f"{study.params.tracking.name}-evaluate"
    runs = run_ids(study)
    tags = {"data_version": load_run(study, runs[-1]).data_version} if runs else {}
    with connected(study) as client:
        if client.get_experiment_by_name(name) is None:
            home = client.get_experiment_by_name(study.params.tracking.name).artifact_location
            client.create_experiment(name, home if home.startswith("file:") else None)
        experiment = client.get_experiment_by_name(name).experiment_id
        with mlflow.start_run(experiment_id=experiment, tags=tags):
            mlflow.log_params({key: str(value)[:6000] for key, value in settings.items()})
            for one in monitors:
                figures = {key: value for key, value in asdict(one).items() if isinstance(value, int | float)}
                mlflow.log_metrics({f"{one.name}_{key}": value for key, value in figures.items()})
            mlflow.log_text(pd.DataFrame(map(asdict, [*curve, *monitors[1:]])).to_csv(index=False), "curve.csv")
    return name
