"""A table that comes as a file a day."""

import numpy as np
import pytest

from daywell.core.files import remove
from daywell.ingest.steps.calendar import recorded_span
from daywell.storage.partitions import Partitions
from tests.running import run
from tests.studies import RING, make_study, write_nights


@pytest.fixture
def study(tmp_path):
    study = make_study(tmp_path, RING)
    for day in range(10, 20):
        write_nights(study, "ann", f"2026-03-{day}", 2, seed=day, name=f"{day}.csv")
    run(study, recorded_span)
    return study


def joined(study):
    return Partitions(study.state / "hashes" / "ann" / "joined-daily")


def damage(study):
    with joined(study).path("ring").open("r+b") as file:
        file.write(bytes(200))


CHANGES = {
    "a new measure": lambda study: (study.raw / "ann/ring/20.csv").write_text("date,steps\n2026-03-20,4000\n"),
    "a late file": lambda study: write_nights(study, "ann", "2026-03-01", 12, name="09.csv"),
    "a corrected file": lambda study: write_nights(study, "ann", "2026-03-12", 2, resting_hr=80, name="12.csv"),
    "the last file goes": lambda study: remove(study.raw / "ann/ring/19.csv"),
    "the copy is damaged": damage,
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_joined_copy_gives_the_rows_of_the_files(study, change):
    CHANGES[change](study)
    run(study, recorded_span)
    recordings = study.recordings("ann")
    rows, expected = recordings.load_whole("ring", joined(study)), recordings.load("ring")
    assert list(rows.channels) == list(expected.channels)
    np.testing.assert_equal([rows.time, rows.channels], [expected.time, expected.channels])


def test_a_night_opens_only_its_own_file(study):
    for piece in study.clean.glob("ann/*/ring/*.parquet"):
        piece.unlink()
    write_nights(study, "ann", "2026-03-21", 1, name="21.csv")
    run(study, recorded_span)
    assert study.table("devices").days_with_data.tolist() == [12]


def test_the_copy_goes_with_the_files(study):
    assert joined(study).names() == ["ring"]
    remove(study.raw / "ann" / "ring")
    run(study, recorded_span)
    assert not joined(study).names()
