"""What a home's sensors did not see. The days are simulated."""

import numpy as np
import pandas as pd

import daywell

ROOMS = {"minutes_in_bedroom": 550, "minutes_in_kitchen": 300, "minutes_in_lounge": 400}
USUAL = {"firings": 400, "peak_firings": 120, "night_firings": 20, "minutes_out_of_house": 100, **ROOMS}
DAY_OUT = {"firings": 60, "peak_firings": 40, "minutes_out_of_house": 1200, **dict.fromkeys(ROOMS, 70)}


def scored(changes, days=40):
    """``changes`` has, for some days, the values that stand in place of the usual ones."""
    rng = np.random.default_rng(1)
    table = pd.DataFrame({name: usual * rng.uniform(0.88, 1.12, days) for name, usual in USUAL.items()})
    for which, values in changes.items():
        table.loc[list(which), list(values)] = list(values.values())
    return daywell.score_days(table.assign(person="bo", day=pd.date_range("2026-03-01", periods=days)))


def test_days_out_of_the_house_are_not_usual_and_are_no_lack_of_movement():
    days = scored({range(25, 29): DAY_OUT})
    assert set(days.status[25:29]) == {"no_data"} and set(days.reasons[25:29]) == {"out of the house for 20 hours"}
    assert set(days.status[29:]) == {"usual"}
    assert "alert" in set(scored({range(25, 29): DAY_OUT | {"minutes_out_of_house": 0}}).status[25:29])


def test_someone_who_is_restless_and_then_leaves_alerts():
    day = scored({(25,): DAY_OUT | {"peak_firings": 300}}).iloc[25]
    assert day.status == "alert"
    assert day.reasons.startswith("out of the house for 20 hours; movement at home in the busiest three hours 300")


def test_someone_who_is_out_on_most_days_is_scored_on_them():
    at_work = tuple(day for day in range(40) if day % 7 not in (0, 6))
    assert "no_data" not in set(scored({at_work: {"minutes_out_of_house": 650}}).status)


def test_a_day_that_breaks_off_after_the_night_is_not_usual():
    day = scored({(25,): {name: np.nan for name in USUAL if name != "night_firings"}}).iloc[25]
    assert (day.status, day.reasons) == ("no_data", "the sensors at home were silent for much of the day")


def test_a_dead_sensor_is_named_and_the_other_rooms_do_not_alert_for_it():
    days = scored({range(25, 40): {"minutes_in_bedroom": 0, "minutes_in_lounge": 950}})[25:]
    assert set(days.status) == {"usual"} and set(days.gap) == {"partial"}
    assert set(days.reasons) == {"nothing from the bedroom since Wed 25 Mar: it is not used, or its sensor is dead"}


def test_staying_in_one_room_alerts():
    in_bed = {"minutes_in_bedroom": 1340, "minutes_in_kitchen": 0, "minutes_in_lounge": 0}
    days = scored({range(25, 29): in_bed})[25:29]
    assert "alert" in set(days.status) and "time in bedroom 1,340 min" in days.reasons[days.status == "alert"].iloc[0]


def test_a_nearly_empty_house_in_the_first_weeks_is_not_learnt_as_usual():
    empty = {"firings": 50, "peak_firings": 20}
    days = scored({range(3, 13): empty, range(34, 38): empty})
    assert "alert" not in set(days.status[13:34]) and "alert" in set(days.status[34:38])
