"""The result tables: their columns, and the flow that writes each."""

from dataclasses import dataclass

import pyarrow as pa

TEXT, NUMBER, COUNT, FLAG = pa.string(), pa.float64(), pa.int64(), pa.bool_()
TIME, DAY = pa.timestamp("ns", "UTC"), pa.date32()


@dataclass(frozen=True)
class Table:
    flow: str
    identity: tuple[str, ...]
    """The columns that tell a person's rows apart, and by which they are sorted."""
    columns: dict[str, pa.DataType]

    @property
    def schema(self) -> pa.Schema:
        return pa.schema({"person": TEXT} | self.columns)


TABLES: dict[str, Table] = {
    "validation": Table(
        "prepare", ("file",), {"sensor": TEXT, "file": TEXT, "status": TEXT, "rows": COUNT, "reason": TEXT, "md5": TEXT}
    ),
    "evaluation": Table(
        "train",
        ("model", "model_version"),
        {
            "model": TEXT,
            "champion": FLAG,
            "macro_f1": NUMBER,
            "balanced_accuracy": NUMBER,
            "windows": COUNT,
            "model_version": TEXT,
        },
    ),
    "activities": Table(
        "nightly",
        ("start",),
        {"start": TIME, "end": TIME, "activity": TEXT, "context": TEXT, "confidence": NUMBER, "model_version": TEXT},
    ),
    "daily": Table("nightly", ("day", "measure"), {"day": DAY, "measure": TEXT, "value": NUMBER}),
    "wellness": Table(
        "nightly",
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
        },
    ),
    "allocation": Table(
        "nightly",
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
    ),
    "events": Table("nightly", ("time", "event", "detail"), {"time": TIME, "event": TEXT, "detail": TEXT}),
    "goals": Table(
        "nightly",
        ("day", "context", "activity"),
        {"day": DAY, "context": TEXT, "activity": TEXT, "goal_minutes": NUMBER, "minutes": NUMBER, "status": TEXT},
    ),
    "routines": Table(
        "nightly",
        ("day", "routine", "step"),
        {"day": DAY, "routine": TEXT, "step": TEXT, "window": TEXT, "status": TEXT, "minutes": NUMBER},
    ),
    "sensor_policy": Table(
        "nightly",
        ("context", "sensor"),
        {
            "context": TEXT,
            "sensor": TEXT,
            "needed": FLAG,
            "accuracy_loss": NUMBER,
            "time_share": NUMBER,
            "battery_gain": NUMBER,
        },
    ),
    "heart": Table("nightly", ("sensor", "time"), {"sensor": TEXT, "time": TIME, "bpm": NUMBER, "quality": NUMBER}),
    "identity": Table(
        "nightly",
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
    ),
    "balance": Table(
        "nightly",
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
    ),
}
