"""Labelled windows to the ``activities`` table."""

import pandas as pd

from daywell.activity.labelling import bouts
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 1


def join_bouts(study: Study, person: str) -> int:
    predictions = study.interim(person, "predictions")

    def build(day: str) -> pd.DataFrame:
        rows = predictions.read(day)
        if rows.empty:
            return rows
        joined = bouts(rows, rows.activity.to_numpy(), rows.confidence.to_numpy())
        return joined.assign(person=person, model_version=rows.model_version.iloc[0])

    wanted = {day: digest(VERSION, key) for day, key in predictions.keys().items()}
    return study.result("activities", person).sync(wanted, build)
