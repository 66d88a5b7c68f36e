"""A stage of ``dvc exp run``. Of the study, it changes only the metrics."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from daywell.core.files import digest, read_json, write_json
from daywell.delivery.audit.runs import code_version
from daywell.flows.launch import FLOWS, execute
from daywell.params.file import changed_keys
from daywell.stages import make_stage_folders
from daywell.storage.plugins import plugin_key
from daywell.study import Study
from daywell.tasks.experiments import experiment_study, note_params
from daywell.tasks.locking import exclusive
from daywell.tasks.run import Run
from daywell.tasks.summary import Summary, summarise
from daywell.tasks.versioning import git, version_data


def run_experiment(root: Path, flows: Sequence[str], through: date | None) -> Summary:
    note_params(root)
    if "train" in flows:
        _print_changed_keys(root)
    with exclusive(study := Study.open(root)), _without_addresses():
        version, code = version_data(root), (code_version(), plugin_key(root, study.params.activity))
        run = Run(experiment_study(study, digest(str(root), study.params, version, code)), version, through)
        # DVC skips a stage that it finds unchanged, but the experiment's own study needs them all.
        done = read_json(memo := run.study.state / "flows.json", [])
        names = [name for name in FLOWS[: FLOWS.index(flows[-1]) + 1] if name in flows or name not in done]
        execute(run, names)
        write_json(memo, [*done, *names] if not run.errors() else done)
        shutil.copytree(run.study.root / "metrics", root / "metrics", dirs_exist_ok=True, copy_function=shutil.copyfile)
        make_stage_folders(root)
        return summarise(run, scored="nightly" in flows)


def _print_changed_keys(root: Path) -> None:
    """DVC sets an experiment's values on top of those that the last one left in ``params.yaml``."""
    if committed := git(root, "show", "HEAD:./params.yaml", check=False):
        keys = changed_keys(root / "params.yaml", committed)
        print(f"This experiment differs from the last commit in: {', '.join(keys) or 'no parameter'}.")


@contextmanager
def _without_addresses() -> Iterator[None]:
    names = [name for name in os.environ if name.startswith(("DAYWELL_NOTIFY", "MLFLOW_TRACKING_URI"))]
    hidden = {name: os.environ.pop(name) for name in names}
    try:
        yield
    finally:
        os.environ.update(hidden)
