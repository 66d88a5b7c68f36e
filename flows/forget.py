"""Erases a person from everything that the study holds."""

from daywell.core.kinds import KINDS
from daywell.delivery.audit.erasure import erase_files
from daywell.delivery.audit.runs import last_day_scored
from daywell.flows.launch import FLOWS, execute
from daywell.live.erasing import erase_person
from daywell.storage.raw import walk
from daywell.study import Study
from daywell.tasks.alterations import promote
from daywell.tasks.data_cache import erase_from_cache, remotes
from daywell.tasks.idle import forget_finished
from daywell.tasks.locking import exclusive
from daywell.tasks.model_erasure import erase_models
from daywell.tasks.orchestration import erase_logs
from daywell.tasks.run import Run
from daywell.tasks.versioning import version_data


def forget(study: Study, person: str) -> tuple[list[str], list[str]]:
    """Returns what is out of reach, and what failed while the others' models were refitted."""
    with exclusive(study):
        erase_person(study, person)
        forget_finished(study)
        version_data(study.root)
        out_of_reach = [*erase_models(study, person), *erase_logs(study, person)]
        erase_from_cache(study, person)
        through = last_day_scored(study)
        erase_files(study, person)
        run = Run(Study.open(study.root), through=through)
        if any(walk(study.raw)):
            execute(run, FLOWS[:2])
            # A champion that learnt from this person goes, even where its successor is worse.
            promote(run.study, run.registered)
            execute(run, FLOWS[2:])
        else:
            version_data(study.root)
    out_of_reach += [f"The DVC remote {name}, if their files were pushed there." for name in remotes(study)]
    if any(KINDS[sensor.kind].storage == "none" for sensor in study.params.sensors.values()):
        out_of_reach.append("Sound of them in other people's folders, such as others/. Delete it and run again.")
    return [
        *out_of_reach,
        "Git history, where params.yaml may name them. It holds no recordings.",
        "Earlier versions of other people's models, which may have learnt from them. They stay in MLflow so that "
        "other people's history can be rebuilt.",
        "Backups, clones and copies of the study, exports, and notifications already sent.",
    ], run.errors()
