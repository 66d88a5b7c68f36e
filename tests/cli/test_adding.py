import json

from daywell import Study
from tests.ingest.readers.actigraphs import FILES
from tests.ingest.readers.test_apps import GARMIN, TAKEOUT, ZONE
from tests.studies import make_study


def write(folder, members):
    for name, text in members.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def files(study):
    return sorted(path.relative_to(study.raw).as_posix() for path in study.raw.glob("*/**/*") if path.is_file())


def test_add_names_the_sensor_copies_the_export_and_shows_its_days(daywell, tmp_path):
    study = make_study(tmp_path / "study", {}, timezone=ZONE)
    outcome = daywell("add", "ann", write(tmp_path / "Takeout", TAKEOUT), "--study", study.root)
    assert Study.open(study.root).params.sensors["fitbit"].kind == "daily"
    assert files(study) == sorted(f"ann/fitbit/Takeout/{name}" for name in TAKEOUT)
    assert "sleep_minutes 440" in next(
        line for line in outcome.out.splitlines() if line.startswith("day      2025-06-03")
    )


def test_add_keeps_an_earlier_file_of_the_same_name_and_copies_none_twice(daywell, tmp_path):
    study = make_study(tmp_path / "study", {})
    for text in GARMIN, GARMIN, GARMIN.replace("6h", "7h"):
        path = write(tmp_path, {"Sleep.csv": text}) / "Sleep.csv"
        assert daywell("add", "ann", path, "--study", study.root).status == 0
    assert files(study) == ["ann/garmin/Sleep.csv", "ann/garmin/version-002/Sleep.csv"]


def test_add_sorts_a_folder_by_device_and_adds_nothing_if_a_file_is_unreadable(daywell, tmp_path):
    study = make_study(tmp_path / "study", {})
    folder = write(tmp_path / "in", {"a.AWD": FILES["a.AWD"], "history.csv": FILES["history.csv"], "z.csv": ""})
    refused = daywell("add", "ann", folder, "--study", study.root)
    assert (refused.status, "z.csv" in refused.err, files(study)) == (2, True, [])
    assert daywell("add", "../ann", folder / "a.AWD", "--study", study.root).status == 2
    (folder / "z.csv").unlink()
    daywell("add", "ann", folder, "--study", study.root)
    kinds = {name: sensor.kind for name, sensor in Study.open(study.root).params.sensors.items()}
    assert kinds == {"actiwatch": "epochs", "home": "events"}


def test_inspect_within_a_study_uses_the_sensors_settings(daywell, tmp_path):
    sensor = {"kind": "daily", "date_order": "day_first", "columns": {"puls": "resting_hr"}}
    study = make_study(tmp_path, {"ring": sensor})
    folder = write(study.raw / "ann" / "ring", {"a.csv": "date,puls\n02/05/2025,58\n"})
    for path in folder, folder / "a.csv":
        days = json.loads(daywell("inspect", path, "--json").out)["days"]
        assert days == [{"day": "2025-05-02", "measures": {"resting_hr": 58}}]


def test_a_cohorts_id_with_decimals_is_the_same_person(tmp_path):
    from daywell.ingest.datasets import import_dataset

    study = make_study(tmp_path / "study", {})
    table = write(tmp_path, {"a.csv": "subject,date,steps\n71.0,2025-05-02,10\n71,2025-05-03,20\n"}) / "a.csv"
    assert import_dataset("cohort", table, study.root) == ["71"]


def test_a_date_in_the_parameters_is_asked_for_year_first(daywell, tmp_path):
    (tmp_path / "params.yaml").write_text("timezone: UTC\nsensors: {}\npeople: {ann: {until: 25.12.2025}}\n")
    assert "as in 2025-12-25" in daywell("status", "--study", tmp_path).err
