"""A researcher's own estimators. Naming one in ``params.yaml`` is what makes its package trusted."""

import sys
from pathlib import Path

from daywell.core.files import digest, file_md5
from daywell.params.activity import ActivityParams, is_plugin


def plugin_packages(params: ActivityParams) -> list[str]:
    names = [*params.system, *params.options]
    return sorted({name.replace(":", ".").partition(".")[0] for name in names if is_plugin(name)})


def admit_plugins(root: Path, params: ActivityParams) -> list[str]:
    """Let modules in the study's folder be imported, if any is named. Returns the packages."""
    packages = plugin_packages(params)
    if packages and str(root) not in sys.path:
        sys.path.append(str(root))
    return packages


def plugin_key(root: Path, params: ActivityParams) -> str:
    """A hash of the named code in the study's folder, so that editing it causes a training."""
    packages = plugin_packages(params)
    files = [file for name in packages for pattern in (f"{name}.py", f"{name}/**/*.py") for file in root.glob(pattern)]
    return digest([file_md5(file) for file in sorted(files)])


def link_plugins(root: Path, scratch: Path, params: ActivityParams) -> None:
    """Let a scratch study find the estimators that lie in another."""
    for package in plugin_packages(params):
        for name in (package, f"{package}.py"):
            if (root / name).exists():
                (scratch / name).symlink_to(root / name)
