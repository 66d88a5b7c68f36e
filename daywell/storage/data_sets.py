"""Everything that steps keep for each other, in the order in which a run makes it. Results are in ``tables``."""

from typing import Any, TypeVar

import pyarrow as pa

from daywell.storage.data_set import COUNT, DAY, FLAG, INSTANT, NUMBER, TEXT, TIME, DataSet, ModelSet, Stored
from daywell.storage.tables import EVENTS, TABLES

S = TypeVar("S", bound=Stored)

DECLARED: dict[str, Stored] = dict(TABLES)
MEASURES: dict[str, DataSet] = {}
"""The data sets that end in the ``daily`` table."""

UNDATED = "undated"
"""The partition of the files that belong to no day."""

_SPAN, _WINDOW = {"start": INSTANT, "end": INSTANT}, {"start": TIME, "end": TIME}
_FEATURES = "[^:]+:[^:]+:.+"
_LABEL = {"activity": TEXT, "confidence": NUMBER, "model_version": TEXT}


def _declare(stored: S) -> S:
    DECLARED[stored.name] = stored
    return stored


def _features(name: str, columns: dict[str, pa.DataType], more: str = "", **options: Any) -> DataSet:
    return _declare(DataSet(name, f"data/features/{{person}}/{name}", columns, more, **options))


def _interim(name: str, columns: dict[str, pa.DataType], more: str = "", **options: Any) -> DataSet:
    return _declare(DataSet(name, f"data/interim/{{person}}/{name}", columns, more, **options))


def _measures(name: str) -> DataSet:
    """``source`` is the sensor or stream that gave a value. Where a step leaves it out, it is this name."""
    MEASURES[name] = _interim(f"measures/{name}", {"day": DAY, "measure": TEXT, "value": NUMBER, "source": TEXT})
    return MEASURES[name]


RAW = _declare(Stored("raw", "data/raw/{person}"))
CLEAN = _declare(Stored("clean", "data/clean/{person}"))
CORRECTIONS = _declare(Stored("corrections", "data/clean/{person}"))

RECORDED_SPAN = _features("recorded_span", {"first": DAY, "last": DAY})
HEARD = _features("heard", {"day": DAY, "sensor": TEXT, "firings": NUMBER})
"""The days on which each sensor gave anything. ``firings`` counts them for a home's sensors."""
WINDOWS = _features("windows", _WINDOW, _FEATURES, private="spans")
LABELLED = _features("labelled", _WINDOW | {"activity": TEXT}, _FEATURES, private="spans")
WEARER = _features(
    "wearer", {"family": TEXT, "epochs": FLAG, "streams": pa.list_(TEXT), "labelled_streams": pa.list_(TEXT)}
)
FRAMES = _features("frames", _SPAN, "(time|wifi|sound|epochs):.+")
FIRINGS = _declare(
    DataSet(
        "firings",
        "data/features/{person}/events",
        _SPAN | {"sensor": TEXT, "room": TEXT, "guess": TEXT},
        private="events",
    )
)
"""For each day, the events of a home that were known by its end, from the start of the day before."""
ROOMS = _features("rooms", _SPAN | {"room": TEXT})

POPULATION_MODELS = _declare(Stored("population models", "models/population/activity"))
POPULATION_WINDOWS = _declare(
    DataSet(
        "population windows",
        "models/population/windows",
        _WINDOW | {"activity": TEXT, "person": TEXT, "part": TEXT},
        f"bout_windows|source|{_FEATURES}",
    )
)
"""The sample behind a population's model."""
POPULATION_SOURCES = _declare(DataSet("population sources", "models/population/sources", {}, "source"))
"""The fingerprints of all the labelled windows from which that sample was drawn."""
ENROLMENT = _interim(
    "enrolment", {"md5": TEXT, "speaker": TEXT} | dict.fromkeys(("rows", "who", "variant", "place"), pa.binary())
)
ENROLMENT_NEEDS = _interim("enrolment_needs", {"reason": TEXT})
ACTIVITY_MODELS = _declare(ModelSet("activity models", kinds=("activity",)))
COMMITTEES = _declare(ModelSet("context committees", kinds=("context",)))
SPECIALISTS = _declare(ModelSet("context specialists", kinds=("guided",)))
HOME_MODELS = _declare(ModelSet("home models", kinds=("home",)))
VERIFIERS = _declare(ModelSet("verifiers", kinds=("voice", "footsteps")))

