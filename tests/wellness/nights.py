"""Runs a study as far as its daily measures, or its scores."""

from daywell import pipeline
from tests import running


def measure(study):
    """Returns how many partitions each step built."""
    return running.run(study, pipeline.gather_measures, skip=pipeline.TRAIN)


def score(study, through=None, *, failed=(), data_version="v1"):
    running.run(
        study, pipeline.score_wellness, skip=pipeline.TRAIN, through=through, failed=failed, data_version=data_version
    )
    return study.table("wellness")


def daily(study, person):
    rows = study.table("daily", person).pivot(index="day", columns="measure", values="value")
    return rows.set_axis(rows.index.map(str))
