"""Gives a person another id, with their data, models and history."""

from daywell.core.errors import UsageError
from daywell.core.files import read_json, remove, write_json
from daywell.delivery.audit.ledger import people_on_record
from daywell.delivery.audit.renaming import rename_files
from daywell.delivery.audit.runs import last_day_scored
from daywell.flows.launch import FLOWS, execute
from daywell.live.erasing import people_known
from daywell.live.renaming import rename_person
from daywell.storage.names import is_text
from daywell.storage.raw import is_litter
from daywell.storage.versions import scan
from daywell.study import Study
from daywell.tasks.data_cache import erase_indexes
from daywell.tasks.dvc_store import cached_objects
from daywell.tasks.idle import forget_finished
from daywell.tasks.locking import exclusive
from daywell.tasks.model_renaming import rename_models
from daywell.tasks.orchestration import erase_logs
from daywell.tasks.registry import model_name
from daywell.tasks.run import Run
from daywell.tasks.versioning import version_data


def rename(study: Study, old: str, new: str) -> list[str]:
    """Returns what failed while their results were built under the new id."""
    with exclusive(study):
        at_work = study.state / "renaming.json"
        if read_json(at_work) != [old, new]:
            _check(study, old, new)
        version_data(study.root)
        through = last_day_scored(study)
        forget_finished(study)
        write_json(at_work, [old, new])
        rename_models(study, old, new)
        rename_person(study, old, new)
        cached_objects(study.root).rename(old, new)
        erase_indexes(study, old)
        erase_logs(study, old)
        rename_files(study, old, new, lambda family: model_name(study, family, new))
        remove(at_work)
        run = Run(Study.open(study.root), version_data(study.root), through)
        if through is not None:
            execute(run, FLOWS)
    return run.errors()


def _check(study: Study, old: str, new: str) -> None:
    recorded = {*people_on_record(study), *people_known(study)}
    study.check_person(old, also=recorded)
    if (
        not new
        or new != new.strip()
        or is_litter(new)
        or not is_text(new)
        or not new.isprintable()
        or {*new} & {*"/\\"}
    ):
        raise UsageError(f"{new!r} cannot name a person's folder. Use no slash, and do not begin with a dot.")
    if len(new.encode()) > 200:
        raise UsageError("The new id is too long for a folder's name. Choose a shorter one.")
    # Where the folder has been moved by hand and no run has seen it, the rest can still follow.
    both_there = (study.raw / old).exists() and ((study.raw / new).exists() or (study.raw / new).is_symlink())
    if both_there or new in recorded or {old, new} <= set(study.params.people):
        raise UsageError(f"This study knows somebody named {new} already. Choose another id.")
    if out_of_reach := scan(study.root).out_of_reach:
        raise UsageError(f"{next(iter(out_of_reach.values()))} Nothing was renamed.")
