"""Estimators as skops files. Unlike a pickle, such a file can only name types that are trusted here."""

from pathlib import Path
from typing import Any

from daywell.errors import DaywellError

_TRUSTED = frozenset({"numpy.dtype", "sklearn.tree._tree.Tree"})


def save_model(model: Any, path: Path) -> None:
    import skops.io  # It imports all of scikit-learn, which most steps can do without.

    skops.io.dump(model, path)


def load_model(path: Path) -> Any:
    import skops.io

    return skops.io.load(path, trusted=trusted_types(path))


def trusted_types(path: Path) -> list[str]:
    """The types in a file that skops does not know: our own, and a fixed list. Any other is refused."""
    import skops.io

    names = skops.io.get_untrusted_types(file=path)
    if foreign := [name for name in names if name not in _TRUSTED and not name.startswith("daywell.")]:
        raise DaywellError(f"{path}: the model holds {foreign[0]}, which is not trusted. Train it again.")
    return names
