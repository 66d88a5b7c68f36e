"""A simulated flat, whose days are all alike but for what a test changes."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.ordonez import leave_days_out
from daywell import pipeline
from daywell.delivery.report.page import Page
from daywell.delivery.report.sections import firings
from daywell.ingest.datasets.writing import signal_table, write_table
from daywell.recognition.home.routines import Diary, Sign, learn_morning
from tests import running
from tests.places import run, said_at, section_text
from tests.running import prepare
from tests.studies import imported_study, make_study, write_session

pytestmark = pytest.mark.slow

HOME = {"flat": {"kind": "events"}}
DAY = [
    ("00:00", 420, "bed", "bedroom"),
    ("03:00", 1, "toilet", "bathroom"),
    ("07:05", 6, "shower", "bathroom"),
    ("07:15", 3, "toothbrush", "bathroom"),
    ("07:30", 4, "kettle", "kitchen"),
    ("09:00", 1, "FrontDoor", "hall"),
    ("11:01", 1, "FrontDoor", "hall"),
    ("11:05", 85, "sofa", "lounge"),
    ("12:30", 4, "kettle", "kitchen"),
    ("13:00", 590, "sofa", "lounge"),
    ("22:50", 1, "toilet", "bathroom"),
    ("23:00", 60, "bed", "bedroom"),
]
STEPS = {"wash": {"sensor": "Shower", "minutes": 3}, "brush": {"sensor": "toothbrush"}, "breakfast": {}}
WRITTEN = {"default": {"routines": {"morning": {"window": "06:00-10:00", "steps": STEPS}}}}


def flat(root, days, sensors=HOME, **params):
    """``days`` holds each day's events, from 1 March on."""
    study = make_study(root, sensors, timezone="Europe/Madrid", **params)
    rows = [
        (start := pd.Timestamp(f"2026-03-{number:02} {clock}"), start + pd.Timedelta(minutes=minutes), sensor, room)
        for number, events in enumerate(days, 1)
        for clock, minutes, sensor, room in events
    ]
    write_table(study.raw / "bo/flat/events.csv", pd.DataFrame(rows, columns=["start", "end", "sensor", "room"]))
    return study


def but(*gone):
    return [event for event in DAY if event[0] not in gone and event[2] not in gone]


def measures(study, day):
    rows = study.stored("measures/places", "bo").read(day)
    return dict(zip(rows.measure, rows.value, strict=True))


def statuses(study):
    rows = study.table("routines")
    return {(row.day.day, row.step): row.status for row in rows.itertuples() if row.status != "done"}


def test_a_day_is_measured_and_named_without_labels(tmp_path):
    study = run(flat(tmp_path, [DAY, DAY, DAY[:4]]))
    assert measures(study, "2026-03-02") == {
        "minutes_in_bathroom": 1 + 25 + 10,
        "minutes_in_bedroom": 424 + 60,
        "minutes_in_kitchen": 90 + 30,
        "minutes_in_hall": 1 + 4,
        "minutes_in_lounge": 85 + 590,
        "minutes_out_of_house": 120,
        "minutes_in_bed": 480,
        "night_bathroom_visits": 1,
        "day_bathroom_visits": 2,
        "firings": 10,
        "peak_firings": 4,
        "room_changes": 6,
        "first_movement": pytest.approx(7 + 5 / 60, abs=1e-3),
        "last_movement": pytest.approx(22 + 50 / 60, abs=1e-3),
        "night_firings": 1,
        "night_door_openings": 0,
    }
    assert set(measures(study, "2026-03-03")) == {
        "minutes_in_bed",
        "night_bathroom_visits",
        "night_firings",
        "night_door_openings",
    }
    running.run(study, pipeline.measure_activities)
    assert study.stored("measures/activities", "bo").names() == ["2026-03-01", "2026-03-02"]
    times = [f"2026-03-02T{clock}+01:00" for clock in ("02:00", "07:08", "07:32", "10:00", "15:00")]
    assert list(said_at(study, "bo", "activity", times)) == ["sleeping", "showering", "breakfast", "out", "resting"]
    assert list(said_at(study, "bo", "context", times)) == ["bedroom", "bathroom", "kitchen", "out", "lounge"]


def test_leaving_in_the_night_counts_though_nobody_is_at_home(tmp_path):
    left = [("00:20", 0, "FrontDoor", "hall"), ("00:21", 0, "FrontDoor", "hall"), ("09:40", 0, "FrontDoor", "hall")]
    found = measures(run(flat(tmp_path, [DAY, left + DAY[7:]])), "2026-03-02")
    assert found["night_door_openings"] == 1 and "night_firings" not in found


