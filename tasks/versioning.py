"""Git and DVC: the version of the raw data, and the commit that records it."""

import os
import subprocess
import sys
from pathlib import Path

from ruamel.yaml import YAML

from daywell.errors import DaywellError
from daywell.scaffold import write_scaffold

_RECORDED = (
    ".dvc/config",
    ".dvc/.gitignore",
    ".dvcignore",
    ".gitignore",
    "data/.gitignore",
    "data/raw.dvc",
    "dvc.yaml",
    "params.yaml",
    "study.json",
)
_FALLBACK_IDENTITY = {"user.name": "daywell", "user.email": "daywell@localhost"}


def init_study(root: Path, *, timezone: str = "UTC") -> None:
    """Put a folder under Git and DVC, adding only what it lacks."""
    write_scaffold(root, timezone=timezone)
    if not (root / ".git").exists() and not (root / ".dvc").is_dir():
        git(root, "init", "--quiet")
    if not (root / ".dvc" / "config").is_file():
        dvc(root, "init", "--force")
        # DVC would otherwise ask a server for its newest version. Links would let an edit corrupt its cache.
        settings = "[core]\n    check_update = false\n    analytics = false\n[cache]\n    type = reflink,copy\n"
        (root / ".dvc" / "config").write_text(settings, encoding="utf-8")


def inside_dvc_stage() -> bool:
    """Whether ``dvc repro`` started this command. It then holds DVC's lock and has versioned the data."""
    return "DVC_STAGE" in os.environ


def version_data(root: Path) -> str:
    """Have DVC take in ``data/raw`` as it is, commit that with the parameters, and give its version."""
    if not inside_dvc_stage():
        init_study(root)
        dvc(root, "add", "data/raw")
        _commit(root, f"Record data version {data_version(root)} and its parameters")
    return data_version(root)


def data_version(root: Path) -> str:
    pointer = root / "data" / "raw.dvc"
    if not pointer.is_file():
        raise DaywellError(f"{pointer} is missing, so the data has no version. Run: dvc add data/raw")
    return str(YAML(typ="safe").load(pointer)["outs"][0]["md5"])


def git(root: Path, *arguments: str, check: bool = True) -> str:
    return _call("git", ["git", *arguments], root, check)


def dvc(root: Path, *arguments: str) -> str:
    # In a process of its own, DVC's logging and locks stay out of ours.
    return _call("dvc", [sys.executable, "-P", "-m", "dvc", *arguments], root, True)


def _commit(root: Path, message: str) -> None:
    """Commit the study's own files and nothing else that the user may have staged."""
    paths = [path for path in _RECORDED if (root / path).exists()]
    if not git(root, "status", "--porcelain", "--ignored", "--", *paths):
        return
    unset = {key: value for key, value in _FALLBACK_IDENTITY.items() if not git(root, "config", key, check=False)}
    settings = [word for key, value in unset.items() for word in ("-c", f"{key}={value}")]
    git(root, "add", "--force", "--", *paths)
    git(root, *settings, "commit", "--quiet", "--message", message, "--", *paths)


def _call(tool: str, command: list[str], root: Path, check: bool) -> str:
    try:
        done = subprocess.run(command, cwd=root, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    except FileNotFoundError:
        raise DaywellError(f"{tool} is not installed, and a study needs it. Install it and run again.") from None
    if check and done.returncode:
        raise DaywellError(f"{root}: {tool} failed: {' '.join((done.stderr or done.stdout).split())}")
    return done.stdout.strip()
