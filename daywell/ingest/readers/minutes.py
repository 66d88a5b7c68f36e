"""Slow channels beside a raw signal, such as temperature and light, as one ``epochs`` row a minute."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE
from daywell.core.recording import Recording


class Minutes:
    """Gathers a file's values chunk by chunk, so that a minute that two chunks share is still one row."""

    def __init__(self) -> None:
        self._parts: list[pd.DataFrame] = []

    def add(self, time: np.ndarray, **channels: np.ndarray) -> None:
        if len(time) and channels:
            minute = time // MINUTE * MINUTE
            firsts = np.flatnonzero(np.append(True, minute[1:] != minute[:-1]))
            totals = {}
            for name, values in channels.items():
                known = np.isfinite(values)
                totals["sum", name] = np.add.reduceat(np.where(known, values, 0), firsts, dtype=float)
                totals["count", name] = np.add.reduceat(known, firsts, dtype=float)
            self._parts.append(pd.DataFrame(totals, index=minute[firsts]))

    def means(self) -> Iterator[Recording]:
        if self._parts:
            totals = pd.concat(self._parts).groupby(level=0).sum()
            means = (totals["sum"] / totals["count"]).dropna(how="all")
            yield Recording("epochs", means.index.to_numpy(np.int64), {name: means[name].to_numpy() for name in means})
