"""Labels every window with the person's champion."""

from datetime import date
from functools import cache
from typing import Any

import pandas as pd

from daywell.steps.population import FAMILY
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 3


def predict_activities(study: Study, person: str, through: date) -> int:
    """A row for every window, in ``interim(person, "predictions")``.

    The columns are ``start, end, activity, confidence, model_version``, and ``p:<activity>`` for each activity
    that the model knows. Those add up to 1, also where ``activity`` is ``unknown``. A model that draws a map
    adds ``map:x``, ``map:y`` and ``map:outlier``.
    """
    windows, champion = study.derived(person, "windows"), study.shelf(person, FAMILY).champion
    stored = study.interim(person, "predictions")
    if champion is None:
        return stored.sync({}, stored.read)
    version, model_key = champion.registration["version"], champion.card.key
    model: Any = cache(champion.load)

    def build(day: str) -> pd.DataFrame:
        rows = windows.read(day)
        if rows.empty:
            return pd.DataFrame(columns=["start", "end", "activity", "confidence", "model_version"])
        activity, confidence, proba = model().label(rows)
        labels = rows[["start", "end"]].assign(activity=activity, confidence=confidence, model_version=version)
        chances = pd.DataFrame(proba, columns=model().classes_, dtype="float32").add_prefix("p:")
        return labels.join(chances).assign(**{f"map:{name}": values for name, values in model().map(rows).items()})

    wanted = {
        day: digest(VERSION, key, model_key, version) for day, key in windows.keys().items() if day <= str(through)
    }
    return stored.sync(wanted, build)
