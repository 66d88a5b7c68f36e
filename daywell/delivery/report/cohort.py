"""``reports/cohort.html``: who and what was in the study, each measure by group, and the methods. It names nobody."""

from collections import Counter
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.special import stdtrit

from daywell.core.catalogue import Catalogue
from daywell.delivery.report.charts import ACCENT, MUTED, day_axis, figure
from daywell.delivery.report.methods import changed_parameters, methods
from daywell.delivery.report.rendering import render
from daywell.params import Params
from daywell.steps.declaring import Once, step
from daywell.steps.reads import Cohort, cohort
from daywell.steps.writes import Documents
from daywell.storage.data_sets import COHORT_PAGE
from daywell.storage.partitions import read_as_one
from daywell.storage.summaries import VALID, judge_days
from daywell.storage.tables import DAILY, VALIDATION, WELLNESS

_PAGE = "cohort.html"
_PEOPLE_AT_ONCE = 250
_MOST_MEASURES = 200
_LIBRARIES = ("daywell", "numpy", "scipy", "pandas", "scikit-learn")


def settings(params: Params, _person: str) -> Params:
    return params


def catalogue(params: Params, _person: str) -> Catalogue:
    return params.catalogue


def libraries(_params: Params, _person: str) -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES}


@step(
    version=1,
    whole_study=True,
    parts=Once("page"),
    reads={"daily": cohort(DAILY), "scored": cohort(WELLNESS), "files": cohort(VALIDATION)},
    params=[settings, catalogue, libraries],
    writes=[Documents(COHORT_PAGE, (_PAGE,))],
)
def write_cohort_page(
    daily: Cohort, scored: Cohort, files: Cohort, settings: Params, catalogue: Catalogue, libraries: dict[str, str]
) -> dict[str, str]:
    """People count alike, however many days they have: a group's figure is the mean of its people's means."""
    days, means, verdicts, people, used = [], [], Counter[str](), Counter[str](), set()
    for names, (values, scores, checked) in _batches(daily, scored, files):
        judged = judge_days(values, scores, settings.days)
        valid = values.merge(judged[judged.verdict == VALID], on=["person", "day"])
        worn = values[values.measure == "wear_minutes"][["person", "day", "value"]]
        days.append(judged.merge(worn, "left", ["person", "day"])[["day", "verdict", "value"]])
        means.append(valid.groupby(["person", "measure"], as_index=False).value.mean())
        verdicts.update(checked.status)
        used |= set((accepted := checked[checked.status != "rejected"]).sensor)
        included, recorded = set(valid.person), set(accepted.person)
        people.update(
            "" if name in included else "no valid day" if name in recorded else "no readable file" for name in names
        )
    every_day, every_mean = pd.concat(days), pd.concat(means)
    text = render(
        _PAGE,
        included=people.pop("", 0),
        left_out=dict(people),
        days=every_day.verdict.value_counts().to_dict(),
        files=verdicts,
        wear=_wear(every_day) if len(every_day) else [],
        table=_by_group(
            every_mean.assign(group=[settings.person(name).group or "" for name in every_mean.person]), catalogue
        ),
        methods=methods(settings, used, set(every_mean.measure), libraries),
        changed=changed_parameters(settings),
        simulated=settings.simulated,
    )
    return {_PAGE: text}


def _batches(*cohorts: Cohort) -> Iterator[tuple[list[str], list[pd.DataFrame]]]:
    """A few people's tables at a time, and at least one batch."""
    people = list(cohorts[0])
    for first in range(0, len(people) or 1, _PEOPLE_AT_ONCE):
        names = people[first : first + _PEOPLE_AT_ONCE]
        yield (
            names,
            [_rows(one, names, data.schema) for one, data in zip(cohorts, (DAILY, WELLNESS, VALIDATION), strict=True)],
        )


def _rows(stored: Cohort, people: list[str], schema: pa.Schema) -> pd.DataFrame:
    try:
        rows = read_as_one((path for person in people for path in stored[person].paths()), schema)
    except (OSError, ValueError):  # The run reports a damaged table. It must not cost the others their page.
        if len(people) > 1:
            return pd.concat([_rows(stored, [name], schema) for name in people])
        rows = schema.empty_table()
    return rows.to_pandas(date_as_object=False, use_threads=False)


def _wear(days: pd.DataFrame) -> list[dict[str, Any]]:
    counts = (
        days.assign(valid=days.verdict == VALID)
        .groupby(days.day.dt.date.to_numpy())
        .agg(enrolled=("valid", "size"), valid=("valid", "sum"), minutes=("value", "median"))
    )
    axis, line = (
        day_axis(counts.index[0], counts.index[-1]),
        {"x": counts.index, "mode": "lines" + "+markers" * (len(counts) < 30)},
    )
    traces = [
        line | {"y": counts.enrolled, "name": "In the study", "line": {"color": MUTED, "dash": "dot"}},
        line | {"y": counts.valid, "name": "With a valid day", "line": {"color": ACCENT}},
    ]
    charts = [figure(traces, showlegend=True, xaxis=axis, yaxis={"title": {"text": "People"}, "rangemode": "tozero"})]
    if counts.minutes.notna().any():
        hours = line | {"y": counts.minutes / 60, "line": {"color": ACCENT}, "name": "Median"}
        charts.append(figure([hours], xaxis=axis, yaxis={"title": {"text": "Median wear (hours)"}, "range": [0, 25]}))
    return charts


def _by_group(means: pd.DataFrame, catalogue: Catalogue) -> dict[str, Any]:
    """Student's 95% interval over people. Of very many measures, those that most people have."""
    shown = means.measure.value_counts().index[:_MOST_MEASURES]
    found = means[means.measure.isin(shown)].groupby(["measure", "group"]).value.agg(["size", "mean", "std"])
    found["margin"] = stdtrit(found["size"] - 1, 0.975) * found["std"] / np.sqrt(found["size"])
    order, rows = {name: place for place, name in enumerate(catalogue.entries)}, []
    for name in sorted(shown, key=lambda name: (order.get(name, len(order)), name)):
        measure, cells = catalogue.describe(name), {}
        for group, (size, mean, _, margin) in found.loc[name].iterrows():
            ends = np.clip([mean - margin, mean + margin], *measure.possible_range)
            interval = " to ".join(map(measure.number, ends)) if size > 1 else ""
            cells[group] = {"people": int(size), "mean": measure.number(mean), "interval": interval}
        rows.append({"label": measure.label, "unit": measure.unit, "cells": cells})
    return {"groups": sorted(set(means.group)), "rows": rows}
