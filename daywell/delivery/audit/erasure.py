"""Erases a person from a study's own files, and counts erasures without saying whose they were."""

from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from daywell.core.files import file_md5, read_json, remove, write_json
from daywell.delivery.audit.ledger import entries, ledger_folder, people_on_record
from daywell.delivery.audit.runs import load_run, new_run_id, run_ids
from daywell.delivery.notifications.ledger import ledger_folder as notifications_folder
from daywell.params.file import remove_params
from daywell.steps.housekeeping import person_folders
from daywell.storage.objects import Objects
from daywell.storage.raw import is_litter, walk
from daywell.study import Study

_EMPTY = "d41d8cd98f00b204e9800998ecf8427e"


def erase_files(study: Study, person: str) -> None:
    """Their history goes last: while it stands, an erasure that was interrupted can be asked for again."""
    remove(study.raw / person)
    erase_derived(study, person)
    remove(notifications_folder(study) / person)
    _erase_parameters(study, person)
    for record in (load_run(study, run_id) for run_id in run_ids(study)):
        record.params.get("people", {}).pop(person, None)
        record.failed_people = [name for name in record.failed_people if name != person]
        record.save(study)
    remove(ledger_folder(study, person))


def erase_derived(study: Study, person: str) -> None:
    """What is theirs, and what is everyone's and may name them."""
    for folder in person_folders(study):
        remove(folder / person)
    remove(study.models / "population")
    remove(study.reports)
    remove(study.state / "settled.json")  # In format 1, the last run's summary.


def recorded_files(study: Study, person: str) -> set[tuple[str, str]]:
    """The name and hash of every file that a run has read for them."""
    files = (entry.get("files", {}) for _, entry in entries(study, person))
    return {(name, file["md5"]) for some in files for name, file in some.items() if file and file["md5"]}


def former_names(study: Study, person: str, objects: Objects) -> list[str]:
    """Ids that have no folder any more, and most of whose recordings became this person's: a folder moved by hand."""
    gone = set(people_on_record(study)) - set(study.people())
    files = set().union(*(recorded_files(study, name) for name in (person, *gone)))
    for _, listing in objects.listings():
        files.update(listing.items())
    for path in walk(study.raw / person):  # No run may have seen them here yet.
        with suppress(OSError):
            files.add((path.relative_to(study.raw).as_posix(), file_md5(path) if path.is_file() else _EMPTY))
    recordings: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for name, md5 in files:
        owner, *below = name.split("/")
        # People can have the same labels, the same recordings of others, and the same empty file.
        if len(below) > 1 and below[1].lower() != "others" and md5 != _EMPTY and not any(map(is_litter, below)):
            recordings[owner]["/".join(below)].add(md5)
    names, candidates = [person], sorted(set(recordings) - {person, *study.people()})
    for name in names:  # It grows: a former name may have had one too.
        theirs = set().union(*recordings[name].values())
        for other in candidates:
            shared = sum(bool(versions & theirs) for versions in recordings[other].values())
            if other not in names and shared > len(recordings[other]) / 2:
                names.append(other)
    return sorted(names[1:])


def linked_from(study: Study, person: str) -> list[Path]:
    """What their folder only points to. It lies outside the study, which does not delete it."""
    top = study.raw / person
    paths = [top] if top.is_symlink() else sorted(top.rglob("*"))
    return [path.parent / path.readlink() for path in paths if path.is_symlink()]


def count_erasure(study: Study) -> None:
    log = study.history / "erasures.json"
    write_json(log, [*read_json(log, []), new_run_id(study)])


def erasures_since(study: Study, run_id: str) -> int:
    return sum(moment > run_id for moment in read_json(study.history / "erasures.json", []))


def _erase_parameters(study: Study, person: str) -> None:
    if person in study.params.people:
        remove_params(study.root / "params.yaml", "people", person)
