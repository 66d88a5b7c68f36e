"""Erases a person from everything that the study holds."""

from daywell.core.kinds import KINDS
from daywell.delivery.audit.erasure import count_erasure, erase_files, former_names, linked_from, recorded_files
from daywell.delivery.audit.runs import last_day_scored
from daywell.flows.launch import FLOWS, execute
from daywell.live.erasing import erase_person
from daywell.storage.raw import walk
from daywell.study import Study
from daywell.tasks.alterations import promote
from daywell.tasks.data_cache import erase_indexes, remotes
from daywell.tasks.dvc_store import cached_objects
from daywell.tasks.idle import forget_finished
from daywell.tasks.locking import exclusive
from daywell.tasks.model_erasure import erase_models
from daywell.tasks.orchestration import erase_logs
from daywell.tasks.run import Run
from daywell.tasks.versioning import version_data


def forget(study: Study, person: str) -> tuple[list[str], list[str]]:
    """Returns what is out of reach, and what failed while the others' models were refitted."""
    with exclusive(study):
        version_data(study.root)
        objects, through = cached_objects(study.root), last_day_scored(study)
        # Their present name goes last: it is what the earlier ones are found by.
        names = [*former_names(study, person, objects), person]
        out_of_reach = [
            f"{target}, which their folder linked to. Delete it there." for target in linked_from(study, person)
        ]
        for name in names:  # MLflow is what may refuse, and then nothing has been erased yet.
            out_of_reach += erase_models(study, name)
        forget_finished(study)
        count_erasure(study)
        for name in names:
            erase_person(study, name)
            out_of_reach += erase_logs(study, name)
            objects.erase({name}, also={md5 for _, md5 in recorded_files(study, name)})
            erase_indexes(study, name)
            erase_files(study, name)
        run = Run(Study.open(study.root), version_data(study.root), through)
        if any(walk(study.raw)):
            execute(run, FLOWS[:2])
            # A champion that learnt from this person goes, even where its successor is worse.
            promote(run.study, run.registered)
            execute(run, FLOWS[2:])
    out_of_reach += [f"The DVC remote {name}, if their files were pushed there." for name in remotes(study)]
    if any(KINDS[sensor.kind].storage == "none" for sensor in study.params.sensors.values()):
        out_of_reach.append("Sound of them in other people's folders, such as others/. Delete it and run again.")
    return [
        *dict.fromkeys(out_of_reach),
        "Git history, where params.yaml may name them. It holds no recordings.",
        "Earlier versions of other people's models, which may have learnt from them. They stay in MLflow so that "
        "other people's history can be rebuilt.",
        "Backups, until daywell backup next writes to them.",
        "Clones and copies of the study, exports, and notifications already sent.",
    ], run.errors()
