"""Labels every window with the person's champion."""

from datetime import date
from functools import cache
from typing import Any

import pandas as pd

from daywell.steps.population import FAMILY
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 1


def predict_activities(study: Study, person: str, through: date) -> int:
    """``start, end, activity, confidence, model_version`` for every window, in ``interim(person, "predictions")``."""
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
        return rows[["start", "end"]].assign(activity=activity, confidence=proba.max(axis=1), model_version=version)

    wanted = {
        day: digest(VERSION, key, model_key, version) for day, key in windows.keys().items() if day <= str(through)
    }
    return stored.sync(wanted, build)
