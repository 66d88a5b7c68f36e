"""One person, live: each batch in, and an answer out."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np

from daywell.core.clock import SECOND, day_start, local_day
from daywell.core.kinds import MOTION
from daywell.core.recording import Recording
from daywell.core.signals.windows import Grid
from daywell.live import journal
from daywell.live.answers import Answer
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
from daywell.study import Study

_log = logging.getLogger(__name__)


class Monitor:
    """For one thread at a time."""

    def __init__(self, study: Study, database: Database, person: str) -> None:
        self._database, self._person, self._check_ins = database, person, CheckIns(database)
        self._equipment, self._surroundings = Equipment(study, person), Surroundings(person)
        self._falls, self._stillness = FallWatch(), StillnessWatch(database, person)
        self._present, self._backlog = Tail(), Tail()
        self._moves = False
        """Whether they send raw motion. If not, their epochs are their windows."""
        self._failed: set[str] = set()

    def resume(self, study: Study) -> tuple[Answer, float] | None:
        """After a start: load the models, and go over the last batches, since a fall may straddle the break.

        Gives the answer to those batches, and when the last of them came.
        """
        self._equipment.load(study)
        entries, received = journal.latest(self._database, self._person, KEPT_S * SECOND)
        if not entries:
            return None
        answer, self._present.settled = self.observe(study, entries), 0
        return answer, received

    def rehearse(self, study: Study) -> bool:
        """Label some noise, so that no real batch waits for imports and compiled code. Says whether it could."""
        times, noise = np.arange(1000) * (SECOND // 25), np.random.default_rng(0).random((3, 1000), np.float32)
        new = {
            name: Recording(sensor.kind, times, dict(zip("xyz", noise, strict=True)))
            for name, sensor in study.params.sensors.items()
            if sensor.kind in MOTION
        }
        tail, grid = Tail(), Grid.of(0, window_length_s=2.56, overlap=0.5)
        tail.add(new)
        with self._apart("activity"):
            champion = self._equipment.activity.get(study)
            if champion and (windows := tail.windows(new, grid, champion.feature_choices)) is not None:
                champion.model.label(windows)
                return True
        return False

    def notice_silence(self, study: Study) -> None:
        self._ask_about(study, "fall", self._falls.falls_before_silence())

    def observe(self, study: Study, entries: Sequence[journal.Entry], place: str = "") -> Answer:
        """``entries`` are in the journal already. ``place`` is where the device says it is."""
        newest, timezone = max(entry.last for entry in entries), study.timezone(self._person)
        tail, features, situation = self._tail_for(newest), study.params.features, Situation()
        origin = day_start(local_day(newest, timezone), timezone)
        grid = Grid.of(origin, window_length_s=features.window_length_s, overlap=features.overlap)
        with self._apart("context"):
            self._surroundings.add(entries)
            committee = self._equipment.committee.get(study)
            situation = self._surroundings.at(newest, study, committee and committee.model)
        answer = Answer(time=newest / SECOND, private=situation.private)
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
        return answer

    @contextmanager
    def _apart(self, part: str) -> Iterator[None]:
        """A model that fails must cost neither the acknowledgement nor the watch for falls. It is logged once."""
        try:
            yield
            self._failed.discard(part)
        except Exception:
            if part not in self._failed:
                self._failed.add(part)
                _log.exception("%s: the data is stored, but its %s failed.", self._person, part)

    def _tail_for(self, newest: int) -> Tail:
        """A backlog is labelled and watched too, without disturbing the present."""
        if newest > self._present.newest - KEPT_S * SECOND:
            return self._present
        if newest <= self._backlog.newest - KEPT_S * SECOND:
            self._backlog = Tail()
        return self._backlog

    def _recordings(self, study: Study, entries: Sequence[journal.Entry]) -> dict[str, Recording]:
        """As the nightly run will load them: in the stored unit, and calibrated."""
        calibrations, new = self._equipment.calibrations.get(study) or {}, dict[str, Recording]()
        for entry in entries:
            name, sensor = entry.sensor, study.params.sensors.get(entry.sensor)
            if sensor and sensor.kind == entry.kind in (*MOTION, "epochs"):
                rows = in_stored_unit(entry.recording(), sensor)
                if name in calibrations and len(rows.channels) == 3:
                    rows = calibrations[name].apply(rows)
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
        answer.model_version, choices, guidance = champion.version, champion.feature_choices, None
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
