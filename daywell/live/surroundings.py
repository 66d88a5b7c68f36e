"""Where a person is: the committee's context, and the room that the home's sensors give."""

import io
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE
from daywell.core.recording import Recording, concatenate
from daywell.core.signals.merging import merge
from daywell.core.spans import value_at
from daywell.live.journal import SOUND, Entry
from daywell.recognition.context import UNKNOWN
from daywell.recognition.context.frames import HOLD
from daywell.recognition.context.moment import is_private, predict_context
from daywell.recognition.home.rooms import track_rooms
from daywell.study import Study

_ENTRIES_KEPT = 64
_EVIDENCE = ("wifi", "epochs", "events", SOUND)


@dataclass(frozen=True)
class Situation:
    context: str | None = None
    confidence: float | None = None
    private: bool = False
    place: str = ""
    """What contacts may be told. A guess from the time of day alone is none."""
    room: str = ""
    chances: dict[str, float] = field(default_factory=lambda: {UNKNOWN: 1.0})


class Surroundings:
    def __init__(self, person: str) -> None:
        self._person = person
        self._entries: dict[str, deque[Entry]] = defaultdict(lambda: deque(maxlen=_ENTRIES_KEPT))
        self._judged: tuple[object, Situation] | None = None

    def add(self, entries: Sequence[Entry]) -> None:
        for entry in entries:
            if entry.kind in _EVIDENCE:
                if entry.kind == SOUND:
                    self._entries[entry.sensor].clear()
                self._entries[entry.sensor].append(entry)
                self._judged = None

    def at(self, instant: int, study: Study, committee: Any | None) -> Situation:
        """Judged anew when evidence, the committee or the parameters change, and else once a minute."""
        if committee is None and not self._entries:
            return Situation()
        grounds = (instant // MINUTE, committee, study)
        if self._judged is None or self._judged[0] != grounds:
            self._judged = grounds, self._judge(instant, study, committee)
        return self._judged[1]

    def _judge(self, instant: int, study: Study, committee: Any | None) -> Situation:
        """As the nightly run does: the room stands in where no sensor tells the committee a known place."""
        scenario, room = study.params.scenario(self._person), self._room(instant, study)
        chances, sensed = {UNKNOWN: 1.0}, False
        if committee is not None:
            recent = {
                name: found
                for name, entries in self._entries.items()
                if (found := [e for e in entries if e.kind != "events" and abs(instant - e.last) < HOLD + MINUTE])
            }
            tables = {name: _rows(found) for name, found in recent.items() if found[0].kind != SOUND}
            sound = next((_samples(found[0]) for found in recent.values() if found[0].kind == SOUND), None)
            chances = predict_context(committee, instant, study.timezone(self._person), tables, sound)
            sensed = bool(recent)
        if (room and scenario.plan(room).private) or (is_private(chances, scenario) and (sensed or not room)):
            return Situation(private=True)
        context = max(chances, key=chances.__getitem__)
        if room and (not sensed or context == UNKNOWN):
            return Situation(room, place=room, room=room)
        if committee is None:
            return Situation()
        place = room or (context if sensed and context != UNKNOWN else "")
        return Situation(context, chances[context], place=place, room=room, chances=chances)

    def _room(self, instant: int, study: Study) -> str:
        fired = [entry for entries in self._entries.values() for entry in entries if entry.kind == "events"]
        if not fired or not (rows := _rows(fired).between(0, instant + 1)):
            return ""
        rooms = track_rooms(pd.DataFrame({"start": rows.time, **rows.channels}), instant + 1, study.params.home)
        return str(value_at(rooms, "room", np.array([instant]))[0])


def _rows(entries: list[Entry]) -> Recording:
    return merge([concatenate([entry.recording() for entry in entries])])


def _samples(entry: Entry) -> tuple[np.ndarray, float]:
    import soundfile

    samples, rate_hz = soundfile.read(io.BytesIO(entry.content), dtype="float32", always_2d=True)
    return samples.mean(axis=1), rate_hz
