"""What every flow does around its steps."""

from pathlib import Path

import numpy as np
import pandas as pd

from daywell.storage.files import remove, write_json, write_text
from daywell.study import Study
from daywell.tables import TABLES


def person_folders(study: Study) -> list[Path]:
    """Every folder that holds one subfolder of derived data for each person."""
    return [
        study.clean,
        study.features,
        study.interims,
        study.models / "people",
        study.state / "hashes",
        *(study.results / name for name in TABLES),
    ]


def drop_absent_people(study: Study) -> None:
    """Remove what was derived for people whose raw folder is gone, and make the folders that DVC expects."""
    people = set(study.people())
    for folder in person_folders(study):
        folder.mkdir(parents=True, exist_ok=True)
        for path in folder.iterdir():
            if path.is_dir() and path.name not in people:
                remove(path)


def write_metrics(study: Study, flow: str) -> None:
    """The metrics and plots of a stage in ``dvc.yaml``. They go into Git, so they name nobody."""
    folder = study.root / "metrics"
    if flow == "prepare":
        statuses = study.table("validation").status
        metrics = {name: float((statuses == name).sum()) for name in ("accepted", "repaired", "rejected")}
    elif flow == "train":
        rows = study.table("evaluation")
        f1 = np.sort(rows.macro_f1[rows.champion].dropna().to_numpy())[::-1].round(4)
        metrics = {"people": len(f1)} | ({"mean_macro_f1": f1.mean(), "worst_macro_f1": f1[-1]} if len(f1) else {})
        curve = pd.DataFrame({"macro_f1": f1, "people_at_least": np.arange(len(f1)) + 1})
        write_text(folder / "macro_f1.csv", curve.to_csv(index=False))
    else:
        rows = study.table("wellness")
        scored = rows[rows.score.notna()]
        metrics = {"days_scored": len(scored)} | (
            {"alert_share": (scored.status == "alert").mean()} if len(scored) else {}
        )
        write_text(folder / "wellness.csv", scored.groupby("day").score.mean().round(2).rename("mean_score").to_csv())
    write_json(folder / f"{flow}.json", {name: round(float(value), 4) for name, value in metrics.items()})
