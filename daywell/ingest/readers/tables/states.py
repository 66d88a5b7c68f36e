"""A log of states, ``ON`` and then ``OFF``, as events that last from the one to the other."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from daywell.core.recording import Recording, concatenate
from daywell.ingest.readers.request import Notes
from daywell.ingest.readers.tables.columns import Plan
from daywell.ingest.readers.tables.names import Name
from daywell.ingest.readers.tables.table import Table

_COLUMN = r"(sensor|new)?(state|status|value|message|event|reading|zustand|état|estado)"
_ON = (
    r"on|open(ed)?|true|1(\.0)?|yes|active|(motion[ _])?detected|motion|occupied|present|pressed|start"
    r"|an|ein|offen|ouvert|abierto|aan"
)
_OFF = (
    r"off|closed?|false|0(\.0)?|inactive|clear(ed)?|no([ _]motion)?|(not[ _]|un)(occupied|detected|present)|vacant"
    r"|absent|released|idle|stop|end|aus|zu|geschlossen|fermé|cerrado|uit|dicht"
)


class States:
    """Finds the column of states in a table of events that have no end, and adds it to the plan's ``text``."""

    def __init__(self, table: Table, plan: Plan, names: list[Name], notes: Notes) -> None:
        self._notes, self._rows = notes, list[Recording]()
        for place, name in enumerate(names if plan.kind == "events" and not plan.end else ()):
            cells = [cell.strip().lower() for cell in table.values(place)]
            if re.fullmatch(_COLUMN, name.plain) and any(re.fullmatch(_OFF, cell) for cell in cells):
                plan.text.setdefault("state", place)
            elif re.fullmatch(_COLUMN, name.plain) and len(words := sorted(set(cells))) == 2:
                notes.caution(
                    f"{name.written} is {words[0][:20]} or {words[1][:20]}, and each row is read as a firing. If one "
                    "ends the other, write them as on and off"
                )

    def hold(self, rows: Recording) -> Iterator[Recording]:
        """Rows with a state wait for the end of the file, where the last of them may be switched off."""
        if "state" in rows.channels:
            self._rows.append(rows)
        else:
            yield rows

    def events(self) -> Iterator[Recording]:
        if not self._rows:
            return
        rows = concatenate(self._rows)
        log = pd.DataFrame(rows.channels).assign(time=rows.time)
        on, off = (log.state.str.fullmatch(pattern, case=False) for pattern in (_ON, _OFF))
        self._notes.tally("left out {} rows whose state is neither on nor off", np.sum(~on & ~off))
        yield on_to_off(log.assign(on=on, off=off)[on | off])


def on_to_off(log: pd.DataFrame) -> Recording:
    """From ``time, sensor, room, on, off``. An ``on`` whose next row is no ``off`` is a firing of no length."""
    log = log.sort_values("time", kind="stable")
    sensors = log.groupby(["sensor", "room"])
    ended = sensors.off.shift(-1, fill_value=False).astype(bool)
    log = log.assign(end=log.time.mask(ended, sensors.time.shift(-1, fill_value=0)))[log.on]
    channels = {name: log[name].to_numpy(object) for name in ("sensor", "room")}
    return Recording("events", log.time.to_numpy(np.int64), {"end": log.end.to_numpy(np.int64), **channels})
