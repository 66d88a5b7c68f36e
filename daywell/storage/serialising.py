"""Estimators as skops files. Unlike a pickle, such a file can only name types that are trusted here."""

from pathlib import Path
from typing import Any

from daywell.core.errors import DaywellError
from daywell.params.file import load_params
from daywell.storage.plugins import admit_plugins

_TRUSTED = frozenset({"numpy.dtype", "sklearn.tree._tree.Tree"})


def save_model(model: Any, path: Path) -> None:
    import skops.io  # It imports all of scikit-learn, which most steps can do without.

    skops.io.dump(model, path)


def load_model(path: Path) -> Any:
    import skops.io

    return skops.io.load(path, trusted=trusted_types(path))


def trusted_types(path: Path) -> list[str]:
    """The types in a file that skops does not know: our own, a fixed list and the user's. Any other is refused."""
    import skops.io

    names = skops.io.get_untrusted_types(file=path)
    foreign = [name for name in names if name not in _TRUSTED and not name.startswith("daywell.")]
    packages = _named_packages(path) if foreign else []
    if refused := [name for name in foreign if name.partition(".")[0] not in packages]:
        raise DaywellError(
            f"{path}: the model holds {refused[0]}, which is not trusted. Train it again, or name the type under "
            "activity.options in params.yaml."
        )
    return names


def _named_packages(path: Path) -> list[str]:
    """Those of the user's own estimators in the study that holds this file, and the scikit-learn they build on."""
    root = next((folder for folder in path.parents if (folder / "params.yaml").is_file()), None)
    packages = admit_plugins(root, load_params(root / "params.yaml").activity) if root else []
    return [*packages, "sklearn"] if packages else []
