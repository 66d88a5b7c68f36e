"""Where DVC keeps a study's files, and the pointer to their present version."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from daywell.core.errors import DaywellError
from daywell.core.files import write_text
from daywell.params.file import to_yaml
from daywell.storage.objects import Objects
from daywell.storage.versions import Version


def dvc_config(root: Path) -> Any:
    from dvc.config import Config, ConfigError

    try:
        return Config(str(root / ".dvc"))
    except ConfigError as error:
        raise DaywellError(f"{root / '.dvc' / 'config'}: {error}. Correct it.") from None


def cached_objects(root: Path) -> Objects:
    return Objects(Path(dvc_config(root)["cache"].get("dir") or root / ".dvc" / "cache", "files", "md5"), _copy)


def ignored_by_dvc(root: Path) -> Callable[[Path], bool]:
    if not any((folder / ".dvcignore").exists() for folder in (root, root / "data")):
        return lambda _: False
    from dvc.fs import localfs
    from dvc.ignore import DvcIgnoreFilter

    rules = DvcIgnoreFilter(localfs, str(root))
    return lambda path: bool(rules.is_ignored_file(str(path)))


def point_to(root: Path, version: Version) -> None:
    """Write ``data/raw.dvc``. What the user has added to it stays."""
    pointer, out = root / "data" / "raw.dvc", {**version._asdict(), "hash": "md5", "path": "raw"}
    try:
        document = YAML().load(pointer)
        document["outs"][0].update(out)
    except (FileNotFoundError, YAMLError, TypeError, LookupError, AttributeError):
        document = {"outs": [out]}
    write_text(pointer, to_yaml(document))


def _copy(source: Path, target: Path) -> None:
    """Where the file system can, the two share their blocks until one is changed."""
    if source.stat().st_size > 1 << 20:
        from dvc.fs import system

        with suppress(OSError):
            system.reflink(str(source), str(target))
            return
    shutil.copyfile(source, target)
