"""The daily table to wellness scores."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from daywell.storage.files import digest
from daywell.study import Study
from daywell.tables import TABLES
from daywell.wellness.monitor import score_days

VERSION = 1
_PARTITION = "days"


def score_wellness(study: Study, first_days: Mapping[str, date | None], through: date, data_version: str) -> int:
    """Score everyone from their first day with data to ``through``, or until they left.

    Someone whose first day is ``None`` has no data, and gets no rows.
    """
    return sum(_score(study, person, first, through, data_version) for person, first in first_days.items())


def _score(study: Study, person: str, first: date | None, through: date, data_version: str) -> int:
    last = min(through, study.params.person(person).until or through)

    def build(_: str) -> pd.DataFrame:
        calendar = pd.Index(pd.date_range(first, last).date, name="day")
        measures = study.table("daily", person).pivot(index="day", columns="measure", values="value")
        rows = score_days(measures.reindex(calendar), study.params.wellness).reset_index()
        return _with_data_versions(rows.assign(person=person), study.table("wellness", person), data_version)

    key = digest(VERSION, study.params.wellness, first, last, study.result("daily", person).keys())
    return study.result("wellness", person).sync({_PARTITION: key} if first and first <= last else {}, build)


def _with_data_versions(rows: pd.DataFrame, before: pd.DataFrame, data_version: str) -> pd.DataFrame:
    """A row keeps the data version under which it took its present values."""
    columns = [name for name in TABLES["wellness"].columns if name != "data_version" and name in rows]
    versions = rows[columns].merge(before, how="left", on=columns).data_version if len(before) else None
    return rows.assign(data_version=data_version if versions is None else versions.fillna(data_version))
