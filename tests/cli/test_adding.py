import json

import pytest

from daywell import Study, pipeline
from tests.ingest.readers.actigraphs import FILES
from tests.ingest.readers.test_actigraphs import logged
from tests.ingest.readers.test_apps import GARMIN, TAKEOUT, ZONE
from tests.measures.days import band
from tests.running import run
from tests.studies import WRIST, make_study, write_session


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


def test_add_takes_the_sensors_settings_and_says_when_the_placement_is_missing(daywell, tmp_path):
    study = make_study(tmp_path / "study", {})
    rows = "".join(f"2025-05-02T10:00:{tenth / 10:04.1f},0.{tenth % 7},0.2,9.8\n" for tenth in range(300))
    path = write(tmp_path, {"a.csv": "time,x,y,z\n" + rows}) / "a.csv"

    def add(*flags):
        return daywell("add", "ann", path, *flags, "--study", study.root)

    assert "sensors.loose.placement" in add("--sensor", "loose").out
    assert ".placement" not in add("--placement", "wrist", "--unit", "m/s^2").out
    add("--placement", "lower back", "--unit", "m/s2")
    add("--kind", "gyroscope")
    for flags in ("--unit", "g"), ("--kind", "wrist"), ("--sensor", "new", "--unit", "cm"):
        assert add(*flags).status == 2
    assert {name: (s.kind, s.placement, s.unit) for name, s in Study.open(study.root).params.sensors.items()} == {
        "loose": ("accelerometer", None, None),
        "accelerometer": ("accelerometer", "wrist", "m/s2"),
        "accelerometer_lower_back": ("accelerometer", "lower back", "m/s2"),
        "gyroscope": ("gyroscope", None, None),
    }


def test_inspect_shows_the_days_that_a_run_stores(daywell, tmp_path):
    study = make_study(tmp_path, {"band": {"kind": "epochs"}, "home": {"kind": "events"}} | WRIST, timezone=ZONE)
    minutes = band("2025-06-02", 2, timezone=ZONE)
    firings = minutes[minutes.steps > 0][::20].assign(sensor="pir", room="kitchen")[["time", "sensor", "room"]]
    paths = {
        "ann": write(study.raw / "ann" / "band", {"a.csv": minutes.to_csv(index=False)}),
        "bob": write(study.raw / "bob" / "home", {"a.csv": firings.to_csv(index=False)}),
        "cat": write_session(study, "cat", "2025-06-03T10:00+10:00", labelled=False),
    }
    run(study, pipeline.gather_measures, skip=[pipeline.extract_features])
    assert json.loads(daywell("inspect", paths["cat"], "--json").out)["days"] == []
    for person, path in paths.items():
        days = json.loads(daywell("inspect", path, "--json", *["--days"] * (person == "cat")).out)["days"]
        shown = {(day["day"], name): value for day in days for name, value in day["measures"].items()}
        stored = study.table("daily").query("person == @person")
        assert shown
        assert shown == pytest.approx({(str(r.day), r.measure): r.value for r in stored.itertuples()}, abs=1e-3)


def test_each_folder_of_a_phone_app_is_one_recording(daywell, tmp_path):
    study = make_study(tmp_path / "study", {})
    members = {f"monday/Watch{name}.csv": logged(z) for name, z in (("Accelerometer", 0), ("TotalAcceleration", 9.8))}
    outcome = daywell("add", "ann", write(tmp_path / "walks", members), "--study", study.root)
    assert outcome.status == 0
    assert len(list(study.raw.glob("ann/*/monday/*.csv"))) == 2
