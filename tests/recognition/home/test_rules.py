"""Activities from sensors' meanings alone, in made-up homes and in real ones."""

from datetime import date

import pandas as pd
import pytest

from benchmarks.homes import NO_SWITCHES, answers, without_names
from daywell import pipeline
from daywell.core.clock import MINUTE, day_bounds, instants
from daywell.core.spans import spans, value_at
from daywell.params.context import HomeParams
from daywell.recognition.activity.evaluation import scores
from daywell.recognition.home import layout
from daywell.recognition.home.minutes import minute_grid
from daywell.recognition.home.rooms import track_rooms
from daywell.recognition.home.rules import activities_by_name
from tests.running import run
from tests.studies import imported_study

ZONE = "America/Lima"
SWITCHES = [
    ("00:10", 0, "Bedroom door", "hall"),
    ("06:50", 900, "Bedroom door", "hall"),
    ("06:55", 0, "flush", "wc"),
    ("07:05", 0, "bathroom door", "hall"),
    ("07:17", 0, "bathroom door", "hall"),
    ("07:30", 0, "fridge", "kitchen"),
    ("07:36", 0, "cupboard 2", "kitchen"),
    ("08:10", 0, "front door", "hall"),
    ("16:00", 0, "front door", "hall"),
    ("16:20", 0, "fridge", "kitchen"),
    ("19:00", 0, "freezer", "kitchen"),
    ("19:15", 0, "cupboard 2", "kitchen"),
    ("21:45", 0, "flush", "wc"),
]
DAY = {
    "03:00": "sleeping",
    "06:55": "toileting",
    "07:10": "showering",
    "07:33": "breakfast",
    "12:00": "out",
    "16:20": "snack",
    "17:30": "resting",
    "19:08": "dinner",
    "23:00": "sleeping",
}


def at(clocks):
    return instants(pd.to_datetime([f"2026-05-04 {clock}" for clock in clocks]).tz_localize(ZONE))


def said(rows, clocks, **params):
    starts, lengths, sensors, rooms = zip(*rows, strict=True)
    events = spans(at(starts), at(starts) + [length * MINUTE for length in lengths], sensor=sensors, room=rooms)
    bounds, home = day_bounds(date(2026, 5, 4), ZONE), HomeParams(**params)
    minutes = minute_grid(track_rooms(events, bounds[1], home), *bounds)
    minutes["activity"] = activities_by_name(minutes, events, ZONE, home)
    return dict(zip(clocks, value_at(minutes, "activity", at(clocks)), strict=True))


def test_switches_alone_give_the_whole_day():
    assert said(SWITCHES, list(DAY)) == DAY


def test_a_stay_behind_the_toilets_door_with_no_flush_is_a_shower_where_there_is_a_flush():
    rows = [(clock, length, name.replace("bathroom", "toilet"), room) for clock, length, name, room in SWITCHES]
    assert said(rows, list(DAY)) == DAY
    assert said([row for row in rows if row[2] != "flush"], ["07:10"]) == {"07:10": "toileting"}


def test_drinks_after_dinner_are_no_second_dinner_and_a_meal_is_eaten_after_it_is_made():
    more = [("19:05", 0, "pans", "kitchen"), ("20:30", 0, "fridge", "kitchen"), ("20:40", 0, "fridge", "kitchen")]
    found = said(sorted(SWITCHES + more), ["19:18", "19:25", "20:35"])
    assert list(found.values()) == ["dinner", "resting", "snack"]


def test_passing_through_the_lounge_does_not_end_a_meal_but_sitting_down_there_does():
    cooking = [(f"13:{minute:02}", 0, "pir", "kitchen") for minute in (0, 4, 12, 28)]
    rows = sorted([*cooking, ("13:08", 0, "pir", "lounge"), ("13:16", 10, "tv", "lounge"), ("15:00", 0, "pir", "hall")])
    assert list(said(rows, ["13:08", "13:20", "13:28"]).values()) == ["lunch", "resting", "lunch"]


def test_a_door_left_open_just_before_leaving_does_not_hide_a_night_away():
    rows = [*SWITCHES[:7], ("18:00", 300, "bathroom door", "wc"), ("18:01", 0, "front door", "hall")]
    assert said(rows, ["22:30"]) == {"22:30": "out"}


def test_a_study_can_say_what_its_sensors_mean():
    names = {"flush": "s1", "front door": "s2", "fridge": "s3", "bathroom door": "door 4"}
    rows = [
        (clock, length, names.get(name, name), "flat" if name in names else room)
        for clock, length, name, room in SWITCHES
    ]
    assert said(rows, list(DAY)) != DAY
    assert said(rows, list(DAY), roles={"S1": "toilet", "s2": "exit", "s3": "food", "door 4": "bathroom"}) == DAY


def test_an_inner_door_in_the_hall_is_no_exit():
    events = pd.DataFrame({"sensor": ["Hall-Bedroom door", "toilet_door", "door"], "room": "hall"})
    assert list(layout.exits(events, HomeParams())) == [False, False, True]


def test_a_silence_is_no_snack_and_a_night_in_the_bathroom_no_sleep():
    rooms = {"01:00": "bedroom", "01:40": "bathroom", "08:00": "lounge", "16:10": "kitchen", "22:00": "lounge"}
    found = said([(clock, 0, "pir", room) for clock, room in rooms.items()], ["01:20", "05:00", "16:10", "18:00"])
    assert list(found.values()) == ["sleeping", "inactive", "snack", "resting"]


@pytest.mark.parametrize(("removed", "least"), [((), 0.7), (NO_SWITCHES, 0.55)])
def test_a_real_home_needs_no_labels(ordonez, removed, least):
    rows = answers(ordonez, "OrdonezB", removed)
    assert scores(rows.truth, rows.said)["macro_f1"] >= least


def test_a_real_home_needs_no_names_either(ordonez, tmp_path):
    nameless = without_names(ordonez, tmp_path / "study")
    rows = answers(nameless, "OrdonezA")
    assert scores(rows.truth, rows.said)["macro_f1"] >= 0.5
    stored = nameless.stored("firings", "OrdonezA")
    first, last = (stored.read(stored.names()[place]) for place in (1, -2))
    assert set(first.guess) == {""} and set(last.guess) >= {"bed", "seat", "bathroom", "shower", "food"}


@pytest.fixture(scope="module")
def ordonez(public_data, tmp_path_factory):
    run(
        study := imported_study(tmp_path_factory.mktemp("homes") / "study", "ordonez", public_data("ordonez")),
        pipeline.split_events,
    )
    return study
