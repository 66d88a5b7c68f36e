"""Roles from when sensors fire, in a made-up home."""

import numpy as np
import pandas as pd
import pytest

from daywell.core.clock import HOUR, MINUTE, instants
from daywell.core.spans import spans
from daywell.params.context import HomeParams
from daywell.recognition.home import layout
from daywell.recognition.home.timing import roles_by_timing

ZONE = "Asia/Seoul"
HABITS = {
    "bed": [(23.2, 470)],
    "bathroom": [(7.1, 1), (12.1, 1), (17.4, 1), (23.1, 1)],
    "shower": [(7.15, 6)],
    "fridge": [(7.6, 0), (12.3, 0), (18.5, 0)],
    "kettle": [(7.62, 2), (12.32, 2)],
    "cups": [(7.65, 0), (18.52, 0)],
    "exit": [(8.5, 0), (12.0, 0), (13.0, 0), (17.3, 0)],
    "seat": [(19.0, 230)],
    "hatch": [(7.5, 660)],
}
"""Each sensor's hours and minutes on. The hatch stands open all day."""


def lived(habits, days=7):
    midnights = instants(pd.date_range("2026-04-06", periods=days, tz=ZONE))
    late = np.random.default_rng(0).integers(0, 30 * MINUTE, days)
    tables = [
        spans(start := midnights + late + int(hour * HOUR), start + minutes * MINUTE, sensor=name)
        for name, uses in habits.items()
        for hour, minutes in uses
    ]
    return pd.concat(tables).sort_values("start", ignore_index=True)


def test_a_week_shows_each_sensors_role():
    roles = roles_by_timing(lived({name: uses for name, uses in HABITS.items() if name != "hatch"}), ZONE)
    food = dict.fromkeys(["fridge", "kettle", "cups"], "food")
    assert roles == {name: name for name in ("bed", "bathroom", "shower", "exit", "seat")} | food


def test_a_door_that_stands_open_is_no_seat():
    assert "hatch" not in roles_by_timing(lived(HABITS), ZONE)


@pytest.mark.parametrize(
    "events", [lived(HABITS, 1), lived({"only": [(9, 0)]}), lived({"a": [(9, 0)], "b": [(15, 0)]})]
)
def test_too_little_gives_no_role(events):
    assert roles_by_timing(events, ZONE) == {}


def test_names_rooms_and_the_study_count_before_a_guess():
    rows = [
        ("M003", "m003", "bathroom", "bathroom"),
        ("D01", "flat", "exit", "exit"),
        ("P1", "bedroom", "bed", "bed"),
        ("M004", "lounge", "exit", "living"),
        ("fridge", "flat", "bathroom", "food"),
        ("pir_hall", "flat", "bathroom", "other"),
        ("door 2", "flat", "bed", "other"),
        ("D02", "flat", "exit", "seat"),
    ]
    events = pd.DataFrame(rows, columns=["sensor", "room", "guess", "role"])
    events["guess"] = layout.fitting_guesses(events, events.guess.to_numpy(str))
    assert list(layout.roles(events, HomeParams(roles={"d02": "seat"}))) == list(events.role)
