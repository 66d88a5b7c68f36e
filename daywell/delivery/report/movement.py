"""A day's movement as the minute table has it, in its device's unit."""

from typing import NamedTuple

import numpy as np
import pyarrow.parquet as pq

from daywell.storage.partitions import Partitions, read_parquet

_UNITS = {"acceleration": "mg", "enmo": "mg", "counts": "counts a minute", "steps": "steps a minute"}


class Movement(NamedTuple):
    clock: np.ndarray
    values: np.ndarray
    unit: str


def read_movement(minutes: Partitions, day: str) -> Movement:
    path = minutes.path(day)
    rows = read_parquet(path, [name for name in pq.read_schema(path).names if name in ("clock", "movement", "basis")])
    basis = rows["basis"][0].as_py() if "basis" in rows.column_names else ""
    return Movement(rows["clock"].to_numpy(), rows["movement"].to_numpy(), _UNITS.get(basis, ""))
