"""Git and DVC: the version of the raw data, and the commit that records it."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ruamel.yaml import YAML

from daywell.core.errors import DaywellError
from daywell.core.files import write_text
from daywell.params.file import make_readable_for_dvc
from daywell.scaffold import write_scaffold
from daywell.storage.permissions import close_to_others
from daywell.storage.versions import scan, take_in
from daywell.tasks.dvc_store import cached_objects, ignored_by_dvc, point_to
from daywell.tasks.experiments import inside_experiment, tried_params, withdraw_params

_RECORDED = (
    ".dvc/config",
    ".dvc/.gitignore",
    ".gitignore",
    "data/.gitignore",
    "data/raw.dvc",
    "dvc.yaml",
    "gx/expectations",
    "params.yaml",
    "study.json",
)
_FALLBACK_IDENTITY = {"user.name": "daywell", "user.email": "daywell@localhost"}
_DVC_CONFIG = """\
[core]
    check_update = false
    analytics = false
[cache]
    type = "reflink,copy"
"""
"""DVC must not ask a server for its newest version, nor link files: an edit would then corrupt its cache."""


def inside_dvc_stage() -> bool:
    """Whether ``dvc repro`` started this command. It then holds DVC's lock and has versioned the data."""
    return "DVC_STAGE" in os.environ


def version_data(root: Path) -> str:
    """Take ``data/raw`` into DVC's cache as it is, commit that with the parameters, and give its version.

    A folder that is not yet under Git and DVC is put under them.
    """
    if not inside_dvc_stage():
        _init(root)
        leave_experiment(root)
        make_readable_for_dvc(root / "params.yaml")
    version = take_in(root, found := scan(root), cached_objects(root), ignored_by_dvc(root))
    # DVC has versioned a stage's data itself, but without what lies behind links.
    if found.has_links and not inside_experiment():
        from daywell.stages import renew_stages

        renew_stages(root, has_links=True)
        point_to(root, version)
    if not inside_dvc_stage():
        point_to(root, version)
        _commit(root, f"Record data version {version.md5} and its parameters")
    close_to_others(root)
    return version.md5


def commit_metrics(root: Path) -> None:
    """They are the baseline against which DVC compares an experiment."""
    if not inside_dvc_stage():
        _commit(root, "Record the metrics of the run", ["metrics", "gx/expectations"])


def leave_experiment(root: Path) -> None:
    """An experiment's parameters count for the study only once somebody has committed them."""
    if tried_params(root).exists() and not inside_dvc_stage():
        withdraw_params(root, git(root, "show", "HEAD:./params.yaml", check=False))


def data_version(root: Path) -> str:
    pointer = root / "data" / "raw.dvc"
    if not pointer.is_file():
        raise DaywellError(f"{pointer} is missing, so the data has no version. Run: dvc add data/raw")
    return str(YAML(typ="safe").load(pointer)["outs"][0]["md5"])


def git_commit(root: Path) -> str:
    return git(root, "rev-parse", "--verify", "--quiet", "HEAD", check=False)


def git(root: Path, *arguments: str, check: bool = True) -> str:
    return _call("git", ["git", *arguments], root, check)


def dvc(root: Path, *arguments: str) -> str:
    # In a process of its own, DVC's logging and locks stay out of ours.
    return _call("dvc", [sys.executable, "-P", "-m", "dvc", *arguments], root, True)


def _init(root: Path) -> None:
    """Each step can be repeated, so one that was killed is finished by the next call."""
    write_scaffold(root)
    if not (root / ".dvc" / "config").is_file() or not git(root, "rev-parse", "--git-dir", check=False):
        _clear_git_locks(root)
        git(root, "init", "--quiet")
    if not (root / ".dvc" / "config").is_file():
        write_text(root / ".dvc" / ".gitignore", "/config.local\n/tmp\n/cache\n")
        write_text(root / ".dvc" / "config", _DVC_CONFIG)


def _commit(root: Path, message: str, recorded: Sequence[str] = _RECORDED) -> None:
    """Commit the study's own files and nothing else that the user may have staged."""
    at_work = root / ".daywell" / "committing"
    if at_work.exists():
        _clear_git_locks(root)
    paths = [path for path in recorded if (root / path).exists()]
    if paths and git(root, "--no-optional-locks", "status", "--porcelain", "--ignored", "--", *paths):
        unset = {key: value for key, value in _FALLBACK_IDENTITY.items() if not git(root, "config", key, check=False)}
        settings = [word for key, value in unset.items() for word in ("-c", f"{key}={value}")]
        write_text(at_work, "")
        try:
            git(root, "add", "--force", "--", *paths)
            git(root, *settings, "commit", "--quiet", "--message", message, "--", *paths)
        finally:
            at_work.unlink()
    at_work.unlink(missing_ok=True)


def _clear_git_locks(root: Path) -> None:
    """Only called where a run of ours was killed inside Git: any other lock is somebody else's."""
    for lock in [*(root / ".git").glob("*.lock"), *(root / ".git" / "refs").rglob("*.lock")]:
        lock.unlink()


def _call(tool: str, command: list[str], root: Path, check: bool) -> str:
    try:
        done = subprocess.run(
            command, cwd=root, capture_output=True, text=True, errors="replace", stdin=subprocess.DEVNULL
        )
    except FileNotFoundError:
        raise DaywellError(f"{tool} is not installed, and a study needs it. Install it and run again.") from None
    if check and done.returncode:
        cause = " ".join((done.stderr or done.stdout).partition("Having any troubles?")[0].split())
        raise DaywellError(f"{root}: {tool} failed: {cause}")
    return done.stdout.strip()
