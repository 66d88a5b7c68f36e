"""What erasure has to find, short of a whole run."""

import pytest

from daywell.core.files import file_md5
from daywell.delivery.audit.erasure import former_names
from daywell.tasks.dvc_store import cached_objects
from daywell.tasks.versioning import version_data
from tests.studies import RING, make_study, write_nights


@pytest.fixture
def study(tmp_path):
    study = make_study(tmp_path, RING)
    for seed, person in enumerate(("ann", "bo", "cy")):
        write_nights(study, person, "2026-02-01", 3, seed=seed)
        (study.raw / person / "labels.csv").write_text("start,end,activity\n")
    version_data(study.root)
    return study


def test_earlier_versions_go_when_two_people_are_erased_in_turn(study):
    write_nights(study, "bo", "2026-02-01", 4, seed=7)
    version_data(study.root)
    objects = cached_objects(study.root)
    for person in ("ann", "bo"):
        objects.erase({person})
    files = {md5 for md5 in objects.hashes() if not md5.endswith(".dir")}
    assert files == {file_md5(study.raw / "cy" / name) for name in ("labels.csv", "ring/nights.csv")}
    assert objects.people() == {"cy"}


def test_a_folder_that_was_moved_by_hand_is_the_same_person_and_a_misfiled_recording_is_not(study):
    for number in (1, 2):
        write_nights(study, "cy", "2026-03-01", 3, seed=10 + number, name=f"{number}.csv")
    for old, new in (("ann", "p1"), ("p1", "p2")):
        version_data(study.root)
        (study.raw / old).rename(study.raw / new)
    (study.raw / "cy/ring/1.csv").rename(study.raw / "p2/ring/1.csv")
    (study.raw / "cy").rename(study.root / "left")
    (study.raw / "bo").rename(study.root / "also left")
    version_data(study.root)
    assert former_names(study, "p2", cached_objects(study.root)) == ["ann", "p1"]
