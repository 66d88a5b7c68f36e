import io
import tarfile

import pandas as pd
import pytest

from daywell import Study
from daywell.core.errors import UsageError
from daywell.ingest.datasets import import_dataset
from daywell.ingest.datasets.unpacking import unpacked
from daywell.ingest.readers.request import ReadOptions
from tests.ingest.readers.samples import Read, instant, zipped
from tests.studies import make_study


def imported(tmp_path, name, content, **options):
    (path := tmp_path / name).write_bytes(content.encode("cp1252"))
    import_dataset("cohort", path, make_study(tmp_path / "study", {}).root, **options)
    return Study.open(tmp_path / "study")


def test_a_cohort_keeps_the_order_of_dates_that_only_the_whole_table_shows(tmp_path):
    study = imported(
        tmp_path, "a.csv", "Title\n\nParticipant;Date;HR\n007;03/04/2026;61,5\nZoë;25/04/2026;70\n", sensor="ring"
    )
    assert study.people() == ["007", "Zoë"]
    options = ReadOptions.for_sensor("ring", study.params.sensors["ring"], "UTC")
    rows = Read(study.raw / "007" / "ring" / "a.csv", options.kind, date_order=options.date_order).rows
    assert (rows.kind, rows.time[0], rows.channels["heart_rate"][0]) == ("daily", instant("2026-04-03"), 61.5)


def test_new_files_leave_the_parameters_as_dvc_can_read_them(tmp_path):
    study, table = make_study(tmp_path / "study", {}), tmp_path / "a.csv"
    with (study.root / "params.yaml").open("ab") as params:
        params.write("people:\n  ann: {until: 2026-02-05}  # Moved to Malmö.\n".encode("cp1252"))
    table.write_text("person,date,steps\nann,2026-02-01,4000\n")
    import_dataset("cohort", table, study.root)
    assert "'2026-02-05'} # Moved to Malmö." in (study.root / "params.yaml").read_text("utf-8").replace("  #", " #")


def test_a_cohorts_labels_become_each_persons_labels(tmp_path):
    study = imported(tmp_path, "a.csv", "person,start,end,activity\np1,2026-03-14 08:00,2026-03-14 09:00,walking\n")
    assert Read(study.raw / "p1" / "labels.csv").rows.channels["activity"].tolist() == ["walking"]


def test_fitabases_table_of_everyone(tmp_path, public_data):
    path = public_data("fitabase") / "dailyActivity_merged.csv"
    study, theirs = make_study(tmp_path, {}), pd.read_csv(path).groupby("Id").TotalSteps.sum()
    assert import_dataset("cohort", path, study.root, sensor="fitbit") == list(map(str, theirs.index))
    assert Read(study.raw / "1624580081" / "fitbit" / path.name).rows.channels["steps"].sum() == theirs[1624580081]


@pytest.mark.parametrize("person", ["../out", "..", "a/b", ""])
def test_a_person_cannot_name_a_place_outside_the_study(tmp_path, person):
    with pytest.raises(UsageError, match="Correct the column person"):
        imported(tmp_path, "a.csv", f"person,date,steps\np1,2026-03-14,1\n{person},2026-03-14,2\n")
    assert Study.open(tmp_path / "study").people() == []


def _tar(*entries):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as tar:
        for name, link in entries:
            entry = tarfile.TarInfo(name)
            entry.type, entry.linkname = (tarfile.SYMTYPE, link) if link else (tarfile.REGTYPE, "")
            tar.addfile(entry)
    return content.getvalue()


@pytest.mark.parametrize("pack", [lambda name: zipped({name: ""}), lambda name: _tar((name, ""))], ids=["zip", "tar"])
@pytest.mark.parametrize("name", ["../out.txt", "a\\..\\..\\out.txt", "{}/out.txt"])
def test_an_archive_cannot_write_outside_its_folder(tmp_path, pack, name):
    (path := tmp_path / "download").write_bytes(pack(name.format(tmp_path)))
    with pytest.raises(UsageError, match="outside its folder"), unpacked(path):
        pass
    assert list(tmp_path.iterdir()) == [path]


def test_links_in_an_archive_are_not_made(tmp_path):
    (path := tmp_path / "download").write_bytes(_tar(("door", str(tmp_path)), ("door/out.txt", "")))
    with unpacked(path) as folder:
        assert (folder / "door" / "out.txt").is_file()
    assert list(tmp_path.iterdir()) == [path]
