"""Erases a person from a study's own files, and counts erasures without saying whose they were."""

from daywell.core.files import read_json, remove, write_json
from daywell.delivery.audit.ledger import ledger_folder
from daywell.delivery.audit.runs import load_run, new_run_id, run_ids
from daywell.delivery.notifications.ledger import ledger_folder as notifications_folder
from daywell.params.file import remove_params
from daywell.steps.housekeeping import person_folders
from daywell.study import Study


def erase_files(study: Study, person: str) -> None:
    """Their history goes last: while it stands, an erasure that was interrupted can be asked for again."""
    remove(study.raw / person)
    for folder in person_folders(study):
        remove(folder / person)
    remove(study.models / "population")
    remove(study.reports)
    remove(study.state / "settled.json")  # In format 1, the last run's summary.
    remove(notifications_folder(study) / person)
    _erase_parameters(study, person)
    for record in (load_run(study, run_id) for run_id in run_ids(study)):
        record.params.get("people", {}).pop(person, None)
        record.failed_people = [name for name in record.failed_people if name != person]
        record.save(study)
    log = study.history / "erasures.json"
    write_json(log, [*read_json(log, []), new_run_id(study)])
    remove(ledger_folder(study, person))


def erasures_since(study: Study, run_id: str) -> int:
    return sum(moment > run_id for moment in read_json(study.history / "erasures.json", []))


def _erase_parameters(study: Study, person: str) -> None:
    if person in study.params.people:
        remove_params(study.root / "params.yaml", "people", person)
