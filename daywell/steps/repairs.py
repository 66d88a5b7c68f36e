"""Finds derived files that are damaged and removes them, so that their steps build them again."""

import os
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from daywell.core.files import file_md5, read_json, remove
from daywell.storage import corrections
from daywell.storage.clean import load_source, piece_files
from daywell.storage.models import CARD_FILE, StoredModel
from daywell.storage.partitions import DamagedFileError, read_parquet
from daywell.storage.tables import TABLES
from daywell.study import Study


def remove_damaged(study: Study, *, since_ns: int = 0, people: Sequence[str] = ("",)) -> list[Path]:
    """Check what was written after ``since_ns``, of these people or else of everyone. Returns what was removed."""
    tables = (study.features, study.interims, *(study.results / name for name in TABLES))
    models = [study.models / "population", *(study.models / "people" / person for person in people)]
    sources = {
        study.clean.joinpath(*path.relative_to(study.clean).parts[:2])
        for person in people
        for path in _written(study.clean / person, since_ns, folders=True)
        if len(path.relative_to(study.clean).parts) >= 2
    }
    cards = {
        folder
        for top in models
        for path in _written(top, since_ns)
        if ((folder := path.parent) / CARD_FILE).exists() and not folder.name.startswith(".")
    }
    files = (
        path
        for top in (*tables, study.reports / "people")
        for person in people
        for path in _written(top / person, since_ns)
    )
    damaged = [
        *(path for path in _written(study.models / "population", since_ns) if not _file_is_whole(path)),
        *(path for path in sources if not _source_is_whole(path)),
        *(folder for folder in cards if not _model_is_whole(folder)),
        *(path for path in files if not _file_is_whole(path)),
    ]
    for path in damaged:
        remove(path)
    # A file that is built again has its old hash, but a step for the whole study may have gone on without it.
    for key in (study.state / "hashes").glob("*.key") if damaged else ():
        remove(key)
    return sorted(damaged)


def damaged_history(study: Study, *, since_ns: int = 0) -> list[Path]:
    """It cannot be built again, so it is only named."""
    records = (path for path in _written(study.history, since_ns) if path.suffix == ".json")
    return sorted(path for path in records if read_json(path) is None)


def _written(top: Path, since_ns: int, *, folders: bool = False) -> Iterator[Path]:
    left = [str(top)]
    while left:
        with suppress(OSError):
            for entry in list(os.scandir(left.pop())):
                if entry.name.startswith("."):
                    continue
                if entry.is_dir():
                    left.append(entry.path)
                if (folders or not entry.is_dir()) and entry.stat().st_mtime_ns > since_ns:
                    yield Path(entry.path)


def _source_is_whole(path: Path) -> bool:
    try:
        if path.is_file():
            return path.suffix != ".json" or read_json(path) is not None
        if (source := load_source(path)) is None:
            return False
        corrections.load_still_points(path)
        return all(
            "".join(map(file_md5, piece_files(path, name, piece))) == hashes
            for name, stream in source.streams.items()
            for piece, hashes in stream.pieces.items()
        )
    except (ValueError, EOFError):
        return False


def _model_is_whole(folder: Path) -> bool:
    try:
        for path in folder.glob("*.skops"):
            with zipfile.ZipFile(path) as archive:
                if archive.testzip():
                    return False
        return bool(StoredModel(folder).card) and all(read_json(path) is not None for path in folder.glob("*.json"))
    except (ValueError, EOFError, zipfile.BadZipFile, zlib.error):
        return False


def _file_is_whole(path: Path) -> bool:
    if path.suffix == ".html":
        return path.read_bytes().rstrip().endswith(b"</html>")
    try:
        if path.suffix == ".parquet":
            read_parquet(path)
    except DamagedFileError:
        return False
    return True