def test_firings_without_rooms_are_placed_by_their_sensors_names(tmp_path):
    unplaced = [(clock, 0, f"PIR_{room}", "") for clock, _, sensor, room in DAY if sensor != "bed"]
    study = run(flat(tmp_path, [unplaced] * 2))
    found = measures(study, "2026-03-02")
    assert (found["minutes_in_kitchen"], found["night_bathroom_visits"], found["room_changes"]) == (120, 1, 6)


@pytest.mark.parametrize("private", [False, True])
def test_the_raster_has_every_room_that_is_not_private(tmp_path, private):
    study = flat(tmp_path, [DAY] * 2, scenarios={"default": {"contexts": {"bathroom": {"private": private}}}})
    running.run(study, pipeline.score_wellness)
    hours = {trace["name"]: trace["x"] for trace in firings.content(Page(study, "bo"))["figure"]["data"]}
    assert hours["kitchen"] == pytest.approx([7.54, 12.54] * 2, abs=0.01)
    assert ("bathroom" in hours) != private


def test_a_restless_night_does_not_stretch_the_usual_morning():
    kettle = Sign(sensor="kettle")

    def window(*days):
        diaries = [Diary({kettle: np.array([[start, start + 2.0] for start in starts])}) for starts in days]
        return [str(step.window) for step in learn_morning(diaries, {kettle})]

    assert window(*[[450]] * 9, range(15, 500, 60)) == ["06:30-09:30"]
    assert window(*[[200], [420], [650]] * 4) == []


def test_a_missed_step_is_an_event_and_a_dead_sensor_is_not(tmp_path):
    short = [("07:05", 1, "shower", "bathroom"), *but("shower")]
    away = [("00:10", 1, "FrontDoor", "hall"), ("15:00", 1, "FrontDoor", "hall"), *DAY[-2:]]
    days = [DAY, DAY, short, but("07:30"), but("kettle"), but("toothbrush"), but("toothbrush"), [], DAY, away]
    study = run(flat(tmp_path, days, scenarios=WRITTEN))
    assert statuses(study) == {
        (3, "wash"): "cut_short",
        (4, "breakfast"): "missed",
        (5, "breakfast"): "no_data",
        (6, "brush"): "missed",
        (7, "brush"): "no_data",
        **{(10, step): "away" for step in STEPS},
    }
    assert "Brush Away Done – No data Missed Done Done" in section_text(study, "bo", "routines")
    events = study.table("events")
    assert list(events.detail) == ["morning, 06:00-10:00: missed breakfast", "morning, 06:00-10:00: missed brush"]
    assert (events.event[0], events.time[0]) == ("routine_missed", pd.Timestamp("2026-03-04T10:00+01:00"))


def test_the_usual_morning_is_learnt_from_earlier_days_alone(tmp_path):
    days = [DAY] * 7 + [but("07:30", "shower"), DAY]
    study, earlier = run(flat(tmp_path / "all", days)), run(flat(tmp_path / "earlier", days[:-1]))
    assert statuses(study) == {(8, "kettle (kitchen)"): "missed", (8, "shower (bathroom)"): "missed"}
    assert len(study.table("events")) == 1
    for name in ("routines", "activities"):
        pd.testing.assert_frame_equal(study.table(name)[: len(earlier.table(name))], earlier.table(name))


def test_a_morning_that_the_feed_missed_and_a_room_only_passed_through_are_no_missed_routine(tmp_path):
    passing = [*DAY[:2], ("07:02", 0, "landing", "landing"), *DAY[2:]]
    back_at_noon = [("12:00", 1, "toilet", "bathroom"), ("12:10", 6, "shower", "bathroom"), *DAY[8:]]
    study = run(flat(tmp_path, [passing] * 8 + [DAY[:-3], back_at_noon]))
    assert {day for day, _ in statuses(study)} == {10} and set(statuses(study).values()) == {"no_data"}
    assert study.table("events").empty


def test_a_day_with_no_firing_in_the_bathroom_has_no_count_of_visits(tmp_path):
    study = run(flat(tmp_path, [DAY, but("toilet", "shower", "toothbrush")]))
    assert "firings" in (found := measures(study, "2026-03-02")) and "day_bathroom_visits" not in found


