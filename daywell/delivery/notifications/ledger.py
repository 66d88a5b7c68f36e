"""What has been sent about a person, and what is still owed.

It records what happened and cannot be derived again, so it lives apart from the derived data.
"""

from collections.abc import Container
from dataclasses import dataclass, field
from pathlib import Path

from daywell.core.files import read_json, write_json
from daywell.delivery.notifications.notices import Notice
from daywell.study import Study


def ledger_folder(study: Study) -> Path:
    """It holds a folder for each person, and beside them what is about nobody in particular."""
    return study.state / "sent"


@dataclass
class Entry:
    subject: str
    first: int
    last: int
    reached: list[str] = field(default_factory=list)
    """Hashes of the addresses that took it."""
    owed: bool = True


class Ledger:
    def __init__(self, study: Study, person: str) -> None:
        self._path = ledger_folder(study) / person / "notices.json"
        self._entries = [Entry(**entry) for entry in read_json(self._path, [])]

    def find(self, notice: Notice) -> Entry | None:
        for entry in self._entries:
            if entry.subject == notice.subject and entry.first <= notice.last and notice.first <= entry.last:
                return entry
        return None

    def add(self, notice: Notice) -> Entry:
        self._entries.append(Entry(notice.subject, notice.first, notice.last))
        return self._entries[-1]

    def drop(self, subjects: Container[str]) -> None:
        """Of a state that has ended, so that it is news if it comes again."""
        self._entries = [entry for entry in self._entries if entry.subject not in subjects]

    def save(self) -> None:
        if self._entries or self._path.exists():
            write_json(self._path, self._entries)
