"""A study's data are for its owner and group."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from stat import S_IMODE, S_IRWXO

_PRIVATE = ("data", "history", "models", "reports", ".daywell", ".dvc/cache", ".git", "gx", "params.yaml")


def close_to_others(root: Path) -> None:
    """Closing a folder closes all below it, also what an earlier release or a user put there."""
    for name in _PRIVATE:
        close(root / name)


def close(path: Path) -> None:
    with suppress(OSError):  # It may be missing, a colleague's, or on a share without modes.
        if (mode := S_IMODE(path.stat().st_mode)) & S_IRWXO:
            path.chmod(mode & ~S_IRWXO)


@contextmanager
def private_files() -> Iterator[None]:
    """What this process and its children create meanwhile. The group's rights stay as the user's umask has them."""
    before = os.umask(0o077)
    os.umask(before | S_IRWXO)
    try:
        yield
    finally:
        os.umask(before)
