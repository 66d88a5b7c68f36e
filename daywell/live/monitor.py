"""One person, live: each batch in, and an answer out."""

import logging
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from daywell.clock import SECOND, day_start, local_day
from daywell.kinds import MOTION
from daywell.live import journal
from daywell.live.answers import Answer, Now
from daywell.live.batches import in_stored_unit
from daywell.live.check_ins import Cause, CheckIns
from daywell.live.contacts import note_place
from daywell.live.database import Database
from daywell.live.equipment import Equipment
from daywell.live.falls import FallWatch, watching_sensors
from daywell.live.labelling import label_windows
from daywell.live.sampling import timetable
from daywell.live.stillness import StillnessWatch
from daywell.live.surroundings import Situation, Surroundings
from daywell.live.tail import KEPT_S, Tail, joined
from daywell.recording import Recording
from daywell.signals.windows import Grid
from daywell.study import Study

_log = logging.getLogger(__name__)


class Monitor:
    def __init__(self, study: Study, database: Database, person: str) -> None:
        self.now: Now | None = None
        self._database, self._person, self._check_ins = database, person, CheckIns(database)
        self._equipment, self._surroundings = Equipment(study, person), Surroundings(person)
        self._falls, self._stillness = FallWatch(), StillnessWatch(database, person)
        self._present, self._backlog = Tail(), Tail()
        self._heard: float | None = None
        self._moves = False
        """Whether they send raw motion. If not, their epochs are their windows."""
        self._lock, self._failed = threading.Lock(), set[str]()

    @property
    def silent_s(self) -> float | None:
        return None if self._heard is None else round(time.time() - self._heard, 1)

    def observe(self, study: Study, entries: Sequence[journal.Entry], place: str = "") -> Answer:
        """``entries`` are in the journal already. ``place`` is where the device says it is."""
        answer = Answer()
        if entries:
            with self._lock:
                self._heard = time.time()
                self._interpret(study, entries, place, answer)
        answer.check_in = self._check_ins.pending(self._person)
        return answer

    def resume(self, study: Study) -> None:
        """After a start: load the models, and go over the last batches, since a fall may straddle the break."""
        self._equipment.load(study)
        entries, received = journal.latest(self._database, self._person, KEPT_S * SECOND)
        if entries:
            self.observe(study, entries)
            self._heard, self._present.settled = received, 0

    def notice_silence(self, study: Study) -> None:
        if self._lock.acquire(blocking=False):
            try:
                self._ask_about(study, "fall", self._falls.falls_before_silence())
            finally:
                self._lock.release()

    def _interpret(self, study: Study, entries: Sequence[journal.Entry], place: str, answer: Answer) -> None:
        newest, timezone = max(entry.last for entry in entries), study.timezone(self._person)
        tail, features, situation = self._tail_for(newest), study.params.features, Situation()
        origin = day_start(local_day(newest, timezone), timezone)
        grid = Grid.of(origin, window_length_s=features.window_length_s, overlap=features.overlap)
        with self._apart("context"):
            self._surroundings.add(entries)
            committee = self._equipment.committee.get(study)
            situation = self._surroundings.at(newest, study, committee and committee.model)
        answer.time, answer.private = newest / SECOND, situation.private
        answer.context, answer.context_confidence = situation.context, situation.confidence
        tail.newest = max(tail.newest, newest)
        if not situation.private:
            new = self._recordings(study, entries)
            tail.add(new)
            with self._apart("watch for emergencies"):
                self._watch(study, tail, new, ", ".join(filter(None, [situation.place, place])), newest)
            with self._apart("activity"):
                self._label(study, tail, new, grid, situation, answer)
            with self._apart("sampling"):
                self._plan_sampling(study, origin, answer)
        tail.trim(grid)
        if tail is self._present:
            self.now = Now(**{name: getattr(answer, name) for name in Now.model_fields})

    @contextmanager
    def _apart(self, part: str) -> Iterator[None]:
        """A model that fails must cost neither the acknowledgement nor the watch for falls. It is logged once."""
        try:
            yield
            self._failed.discard(part)
        except Exception:
            if part not in self._failed:
                self._failed.add(part)
                _log.exception("A batch of %s is stored, but its %s failed.", self._person, part)

    def _tail_for(self, newest: int) -> Tail:
        """A backlog is labelled and watched too, without disturbing the present."""
        if newest > self._present.newest - KEPT_S * SECOND:
            return self._present
        if newest <= self._backlog.newest - KEPT_S * SECOND:
            self._backlog = Tail()
        return self._backlog

    def _recordings(self, study: Study, entries: Sequence[journal.Entry]) -> dict[str, Recording]:
        """As the nightly run will load them: in the stored unit."""
        new: dict[str, Recording] = {}
        for entry in entries:
            name, sensor = entry.sensor, study.params.sensors.get(entry.sensor)
            if sensor and sensor.kind == entry.kind in (*MOTION, "epochs"):
                rows = in_stored_unit(entry.recording(), sensor)
                new[name], self._moves = joined(new.get(name), rows), self._moves or entry.kind in MOTION
        return new

    def _watch(self, study: Study, tail: Tail, new: Mapping[str, Recording], place: str, newest: int) -> None:
        if place:
            note_place(self._database, self._person, place, newest / SECOND)
        self._ask_about(study, "fall", self._falls.falls(study.params, tail.streams, new))
        if tail is self._present:
            usual, timezone = self._equipment.usual_stillness, study.timezone(self._person)
            self._ask_about(study, "inactivity", self._stillness.unusual_since(new, lambda: usual.get(study), timezone))

    def _ask_about(self, study: Study, cause: Cause, times: list[int]) -> None:
        within_s = study.params.live.answer_within_s
        for instant in times:
            self._check_ins.ask(self._person, cause, instant / SECOND, answer_within_s=within_s)

    def _label(
        self, study: Study, tail: Tail, new: Mapping[str, Recording], grid: Grid, situation: Situation, answer: Answer
    ) -> None:
        if (champion := self._equipment.activity.get(study)) is None:
            return
        answer.model_version, trained = champion.version, champion.card.params
        choices = {trained["features"], *(["posture"] if trained.get("upright") else [])}
        guidance = None
        if situation.context and study.params.context.guidance:
            guidance = self._equipment.guidance.get(study)
            for plan in study.params.scenario(self._person).contexts.values():
                choices |= {plan.features or study.params.activity.system.features} if plan.has_own_model else set()
        if (windows := tail.windows(new, grid, choices) if self._moves else tail.epochs()) is None:
            return
        smoothing_s = study.params.live.smoothing_s
        labels = label_windows(windows, champion, situation, guidance, after=tail.settled, smoothing_s=smoothing_s)
        # Half a hop on, since a start does not survive being a number of seconds to the nanosecond.
        tail.settled = max([tail.settled, *(int(w.start * SECOND) + grid.hop // 2 for w in labels if w.settled)])
        answer.windows = labels
        if labels and labels[-1].end > tail.newest / SECOND - KEPT_S:
            answer.activity, answer.confidence = labels[-1].activity, labels[-1].confidence

    def _plan_sampling(self, study: Study, origin: int, answer: Answer) -> None:
        if policy := self._equipment.policy.get(study):
            spare = (
                (self._equipment.spare_sensors.get(study) or {}).get(answer.context, set()) if answer.context else ()
            )
            answer.sampling = timetable(
                policy, answer.activity, origin=origin / SECOND, spare=spare, always_on=watching_sensors(study.params)
            )
