"""What a clock showed, as instants: for a device's own clock, and for a table in local time."""

from itertools import pairwise

import numpy as np

from daywell.core.clock import HOUR, MINUTE, wall_times
from daywell.core.kinds import KINDS
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.times import DAY, offset_at


def device_offset(
    first: int, options: ReadOptions, notes: Notes, *, stated: int | None = None, set_at: int | None = None
) -> int:
    """The one offset from UTC of a clock that runs straight on when the clocks around it change.

    It is the offset that the file states, unless the user named the clock's zone. Otherwise it is that zone's
    offset when the clock was set, or at the ``first`` sample.
    """
    if set_at is None or not 0 <= first - set_at < 60 * DAY:
        set_at = first
    offset = offset_at(set_at, options.clock_zone)
    if stated is not None and abs(stated) <= 14 * HOUR:
        if options.clock_timezone is None or stated in (offset, offset_at(first - 30 * DAY, options.clock_zone)):
            notes.warn(f"the device's clock was set to {utc_name(stated)}, as the file states")
            notes.stated_offset = stated
            return stated
        notes.warn(f"the file puts its clock at {utc_name(stated)}, but the zone {options.clock_zone} was given for it")
    notes.warn(
        f"the device's clock is taken to run at {utc_name(offset)} ({options.clock_zone}) throughout. If it was set "
        f"elsewhere, set {options.setting('timezone')}"
    )
    return offset


def utc_name(offset: int) -> str:
    hours, minutes = divmod(abs(offset) // MINUTE, 60)
    return f"UTC{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}"


def readings(wall: np.ndarray, timezone: str) -> tuple[np.ndarray, np.ndarray]:
    """Each local time as an instant, by the offset before a nearby change of the clocks and by that after it.

    The first is the lesser in a repeated hour, the greater in a skipped one, and otherwise they are equal.
    """
    low, high = int(wall.min()), int(wall.max())
    if high - low < 10 * DAY and (offset := offset_at(low - DAY, timezone)) == offset_at(high + DAY, timezone):
        time = wall - offset
        return time, time

    def offset_of(time: np.ndarray) -> np.ndarray:
        return wall_times(time, timezone) - time

    before, after = wall - offset_of(wall - DAY), wall - offset_of(wall + DAY)
    holds_before, holds_after = before + offset_of(before) == wall, after + offset_of(after) == wall
    return np.where(holds_after & ~holds_before, after, before), np.where(holds_before & ~holds_after, before, after)


class LocalClock:
    """Follows one table through the nights when clocks change, chunk by chunk.

    A repeated hour is in its second pass once the times have stepped back. A steady signal that runs through a
    skipped hour, or only once through a repeated one, was stamped by a device's clock, and keeps its offset.
    """

    def __init__(self, kind: str, options: ReadOptions, notes: Notes, offset: int | None = None) -> None:
        self._kind, self._zone, self._notes = kind, options.clock_zone, notes
        self._fixed, self._follows = offset, options.follows_local_time
        self._setting = options.setting("timezone")
        self._last: int | None = None
        self._second_pass = False
        self._entered = False
        """Whether the signal ran without a break into the repeated hour that it is in."""
        self._inside: int | None = None
        """The earlier offset, while the last row lies in a repeated hour."""

    def instants(self, wall: np.ndarray) -> np.ndarray:
        if self._fixed is not None or not len(wall):
            return wall - (self._fixed or 0)
        early, late = readings(wall, self._zone)
        if early is not late and np.sum(wall[1:] < wall[:-1]) > max(1, int(np.sum(wall[1:] > wall[:-1]))):
            return self.instants(wall[::-1])[::-1]
        time = early if early is late and self._inside is None else self._through_changes(wall, early, late)
        self._last = int(wall[-1])
        return time

    def _through_changes(self, wall: np.ndarray, early: np.ndarray, late: np.ndarray) -> np.ndarray:
        sampled, time = KINDS[self._kind].sampled, early.copy()
        steps = np.diff(wall, prepend=wall[0] - DAY if self._last is None else self._last)
        unbroken = (steps >= 0) & (steps <= MINUTE)
        change = np.sign(late - early)
        edges = [0, *(np.flatnonzero((np.diff(change) != 0) | (steps[1:] > 6 * HOUR)) + 1).tolist(), len(wall)]
        for first, last in pairwise(edges):
            offset = int(wall[first] - early[first])
            if change[first] > 0:
                if self._inside is None or steps[first] > 6 * HOUR:
                    self._second_pass, self._entered, steps[first] = False, bool(unbroken[first]), DAY
                self._inside = offset
                limit = -MINUTE if sampled else 0 if self._kind != "epochs" or last - first != 2 else 1
                second = np.logical_or.accumulate(steps[first:last] < limit) | self._second_pass
                self._second_pass = bool(second[-1])
                if sampled and last < len(wall) and unbroken[last] and not (self._second_pass or self._entered):
                    second[:] = True  # It began in the second pass.
                time[first:last] = np.where(second, late[first:last], early[first:last])
                if self._second_pass:
                    self._notes.warn("the local times repeat an hour when the clocks go back, and both hours are kept")
                elif first == 0 and last == len(wall) and self._last is None:
                    self._notes.warn("it lies within the hour that the clocks repeat, and is read as its first pass")
                continue
            inside, self._inside = self._inside, None
            if inside is not None and sampled and unbroken[first] and self._entered and not self._second_pass:
                return self._straight_on(time, wall, first, inside)
            if inside is not None and self._kind == "epochs" and self._entered and not self._second_pass:
                self._notes.warn(
                    "the hour that the clocks repeat is there only once, so its second pass is a gap. If the device's "
                    f"clock did not change, set {self._setting} to a zone without summer time"
                )
            if change[first] < 0 and (sampled or (self._kind == "epochs" and last - first > 1 and not self._follows)):
                return self._straight_on(time, wall, first, offset)
            if change[first] < 0:
                self._notes.warn("a time in the hour that the clocks skip is read as if they had not yet changed")
        return time

    def _straight_on(self, time: np.ndarray, wall: np.ndarray, first: int, offset: int) -> np.ndarray:
        self._notes.warn(
            f"the times run straight through a change of the clocks, so they are kept at {utc_name(offset)}"
        )
        self._fixed, time[first:] = offset, wall[first:] - offset
        return time
