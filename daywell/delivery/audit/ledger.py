"""``history/people/<person>/<run>.json``: what a run changed for one person. Entries are only ever added.

A person's state has sections, each a mapping. An entry holds just the keys that changed, with ``None`` for
one that went, so the state after any run is the entries up to it, laid over each other.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from daywell.core.files import read_json, write_text
from daywell.study import Study

State = dict[str, dict[str, Any]]


def ledger_folder(study: Study, person: str = "") -> Path:
    return study.history / "people" / person


def people_on_record(study: Study) -> list[str]:
    return sorted(path.name for path in ledger_folder(study).glob("[!.]*"))


def entries(study: Study, person: str) -> Iterator[tuple[str, State]]:
    """A damaged one is left out. The next run's entry then holds whatever the others lack."""
    return ((path.stem, entry) for path in _paths(study, person) if (entry := read_json(path)) is not None)


def damaged_entries(study: Study, person: str) -> list[Path]:
    return [path for path in _paths(study, person) if read_json(path) is None]


def _paths(study: Study, person: str) -> list[Path]:
    return sorted(ledger_folder(study, person).glob("*.json"), key=lambda path: path.stem)


def apply(state: State, entry: State) -> None:
    for section, changes in entry.items():
        for key, value in changes.items():
            if value is None:
                state[section].pop(key, None)
            else:
                state[section][key] = value


def state_after(study: Study, person: str, run_id: str | None = None) -> State:
    """After that run, or after the latest."""
    state: State = defaultdict(dict)
    for name, entry in entries(study, person):
        if run_id is None or name <= run_id:
            apply(state, entry)
    return state


def difference(before: State, after: State) -> State:
    changes = {}
    for section in sorted({*before, *after}):
        old, new = before.get(section, {}), after.get(section, {})
        changes[section] = {key: new.get(key) for key in sorted({*old, *new}) if old.get(key) != new.get(key)}
    return {section: changed for section, changed in changes.items() if changed}


def add_entry(study: Study, person: str, run_id: str, entry: State) -> None:
    write_text(ledger_folder(study, person) / f"{run_id}.json", json.dumps(entry, separators=(",", ":")))
