"""Activities without labels: the fuzzy rules, and the map that learns from them (Winkley and Jiang, section 5)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from daywell.activity.labelling import UNKNOWN
from daywell.params.activity import ActivityParams
from daywell.steps.population import FAMILY, settings
from daywell.storage.files import digest
from daywell.storage.models import Card
from daywell.storage.partitions import Partitions
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 1


@dataclass(frozen=True)
class ColdStart:
    """Stands where a population's model would."""

    card: Card
    params: ActivityParams
    windows: Partitions
    days: list[str]
    """Those whose windows the rules label for ``cda``. Empty while the rules themselves serve."""

    def load(self) -> Any:
        from daywell.activity.catalogue import build_model

        rules = build_model(_rules(self.params)).fit(pd.DataFrame())
        if not self.days:
            return rules
        days = [self.windows.read(day) for day in self.days]
        windows, labels = pd.concat(days, ignore_index=True), np.concatenate(list(map(rules.predict, days)))
        known = labels != UNKNOWN
        return build_model(self.params).fit(windows[known], labels[known]) if len(set(labels[known])) > 1 else rules


def cold_start(study: Study, person: str) -> ColdStart | None:
    """For whoever wears an accelerometer, and for anyone with windows where the study chose rules or ``cda``."""
    params, windows = study.params.activity, study.derived(person, "windows")
    chosen = params.system.classifier in ("fuzzy_rules", "cda")
    if not windows.names() or not (chosen or Recordings(study, person).streams("accelerometer")):
        return None
    days = _first_days(windows, params.fuzzy.handover_windows) if params.system.classifier == "cda" else []
    serving = params if days else _rules(params)
    logged = settings(study, serving)
    key = digest(VERSION, logged, list(map(windows.key, days)))
    return ColdStart(Card(family=FAMILY, person="", key=key, name=serving.name, params=logged), params, windows, days)


def _rules(params: ActivityParams) -> ActivityParams:
    if params.system.classifier == "fuzzy_rules":
        return params
    return ActivityParams(model="fuzzy_hmm", fuzzy=params.fuzzy)


def _first_days(windows: Partitions, enough: int) -> list[str]:
    """The earliest days that hold enough windows, so that later days cause no training."""
    days = []
    for day in windows.names():
        days.append(day)
        if (enough := enough - pq.read_metadata(windows.path(day)).num_rows) <= 0:
            return days
    return []
