"""Tables that mix people or sensors, whose rows must never become one recording."""

import pyarrow as pa
import pyarrow.compute as pc

from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.columns import Plan
from daywell.ingest.readers.tables.table import Batch, Table
from daywell.ingest.readers.tables.values import as_text


class RowFilter:
    def __init__(self, table: Table, plan: Plan, options: ReadOptions, notes: Notes) -> None:
        self._plan, self._header, self._person, self._notes = plan, table.header, options.person, notes
        self._sensors: set[str] = set()
        self._mixed = False
        if plan.person is not None:
            people: set[str] = set()
            for batch in table.batches({plan.person: pa.string()}):
                people |= _distinct(batch, plan.person)
            self._mixed = len(people) > 1
            if self._mixed:
                self._note_people(people, table.header[plan.person])

    def keep(self, batch: Batch) -> Batch:
        if self._mixed and self._person is not None and self._plan.person is not None:
            own = pc.equal(as_text(batch[self._plan.person]), self._person)
            batch = {place: column.filter(own) for place, column in batch.items()}
        if KINDS[self._plan.kind].sampled and (place := self._plan.splitter) is not None:
            self._sensors |= _distinct(batch, place)
            if len(self._sensors) > 1:
                raise UnreadableFileError(
                    f"its column {self._header[place]} mixes several sensors ({_some(self._sensors)}). Give each a "
                    "file of its own."
                )
        return batch

    def _note_people(self, people: set[str], column: str) -> None:
        found = f"its column {column} names {len(people):,} people ({_some(people)})"
        if self._person is None:
            self._notes.warn(f"{found}, whose rows are counted together here. Split it with daywell import cohort")
        elif self._person in people:
            self._notes.warn(f"{found}, and only the rows of {self._person} are read")
        else:
            raise UnreadableFileError(f"{found}. Split it with: daywell import cohort FILE.")


def _distinct(batch: Batch, place: int) -> set[str]:
    return set(pc.unique(as_text(batch[place])).to_pylist()) - {"", "Total"}


def _some(names: set[str]) -> str:
    return " ".join(", ".join(sorted(names)[:3]).split())[:80] + (", …" if len(names) > 3 else "")
