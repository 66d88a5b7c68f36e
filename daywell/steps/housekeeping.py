"""The folders of derived data, and who has a part in them."""

from pathlib import Path

from daywell.storage.files import remove
from daywell.study import Study
from daywell.tables import TABLES


def person_folders(study: Study) -> list[Path]:
    """Every folder that holds one subfolder of derived data for each person."""
    return [
        study.clean,
        study.features,
        study.interims,
        study.models / "people",
        study.state / "hashes",
        *(study.results / name for name in TABLES),
    ]


def drop_absent_people(study: Study) -> None:
    """Remove what was derived for people whose raw folder is gone, and make the folders that DVC expects."""
    people = set(study.people())
    for folder in person_folders(study):
        folder.mkdir(parents=True, exist_ok=True)
        for path in folder.iterdir():
            if path.is_dir() and path.name not in people:
                remove(path)
