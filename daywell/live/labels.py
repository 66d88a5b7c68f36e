"""Labels that a wearer sends. They wait in the database, and sealing adds them to ``labels.csv``."""

import logging
import re
from collections.abc import Sequence

from daywell.core.clock import iso
from daywell.core.errors import DaywellError, describe
from daywell.ingest.labels import Label, add_labels, stored_labels
from daywell.live.database import Database
from daywell.study import Study

_log = logging.getLogger(__name__)

LABEL_NAME = re.compile(r"\w|[+-]\d[\w .]*$")
"""How a name begins, which keeps it from being a formula in the spreadsheet that opens ``labels.csv``."""


class ConflictError(DaywellError):
    """The request is well formed, but contradicts what is there."""


def accept_labels(study: Study, database: Database, person: str, labels: Sequence[Label]) -> None:
    """All or none. Saying the same again does no harm; another activity for the same time is refused."""
    known = _waiting(database, person)[1] + _in_file(study, person)
    for label in labels:
        for old in known:
            differs = old.activity and label.activity and old.activity != label.activity
            if differs and old.start < label.end and label.start < old.end:
                raise ConflictError(
                    f"The time from {iso(max(old.start, label.start), study.timezone(person))} is labelled "
                    f"{old.activity} already. Label other time, or have labels.csv corrected."
                )
        known.append(label)
    with database.transaction() as connection:
        connection.executemany(
            "INSERT OR IGNORE INTO labels SELECT NULL, ?, ?, ?, ?, ? "
            "WHERE EXISTS (SELECT 1 FROM reach WHERE person = ?)",
            [(person, *label, person) for label in labels],
        )


def seal_labels(study: Study, database: Database) -> None:
    for (person,) in database.read("SELECT DISTINCT person FROM labels"):
        newest, labels = _waiting(database, person)
        try:
            add_labels(study, person, labels)
        except (DaywellError, OSError) as error:
            _log.warning("%s Until then, %d live labels wait.", describe(error), len(labels))
        else:
            database.write("DELETE FROM labels WHERE person = ? AND id <= ?", person, newest)


def _waiting(database: Database, person: str) -> tuple[int, list[Label]]:
    rows = database.read("SELECT id, start, end, activity, context FROM labels WHERE person = ? ORDER BY id", person)
    return rows[-1]["id"] if rows else 0, [Label(*row[1:]) for row in rows]


def _in_file(study: Study, person: str) -> list[Label]:
    try:
        return stored_labels(study, person)
    except DaywellError:
        return []  # The wearer cannot mend the file, and their labels must not be lost for it.
