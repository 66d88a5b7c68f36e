"""The result tables: what tells their rows apart, their columns, and what must hold of them."""

import pyarrow as pa

from daywell.core.check import Check
from daywell.storage.data_set import COUNT, DAY, FLAG, NUMBER, TEXT, TIME, DataSet

TABLES: dict[str, DataSet] = {}


def _table(name: str, identity: tuple[str, ...], columns: dict[str, pa.DataType], *checks: Check) -> DataSet:
    place = f"data/results/{name}/{{person}}"
    TABLES[name] = DataSet(name, place, columns, identity=identity, checks=checks, is_result=True)
    return TABLES[name]


def _between(column: str, low: float | None, high: float | None, *, nullable: bool = False) -> Check:
    return Check(column, f"{column} is {{{column}}}", low=low, high=high, nullable=nullable)


def _among(column: str, *values: str) -> Check:
    return Check(column, f"{column} is {{{column}}}", among=values)


VALIDATION = _table(
    "validation",
    ("file",),
    {"sensor": TEXT, "file": TEXT, "status": TEXT, "rows": COUNT, "reason": TEXT, "md5": TEXT},
    _among("status", "accepted", "repaired", "rejected"),
    _between("rows", 0, None),
)
EVALUATION = _table(
    "evaluation",
    ("model", "model_version"),
    {
        "model": TEXT,
        "champion": FLAG,
        "macro_f1": NUMBER,
        "balanced_accuracy": NUMBER,
        "windows": COUNT,
        "model_version": TEXT,
    },
    _between("macro_f1", 0, 1, nullable=True),
    _between("balanced_accuracy", 0, 1, nullable=True),
)
ACTIVITIES = _table(
    "activities",
    ("start",),
    {"start": TIME, "end": TIME, "activity": TEXT, "context": TEXT, "confidence": NUMBER, "model_version": TEXT},
    _between("confidence", 0, 1, nullable=True),
)
DAILY = _table(
    "daily",
    ("day", "measure"),
    {"day": DAY, "measure": TEXT, "value": NUMBER, "source": TEXT},
    _between("value", -1e300, 1e300),
)
READINGS = _table(
    "readings",
    ("time", "measure", "source"),
    {"time": TIME, "measure": TEXT, "value": NUMBER, "source": TEXT},
    _between("value", -1e300, 1e300),
)
WELLNESS = _table(
    "wellness",
    ("day",),
    {
        "day": DAY,
        "status": TEXT,
        "score": NUMBER,
        "p_value": NUMBER,
        "drift": NUMBER,
        "drift_confidence": NUMBER,
        "reasons": TEXT,
        "data_version": TEXT,
        "urgent": FLAG,
        "gap": TEXT,
    },
    _among("status", "usual", "watch", "alert", "learning", "no_data"),
    _between("score", 0, 100, nullable=True),
    _between("p_value", 0, 1, nullable=True),
)
DEVICES = _table(
    "devices",
    ("sensor",),
    {"sensor": TEXT, "first_heard": TIME, "last_heard": TIME, "days_with_data": COUNT},
    _between("days_with_data", 1, None),
)
ALLOCATION = _table(
    "allocation",
    ("state", "objective", "sensor"),
    {
        "state": TEXT,
        "objective": TEXT,
        "sensor": TEXT,
        "samples": NUMBER,
        "feasible": FLAG,
        "log10_error_bound": NUMBER,
        "energy_saving": NUMBER,
        "replay_error": NUMBER,
        "recommended": FLAG,
    },
    _among("objective", "equal", "min_error", "min_energy", "min_energy_free", "adaptive"),
    _between("samples", 0, None),
    _between("energy_saving", None, 1),
    _between("replay_error", 0, 1, nullable=True),
)
EVENTS = _table(
    "events",
    ("time", "event", "detail"),
    {"time": TIME, "event": TEXT, "detail": TEXT},
    _among("event", "fall", "inactivity", "routine_missed"),
)
GOALS = _table(
    "goals",
    ("day", "context", "activity"),
    {"day": DAY, "context": TEXT, "activity": TEXT, "goal_minutes": NUMBER, "minutes": NUMBER, "status": TEXT},
    _among("status", "met", "not_met", "no_data"),
    _between("minutes", 0, None, nullable=True),
)
ROUTINES = _table(
    "routines",
    ("day", "routine", "step"),
    {"day": DAY, "routine": TEXT, "step": TEXT, "window": TEXT, "status": TEXT, "minutes": NUMBER},
    _among("status", "done", "cut_short", "missed", "away", "no_data"),
)
SENSOR_POLICY = _table(
    "sensor_policy",
    ("context", "sensor"),
    {
        "context": TEXT,
        "sensor": TEXT,
        "needed": FLAG,
        "accuracy_loss": NUMBER,
        "time_share": NUMBER,
        "battery_gain": NUMBER,
    },
    _between("time_share", 0, 1),
    _between("accuracy_loss", -1, 1, nullable=True),
)
HEART = _table(
    "heart",
    ("sensor", "time"),
    {"sensor": TEXT, "time": TIME, "bpm": NUMBER, "quality": NUMBER},
    _between("bpm", 15, 300, nullable=True),
    _between("quality", 0, 1),
)
IDENTITY = _table(
    "identity",
    ("sensor", "file"),
    {
        "sensor": TEXT,
        "file": TEXT,
        "score": NUMBER,
        "accepted": FLAG,
        "reason": TEXT,
        "time": TIME,
        "threshold": NUMBER,
        "near_miss": FLAG,
        "fused_with": TEXT,
        "model_version": TEXT,
    },
    _between("score", -1e300, 1e300, nullable=True),
)
BALANCE = _table(
    "balance",
    ("file",),
    {
        "file": TEXT,
        "sway_area_cm2": NUMBER,
        "velocity_cm_s": NUMBER,
        "mean_frequency_hz": NUMBER,
        "time": TIME,
        "duration_s": NUMBER,
        "reason": TEXT,
        **{f"{axis}_{name}_{k}": NUMBER for axis in "xy" for name in ("bin", "sum") for k in range(1, 11)},
        **{f"{axis}_autocovariance_{ms}ms": NUMBER for axis in "xy" for ms in (0, 500, 1000, 2000)},
    },
    _between("sway_area_cm2", 0, None, nullable=True),
    _between("velocity_cm_s", 0, None, nullable=True),
)