CONTEXTS = _interim("contexts", _SPAN | {"context": TEXT, "room": TEXT, "private": FLAG}, "p:.+")
PRIVATE = _interim("private", _SPAN)
PREDICTIONS = _interim("predictions", _WINDOW | _LABEL, "p:.+|map:.+", private="spans")
HOME_ACTIVITIES = _interim("home", _SPAN | _LABEL)
HABITS = _interim("habits", {"place": TEXT}, "lift:.+")
MINUTES = _interim("minutes", {"time": TIME, "clock": pa.int16(), "worn": FLAG}, ".+")
STILLNESS = _interim("stillness", {"time": INSTANT, "still": FLAG, "worn": FLAG})
FALLS, INACTIVITY, MISSED_ROUTINES = (_declare(EVENTS.part(name)) for name in ("falls", "inactivity", "routines"))
SCREENINGS = _interim("screenings", _SPAN | {"sensor": TEXT, "file": TEXT, "kind": TEXT}, ".+")
DRIFT_SESSIONS = _interim("sessions", {}, ".+")
SWAY_PATHS = _interim("sway_paths", {"file": TEXT}, "(path|ellipse)_[xy]")

IMPORTED_MEASURES = _measures("imported")
ACTIVITY_MEASURES = _measures("activities")
BALANCE_MEASURES = _measures("balance")
DRIFT_MEASURES = _measures("drift")
HEART_MEASURES = _measures("heart")
SOUND_MEASURES = _measures("identity")
MINUTE_MEASURES = _measures("minutes")
PLACE_MEASURES = _measures("places")
SEQUENCE_MEASURES = _measures("sequences")
LEFT_OUT = _interim("left_out", {"day": DAY, "measure": TEXT, "value": NUMBER, "source": TEXT, "reason": TEXT})
DOUBTED = _interim("doubted", dict(LEFT_OUT.columns))
"""The readings of ``daily`` sensors that are not the person's."""
HELD_MINUTES = (30, 60, 120, 240, 480)
_EXTREME = {"day": DAY, "measure": TEXT, "value": NUMBER, "source": TEXT, "side": TEXT, "clock": NUMBER}
STREAM_EXTREMES = _interim("stream_extremes", _EXTREME | {f"held_{minutes}": NUMBER for minutes in HELD_MINUTES})
EXTREMES = _interim("extremes", dict(STREAM_EXTREMES.columns))
"""Each day's ``low`` and ``high``. A stream's has its minute of the day, and the levels that it held for longer."""
OUTAGES = _interim("outages", {"day": DAY, "sensor": TEXT, "began": COUNT})
"""The days on which the person's sensor was silent with most others. ``began`` counts days from 1970."""
MONITOR = _interim("monitor", {"code": TEXT, "key": pa.binary(), "measures": COUNT, "arrays": pa.list_(pa.binary())})
"""What the monitor carries over to the next night."""
BANDS = _interim("bands", {"day": DAY, "measure": TEXT, "low": NUMBER, "high": NUMBER})

POLICY = _interim("policy", {"json": TEXT})
SENSOR_TRIALS = _interim("sensor_trials", {"context": TEXT, "sensor": TEXT, "needed": FLAG, "accuracy_loss": NUMBER})
PAGES = _declare(Stored("pages", "reports/people/{person}"))
COHORT_PAGE = _declare(Stored("cohort page", "reports"))
