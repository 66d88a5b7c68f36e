"""Labels every window with the person's champion."""

from datetime import date
from functools import cache
from typing import Any

import pandas as pd

from daywell.steps.population import FAMILY
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 2


def predict_activities(study: Study, person: str, through: date) -> int:
    """A row for every window, in ``interim(person, "predictions")``.

    The columns are ``start, end, activity, confidence, model_version``, and ``p:<activity>`` for each activity
    that the model knows. Those add up to 1, also where ``activity`` is ``unknown``.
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
        proba = model().predict_proba(rows)
        activity = model().classes_[proba.argmax(axis=1)]
        labels = rows[["start", "end"]].assign(activity=activity, confidence=proba.max(axis=1), model_version=version)
        return labels.join(pd.DataFrame(proba, rows.index, model().classes_, dtype="float32").add_prefix("p:"))

    wanted = {
        day: digest(VERSION, key, model_key, version) for day, key in windows.keys().items() if day <= str(through)
    }
    return stored.sync(wanted, build)
