"""A table's rows as measures by the day or by the minute."""

import numpy as np
import pandas as pd

from daywell.core.recording import Recording
from daywell.ingest.readers import limits
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables import values
from daywell.ingest.readers.tables.columns import Plan
from daywell.ingest.readers.tables.names import Name
from daywell.ingest.readers.tables.table import Batch
from daywell.ingest.readers.tables.units import in_measure_unit


class MeasureRows:
    def __init__(
        self, plan: Plan, names: list[Name], numbers: values.Numbers, options: ReadOptions, notes: Notes
    ) -> None:
        self._plan, self._names, self._numbers, self._options, self._notes = plan, names, numbers, options, notes

    def read(self, batch: Batch, time: np.ndarray) -> Recording:
        plan, channels = self._plan, {}
        for name, place in plan.signals[plan.kind].items():
            numbers, unreadable = self._numbers.read(batch[place], name)
            numbers = numbers.astype(float)
            infinite = np.abs(numbers) > 1e100
            numbers[infinite] = np.nan
            if np.isfinite(numbers).any() or not unreadable:
                self._notes.tally("left out {} cells that hold no number", unreadable + infinite.sum())
                channels[name] = in_measure_unit(
                    numbers, name, self._names[place], self._options.catalogue, self._notes
                )
        if plan.splitter is None or not channels:
            return Recording(plan.kind, time, channels)
        renames = {theirs.lower(): ours for theirs, ours in self._options.columns.items()}
        written = pd.Series(values.names(batch[plan.splitter], lower=True))
        limits.check_columns(written.nunique())
        measures = written.map({name: renames.get(name) or Name(name).measure for name in written.unique()})
        wide = pd.Series(channels["value"]).groupby([time, measures]).last().unstack()
        return Recording(
            plan.kind, wide.index.to_numpy(np.int64), {name: wide[name].to_numpy() for name in wide if name}
        )
