"""Activities in Ordóñez's homes with no labels, and with all but the switches taken out, and with no names."""

import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from daywell import pipeline
from daywell.core.clock import HOUR, MINUTE, day_bounds, instants
from daywell.core.spans import middles, spans, value_at
from daywell.params.context import HomeParams
from daywell.params.scenarios import Scenario
from daywell.recognition.activity.evaluation import scores
from daywell.recognition.context.labels import labelled_spans
from daywell.recognition.home.minutes import minute_features, minute_grid
from daywell.recognition.home.model import HomeModel
from daywell.recognition.home.rooms import track_rooms
from daywell.recognition.home.rules import activities_by_name
from daywell.recognition.home.steps.activities import labelled_minutes
from daywell.recognition.home.timing import roles_by_timing
from daywell.storage.recordings import Recordings
from tests.public_data import unpack
from tests.running import run
from tests.studies import copy_study, imported_study

NO_SWITCHES = ["bed", "seat", "shower", "basin", "cooktop"]
_THEIR_NAMES = {"out": "leaving", "resting": "spare_time_tv", "washing": "grooming"}


def answers(study, person, removed=(), learn=False):
    """``truth`` and ``said`` of each labelled minute. To ``learn``, each half of the days teaches the other."""
    timezone, stored, days = study.timezone(person), study.stored("firings", person), {}
    labels = labelled_spans(Recordings(study, person).labels(), "activity")
    for day in stored.names():
        bounds, events = day_bounds(date.fromisoformat(day), timezone), stored.read(day)
        events = events[~events.sensor.isin(removed)].reset_index(drop=True)
        days[day] = events, track_rooms(events, bounds[1], HomeParams()), bounds
    tables = []
    for half in np.array_split(list(days), 2):
        if learn:
            known = [
                labelled_minutes(day, timezone, *days[day][:2], labels, Scenario()) for day in days if day not in half
            ]
            model = HomeModel().fit(pd.concat(rows for rows, _ in known), np.concatenate([names for _, names in known]))
        for events, rooms, bounds in map(days.get, half):
            grid, times = (
                minute_grid(rooms, *bounds),
                middles(spans(start := np.arange(*bounds, MINUTE), start + MINUTE)),
            )
            if learn and len(grid):
                grid["said"] = model.predict(minute_features(grid, events, timezone))
            else:
                grid["said"] = activities_by_name(grid, events, timezone, HomeParams())
            found = {"truth": value_at(labels, "activity", times), "said": value_at(grid, "said", times)}
            tables.append(pd.DataFrame(found))
    return pd.concat(tables, ignore_index=True).query("truth != ''").replace({"said": _THEIR_NAMES})


def without_names(study, root, removed=()):
    """A copy in which the sensors are s0, s1 and so on, in no room."""
    study = copy_study(study, root)
    for path in study.raw.glob("*/home/events.csv"):
        rows = pd.read_csv(path).query("sensor not in @removed")
        numbers = rows.groupby(["room", "sensor"]).ngroup()
        rows.assign(sensor="s" + numbers.astype(str)).drop(columns="room").to_csv(path, index=False)
    run(study, pipeline.split_events)
    return study


def guessed_roles(study, people):
    """How many sensors of each name get each role from their first four weeks' timing."""
    found = []
    for person in people:
        rows = pd.read_csv(study.raw / person / "home" / "events.csv")
        start = instants(pd.to_datetime(rows.start, utc=True))
        events = spans(start, start, sensor=rows.sensor).sort_values("start")
        events = events[events.start < start.min() + 28 * 24 * HOUR]
        roles = roles_by_timing(events, study.timezone(person))
        found += [(name, roles.get(name, "none")) for name in events.sensor.unique()]
    return pd.crosstab(*map(pd.Series, zip(*found, strict=True)), rownames=["sensor"], colnames=["role"])


def main():
    with tempfile.TemporaryDirectory() as scratch:
        study = imported_study(Path(scratch, "study"), "ordonez", unpack("ordonez", Path(scratch)))
        run(study, pipeline.split_events)
        for person in study.people():
            for sensors, removed in (("all sensors", ()), ("switches", NO_SWITCHES)):
                for learn in (False, True):
                    rows = answers(study, person, removed, learn)
                    found = scores(rows.truth, rows.said)["macro_f1"]
                    print(f"{person}, {sensors}, {'with' if learn else 'no'} labels: macro-F1 {found:.3f}")
        for sensors, removed in (("all sensors", ()), ("switches", NO_SWITCHES)):
            nameless = without_names(study, Path(scratch, sensors), removed)
            for person in study.people():
                rows = answers(nameless, person)
                print(
                    f"{person}, {sensors}, no labels or names: macro-F1 {scores(rows.truth, rows.said)['macro_f1']:.3f}"
                )
        study = imported_study(Path(scratch, "flats"), "tihm", unpack("tihm", Path(scratch)))
        print(guessed_roles(study, study.people()[1::2]))
