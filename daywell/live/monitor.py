"""One person, live: each batch in, and an answer out."""

import logging
import threading
import time
from collections.abc import Mapping, Sequence

from daywell.clock import SECOND, day_start, instants, local_day
from daywell.errors import describe
from daywell.kinds import MOTION
from daywell.live import journal
from daywell.live.answers import Answer, Now, Window
from daywell.live.batches import in_stored_unit
from daywell.live.check_ins import Cause, CheckIns
from daywell.live.contacts import note_place
from daywell.live.database import Database
from daywell.live.equipment import Equipment
from daywell.live.falls import FallWatch, watching_sensors
from daywell.live.sampling import timetable
from daywell.live.stillness import StillnessWatch
from daywell.live.tail import KEPT_S, Tail
from daywell.recording import Recording
from daywell.signals.windows import Grid
from daywell.study import Study

_log = logging.getLogger(__name__)


class Monitor:
    def __init__(self, study: Study, database: Database, person: str) -> None:
        self.now: Now | None = None
        self._database, self._person, self._check_ins = database, person, CheckIns(database)
        self._equipment, self._falls = Equipment(study, person), FallWatch()
        self._stillness = StillnessWatch(database, person, self._equipment.usual_stillness.get)
        self._tail, self._late = Tail(), Tail()
        self._heard: float | None = None
        self._lock, self._last_error = threading.Lock(), ""

    @property
    def silent_s(self) -> float | None:
        return None if self._heard is None else round(time.time() - self._heard, 1)

    def observe(self, study: Study, entries: Sequence[journal.Entry], place: str = "") -> Answer:
        """The entries are in the journal already, so a model that fails costs the answer its labels and no more."""
        answer = Answer()
        with self._lock:
            self._heard = time.time()
            try:
                self._interpret(study, entries, place, answer)
            except Exception as error:
                if describe(error) != self._last_error:
                    self._last_error = describe(error)
                    _log.exception("A batch of %s is stored, but could not be interpreted.", self._person)
        answer.check_in = self._check_ins.pending(self._person)
        return answer

    def resume(self, study: Study) -> None:
        """After a start: load the models, and go over the last batches, since a fall may straddle the break."""
        self._equipment.activity.get()
        entries, received = journal.latest(self._database, self._person, KEPT_S * SECOND)
        if entries:
            self.observe(study, entries)
            self._heard, self._tail.settled = received, 0

    def notice_silence(self, study: Study) -> None:
        if self._lock.acquire(blocking=False):
            try:
                self._ask_about(study, "fall", self._falls.falls_before_silence())
            finally:
                self._lock.release()

    def _interpret(self, study: Study, entries: Sequence[journal.Entry], place: str, answer: Answer) -> None:
        if not entries:
            return
        newest, timezone = max(entry.last for entry in entries), study.timezone(self._person)
        answer.time, tail, features = newest / SECOND, self._tail_for(newest), study.params.features
        origin = day_start(local_day(newest, timezone), timezone)
        grid = Grid.of(origin, window_length_s=features.window_length_s, overlap=features.overlap)
        new = self._recordings(study, entries)
        if place:
            note_place(self._database, self._person, place, answer.time)
        tail.add(new)
        try:
            self._ask_about(study, "fall", self._falls.falls(study.params, tail.streams, new))
            if tail is self._tail and (since := self._stillness.unusual_since(new, timezone)):
                self._ask_about(study, "inactivity", [since])
            self._label(study, tail, new, grid, answer)
        finally:
            tail.trim(grid)
        if policy := self._equipment.policy.get():
            watching = watching_sensors(study.params)
            answer.sampling = timetable(policy, answer.activity, origin=origin / SECOND, always_on=watching)
        if tail is self._tail:
            self.now = Now(**{name: getattr(answer, name) for name in Now.model_fields})

    def _tail_for(self, newest: int) -> Tail:
        """A backlog is labelled too, without disturbing the present."""
        if newest > self._tail.newest - KEPT_S * SECOND:
            return self._tail
        if newest <= self._late.newest - KEPT_S * SECOND:
            self._late = Tail()
        return self._late

    def _recordings(self, study: Study, entries: Sequence[journal.Entry]) -> dict[str, Recording]:
        part = Tail()
        for entry in entries:
            if entry.kind in (*MOTION, "epochs") and (sensor := study.params.sensors.get(entry.sensor)):
                part.add({entry.sensor: in_stored_unit(entry.recording(), sensor)})
        return part.streams

    def _ask_about(self, study: Study, cause: Cause, times: list[int]) -> None:
        for instant in times:
            self._check_ins.ask(
                self._person, cause, instant / SECOND, answer_within_s=study.params.live.answer_within_s
            )

    def _label(self, study: Study, tail: Tail, new: Mapping[str, Recording], grid: Grid, answer: Answer) -> None:
        if (champion := self._equipment.activity.get()) is None:
            return
        windows = tail.windows(new, grid, [champion.card.params["features"]])
        if windows is None:
            return
        proba = champion.model.predict_proba(windows)
        starts, ends = instants(windows.start), instants(windows.end)
        final = ends <= ends[-1] - study.params.live.smoothing_s * SECOND
        labels = [
            Window(start=start / SECOND, end=end / SECOND, activity=activity, confidence=confidence, settled=settled)
            for start, end, activity, confidence, settled in zip(
                starts, ends, champion.model.classes_[proba.argmax(axis=1)], proba.max(axis=1), final, strict=True
            )
            if start > tail.settled
        ]
        tail.settled = int(starts[final].max(initial=tail.settled))
        answer.windows, answer.model_version = labels, champion.version
        if labels:
            answer.activity, answer.confidence = labels[-1].activity, labels[-1].confidence
