"""Computes an earlier run again in a scratch folder, and compares."""

from dataclasses import dataclass, field
from pathlib import Path

from prefect import flow

from daywell.core.errors import DaywellError
from daywell.core.files import write_text
from daywell.delivery.audit.comparison import compare_with_history
from daywell.delivery.audit.erasure import erasures_since
from daywell.delivery.audit.ledger import damaged_entries, people_on_record, state_after
from daywell.delivery.audit.runs import RunRecord, code_version
from daywell.flows.nightly import compute_results
from daywell.flows.prepare import prepare
from daywell.params.file import to_yaml
from daywell.storage.plugins import link_plugins
from daywell.study import Study
from daywell.tasks.connection import connected
from daywell.tasks.data_cache import restore_files
from daywell.tasks.downloading import copy_recorded
from daywell.tasks.people import each_person
from daywell.tasks.run import Run


@dataclass
class Verdict:
    differences: dict[str, list[str]]
    """For each person who was compared."""
    explanations: list[str] = field(default_factory=list)


@flow(validate_parameters=False)
def reproduce(study: Study, record: RunRecord, scratch: Path) -> Verdict:
    run = Run(_restore(study, record, scratch), record.data_version, record.through)
    prepare(run)
    compute_results(run)
    scored = [person for person in run.people() if person not in record.failed_people]
    differences = each_person(run, compare_with_history, study, record.id, people=scored)
    verdict = Verdict(differences | {person: [failure.message] for person, failure in run.failures.items()})
    if record.code_version != code_version():
        verdict.explanations.append(f"The run used daywell {record.code_version}, and this is {code_version()}.")
    if erased := erasures_since(study, record.id):
        verdict.explanations.append(
            f"People forgotten since this run: {erased}. Their days were part of the population that scores "
            "borrow from, and cannot be restored."
        )
    damaged = (path for person in scored for path in damaged_entries(study, person) if path.stem <= record.id)
    verdict.explanations += [f"{path} is damaged. Copy it back from a backup." for path in damaged]
    return verdict


def _restore(study: Study, record: RunRecord, scratch: Path) -> Study:
    """The run's parameters, raw files and champions."""
    write_text(scratch / "params.yaml", to_yaml(record.params))
    copy = Study.open(scratch)
    copy.raw.mkdir(parents=True)
    link_plugins(study.root, scratch, copy.params.activity)
    with connected(study) as client:
        for person in people_on_record(study):
            then = state_after(study, person, record.id)
            files = {name: file["md5"] for name, file in then["files"].items() if file["md5"]}
            if missing := restore_files(study, files, copy.raw):
                raise DaywellError(
                    f"{missing[0]} is no longer in DVC's cache as run {record.id} read it. "
                    "If a remote holds it, run: dvc fetch --all-commits"
                )
            for family, model in then["models"].items():
                copy_recorded(client, model, copy.model_store(person, family).folder / "champion")
    return copy
