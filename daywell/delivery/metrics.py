"""The metrics and plots of the stages in ``dvc.yaml``. They go into Git, so they name nobody."""

from collections.abc import Mapping

import pandas as pd

from daywell.core.files import write_json, write_text
from daywell.storage.partitions import read_columns
from daywell.storage.tables import WELLNESS
from daywell.study import Study


def count_verdicts(study: Study) -> None:
    statuses = study.table("validation").status
    _write(study, "prepare", {name: (statuses == name).sum() for name in ("accepted", "repaired", "rejected")})


def summarise_models(study: Study) -> None:
    """The champions, and the versions trained last: an experiment's model may have lost to the champion."""
    rows = study.table("evaluation").dropna(subset=["macro_f1", "model_version"])
    champions = rows.macro_f1[rows.champion].sort_values(ascending=False).round(4)
    latest = rows.sort_values("model_version", key=pd.to_numeric).groupby("person").macro_f1.last()
    metrics = {
        "mean_macro_f1": champions.mean(),
        "worst_macro_f1": champions.min(),
        "latest_mean_macro_f1": latest.mean(),
    }
    _write(study, "train", {"people": len(champions)} | metrics)
    curve = pd.DataFrame({"macro_f1": champions, "people_at_least": range(1, len(champions) + 1)})
    write_text(study.root / "metrics" / "macro_f1.csv", curve.to_csv(index=False))


def summarise_scores(study: Study) -> None:
    paths = sorted((study.results / WELLNESS.name).rglob("*.parquet"))
    scored = read_columns(paths, WELLNESS.schema, ["day", "score", "status"]).dropna(subset="score")
    _write(study, "nightly", {"days_scored": len(scored), "alert_share": (scored.status == "alert").mean()})
    means = scored.groupby("day").score.mean().round(2).rename("mean_score")
    write_text(study.root / "metrics" / "wellness.csv", means.to_csv())


def _write(study: Study, flow: str, metrics: Mapping[str, float]) -> None:
    known = {name: round(float(value), 4) for name, value in metrics.items() if pd.notna(value)}
    write_json(study.root / "metrics" / f"{flow}.json", known)
