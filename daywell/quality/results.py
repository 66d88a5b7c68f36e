"""The suite for each result table. Beside these, the gate holds every table to unique rows."""

from daywell.quality.check import Check

_STATUSES = ("usual", "watch", "alert", "learning", "no_data")
_OBJECTIVES = ("equal", "min_error", "min_energy", "min_energy_free", "adaptive")


def _between(column: str, low: float | None, high: float | None, *, nullable: bool = False) -> Check:
    return Check(column, f"{column} is {{{column}}}", low=low, high=high, nullable=nullable)


def _among(column: str, *values: str) -> Check:
    return Check(column, f"{column} is {{{column}}}", among=values)


SUITES: dict[str, tuple[Check, ...]] = {
    "validation": (_among("status", "accepted", "repaired", "rejected"), _between("rows", 0, None)),
    "evaluation": (_between("macro_f1", 0, 1, nullable=True), _between("balanced_accuracy", 0, 1, nullable=True)),
    "activities": (_between("confidence", 0, 1, nullable=True),),
    "daily": (_between("value", -1e300, 1e300),),
    "wellness": (
        _among("status", *_STATUSES),
        _between("score", 0, 100, nullable=True),
        _between("p_value", 0, 1, nullable=True),
    ),
    "allocation": (
        _among("objective", *_OBJECTIVES),
        _between("samples", 0, None),
        _between("energy_saving", None, 1),
        _between("replay_error", 0, 1, nullable=True),
    ),
    "events": (_among("event", "fall", "inactivity", "routine_missed"),),
    "goals": (_among("status", "met", "not_met", "no_data"), _between("minutes", 0, None, nullable=True)),
    "routines": (_among("status", "done", "cut_short", "missed", "away", "no_data"),),
    "sensor_policy": (_between("time_share", 0, 1), _between("accuracy_loss", -1, 1, nullable=True)),
    "heart": (_between("bpm", 15, 300, nullable=True), _between("quality", 0, 1)),
    "identity": (_between("score", -1e300, 1e300, nullable=True),),
    "balance": (_between("sway_area_cm2", 0, None, nullable=True), _between("velocity_cm_s", 0, None, nullable=True)),
}
