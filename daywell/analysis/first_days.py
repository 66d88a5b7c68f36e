"""The first days of a recording as a run stores them, for ``inspect`` and ``add``."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import pandas as pd

from daywell.core.recording import Recording
from daywell.core.signals.merging import merge
from daywell.ingest.inspection import SHOWN_DAYS
from daywell.ingest.readers.request import ReadOptions
from daywell.measures.steps.daily import import_measures
from daywell.params import Params
from daywell.params.sensors import SensorParams
from daywell.storage.tables import DAILY

Signals = Mapping[str, Sequence[Recording]]
"""The chunks of each kind, the sensor's own first."""


def first_days(signals: Signals, options: ReadOptions, params: Params, placement: str | None) -> list[dict[str, Any]]:
    """``params`` is the study's, or else the defaults. ``placement`` overrides the sensor's."""
    if "daily" in signals:
        rows = merge(list(signals["daily"]))
        values, *_ = import_measures.body(
            part="", rows=rows, timezone=options.timezone, value_catalogue=options.catalogue
        )
    else:
        values = _measured(signals, options, params, placement)
    return [
        {"day": str(day), "measures": dict(zip(own.measure, own.value.round(4).tolist(), strict=True))}
        for day, own in islice(values.dropna(subset="value").groupby("day"), SHOWN_DAYS)
    ]


def _measured(signals: Signals, options: ReadOptions, params: Params, placement: str | None) -> pd.DataFrame:
    from daywell import pipeline  # A daily table does not pay for importing every step.
    from daywell.analysis.memory import MemoryStudy

    known = params.sensors.get(options.sensor)
    name = options.sensor if known else "sensor"
    sensor = SensorParams(kind=next(iter(signals)), placement=placement or (known.placement if known else None))
    own = params.model_copy(update={"sensors": {name: sensor}, "timezone": options.timezone, "people": {}})
    study = MemoryStudy.of(own, name, {"someone": signals})
    study.compute(pipeline.gather_measures, skip=[pipeline.extract_features])
    return study.stored(DAILY, "someone").read_all()
