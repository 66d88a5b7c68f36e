"""From a table's units to the stored ones."""

from dataclasses import replace

import numpy as np

from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS
from daywell.core.recording import Recording
from daywell.core.signals.runs import median
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.columns import Plan
from daywell.ingest.readers.tables.names import Name

_FASTEST_TURN_RAD_S = 35


class Units:
    """A signal's unit is the one in the header, or else the declared one, or else the one that its values show."""

    def __init__(self, plan: Plan, names: list[Name], options: ReadOptions, notes: Notes) -> None:
        self._main, self._options, self._notes = plan.kind, options, notes
        self._scales: dict[str, dict[str, float]] = {}
        for kind, places in plan.signals.items():
            scales, declared = KINDS[kind].scales, options.unit if kind == plan.kind else None
            stated = {channel: names[place].unit or "" for channel, place in places.items()}
            unit = next((each for each in stated.values() if each in scales), None)
            if unit:
                notes.warn(
                    f"the header gives the {kind} in {unit}"
                    + (f", not in {declared}" if declared not in (None, unit) else "")
                )
                notes.header_unit = unit if kind == plan.kind else notes.header_unit
            elif scales and declared and declared not in scales:
                raise UnreadableFileError(f"{declared} is no unit of {kind}. Choose from: {', '.join(scales)}.")
            if scales and (unit := unit or declared):
                self._scales[kind] = {channel: scales.get(own, scales[unit]) for channel, own in stated.items()}

    def convert(self, chunk: Recording) -> Recording:
        if chunk.kind not in self._scales and (scale := self._judge(chunk)) is not None:
            self._scales[chunk.kind] = dict.fromkeys(chunk.channels, scale)
        scales = self._scales.get(chunk.kind, dict.fromkeys(chunk.channels, 1.0))
        with np.errstate(over="ignore"):
            channels = {name: values.astype(np.float32, copy=False) for name, values in chunk.channels.items()}
            scaled = {name: values * scales[name] for name, values in channels.items() if scales[name] != 1}
        return replace(chunk, channels=channels | scaled)

    def _judge(self, chunk: Recording) -> float | None:
        """``None`` while there have been only zeros and empty cells."""
        scales = KINDS[chunk.kind].scales
        with np.errstate(over="ignore"):
            size = np.linalg.norm(chunk[:: max(1, len(chunk) // 5000)].matrix().astype(float), axis=0)
        if not len(size := size[np.isfinite(size) & (size > 0)]):
            return None
        if chunk.kind == "accelerometer":
            typical = median(size)
            for unit in ("m/s2", "mg"):
                if 0.8 < typical * scales[unit] < 1.3:
                    cure = (
                        f" Set {self._options.setting('unit')}: {unit} to confirm it"
                        if chunk.kind == self._main
                        else ""
                    )
                    self._notes.repair(
                        f"acceleration at rest is {typical:.4g}, so it is read as {unit}, not as g.{cure}"
                    )
                    return scales[unit]
        if chunk.kind == "gyroscope" and chunk.kind != self._main:
            unit = "deg/s" if np.quantile(size, 0.99) > _FASTEST_TURN_RAD_S else "rad/s"
            self._notes.warn(f"the gyroscope is taken to be in {unit}. To be sure, put its unit in the header")
            return scales[unit]
        if scales:
            self._notes.warn(f"no unit is given for the {chunk.kind}, so it is read as {KINDS[chunk.kind].unit}")
        return 1.0