def test_a_private_room_leaves_no_trace(tmp_path):
    scenarios = {"default": WRITTEN["default"] | {"contexts": {"bathroom": {"private": True}}}}
    study = run(flat(tmp_path, [DAY, DAY], scenarios=scenarios))
    assert set(statuses(study).values()) == {"no_data"}
    assert not [name for name in measures(study, "2026-03-02") if "bathroom" in name]
    assert not {"showering", "toileting", "grooming", "washing"} & set(study.table("activities").activity)
    assert list(said_at(study, "bo", "context", ["2026-03-02T07:20+01:00", "2026-03-02T07:40+01:00"])) == [
        "",
        "kitchen",
    ]


def test_the_room_limits_the_wearables_activities(tmp_path):
    scenarios = {"default": {"contexts": {"lounge": {"activities": ["sitting", "walking"]}}}}
    study = flat(tmp_path, [DAY], HOME | {"wrist": {"kind": "accelerometer"}}, scenarios=scenarios)
    write_session(study, "bo", "2026-03-01T09:30+01:00")
    write_session(study, "bo", "2026-03-01T15:00+01:00", labelled=False, seed=1)
    times = [f"2026-03-01T{clock}:30+01:00" for clock in ("09:32", "15:00", "15:01", "15:02")]
    said = said_at(run(study), "bo", "activity", times)
    assert list(said[:3]) == ["running", "sitting", "walking"]
    assert said[3] in ("unknown", "walking")


def test_a_step_is_not_missed_while_the_wearable_lies_on_the_table(tmp_path):
    routine = {"window": "08:00-10:00", "steps": {"running": {}}}
    study = make_study(tmp_path, timezone="UTC", scenarios={"default": {"routines": {"exercise": routine}}})
    write_session(study, "bo", "2026-03-01T09:00Z")
    seconds, rng = np.arange(2 * 3600 * 10)[:, None] / 10, np.random.default_rng(0)
    for day, swing in ((2, 0.3), (3, 0)):
        values = swing * np.sin(2 * np.pi * 1.8 * seconds + [0, 1, 2]) + rng.normal([0, 0, 1], 0.002, (len(seconds), 3))
        write_table(
            study.raw / f"bo/wrist/{day}.parquet", signal_table(pd.Timestamp(f"2026-03-0{day}T08Z"), 10, values)
        )
    assert list(run(study).table("routines").status) == ["done", "missed", "no_data"]


@pytest.mark.parametrize("events", [[("12:00", 0, "pir", "hall")], [("12:00", 1, "pir", "")]])
def test_a_single_event_is_no_day(tmp_path, events):
    study = run(flat(tmp_path, [events], scenarios=WRITTEN))
    assert measures(study, "2026-03-01") == {}
    assert set(study.table("activities").activity) <= {"unknown"}


def test_labels_teach_a_model_and_a_few_do_not_claim_the_day(tmp_path):
    study = flat(tmp_path, [DAY] * 3)
    labels = [
        (f"2026-03-0{day} {start}", f"2026-03-0{day} {end}", name)
        for day in (1, 2)
        for start, end, name in (("07:30", "07:40", "tea"), ("23:00", "23:59", "reading"))
    ]
    write_table(study.raw / "bo/labels.csv", pd.DataFrame(labels, columns=["start", "end", "activity"]))
    times = [f"2026-03-03T{clock}+01:00" for clock in ("07:35", "15:00", "23:30")]
    assert list(said_at(run(study), "bo", "activity", times)) == ["tea", "unknown", "reading"]
    assert set(study.table("activities").model_version.dropna()) == {"home-1"}


def test_ordonez_beats_naive_bayes_and_an_hmm(tmp_path, public_data):
    study = prepare(imported_study(tmp_path, "ordonez", public_data("ordonez")))
    scores = leave_days_out(study, "OrdonezB", every=8)
    assert scores.pop("daywell") > np.max(scores)


def test_nothing_is_said_of_a_home_after_the_person_has_left(tmp_path):
    study = flat(tmp_path, [DAY, DAY, but("shower"), DAY], scenarios=WRITTEN, people={"bo": {"until": "2026-03-02"}})
    running.run(study)
    assert study.table("activities").end.max() == pd.Timestamp("2026-03-03", tz="Europe/Madrid")
    assert {str(study.table(name).day.max()) for name in ("routines", "daily", "wellness")} == {"2026-03-02"}
    assert not study.table("events").detail.str.contains("wash").any()
