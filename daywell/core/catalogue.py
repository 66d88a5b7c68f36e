"""The catalogue of measures. Readers, the gate, the monitor, the report and the reference page all read it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Any

from daywell.core.measure import TO_CELSIUS, TO_MINUTES, Limits, Measure
from daywell.core.other_names import NAMES

_SHARE = (0, 1)
_FRACTION = {"fraction": (100.0, 0.0)}
_FAHRENHEIT = {"°f": (68.0, 113.0)}
_PRESSURE = Measure(
    "blood pressure",
    "mmHg",
    family="pressure",
    conversions={"kpa": (7.50062, 0)},
    no_reading=(0,),
    combine="mean_and_extremes",
    spot=True,
)
_MOVEMENT = Measure("movement at home", "firings", "both", "movement", "root", 0.5, possible=(0, inf))
_NIGHTLY = {
    "resting_hr": Measure(
        "resting heart rate",
        "bpm",
        "high",
        "heart",
        floor=0.8,
        typical_spread=3.0,
        limits=Limits(35, 110),
        other_names=("resting_heart_rate",),
        possible=(20, 220),
        no_reading=(0,),
        vital=True,
    ),
    "hrv_rmssd": Measure(
        "heart rate variability",
        "ms",
        "low",
        "heart",
        "log",
        0.04,
        weight=0.4,
        typical_spread=0.16,
        possible=(0, 500),
        no_reading=(0,),
        vital=True,
        conversions={"s": (1000, 0)},
        told_by_size={"s": (0.002, 0.5)},
    ),
    "breathing_rate": Measure(
        "breathing rate",
        "a minute",
        "high",
        "breathing",
        floor=0.2,
        typical_spread=0.65,
        limits=Limits(8, 24),
        decimals=1,
        other_names=("respiratory_rate",),
        possible=(3, 80),
        no_reading=(0,),
        vital=True,
    ),
    # Some devices give the distance from their own baseline, which may be below zero.
    "skin_temperature": Measure(
        "skin temperature",
        "°C",
        "high",
        "temperature",
        floor=0.08,
        typical_spread=0.35,
        decimals=1,
        other_names=("skin_temp",),
        possible=(-15, 50),
        told_by_size=_FAHRENHEIT,
        vital=True,
    ),
    "night_temperature": Measure("night-time temperature", "°C", "high", "temperature", floor=0.08, decimals=1),
    "spo2": Measure(
        "blood oxygen",
        "%",
        "low",
        "oxygen",
        floor=0.4,
        limits=Limits(low=90),
        decimals=1,
        other_names=("sao2",),
        possible=(40, 100),
        conversions=_FRACTION,
        told_by_size={"fraction": (0.4, 1)},
        no_reading=(0,),
        vital=True,
    ),
    "night_eda": Measure("night-time skin conductance", "µS", "high", scale="root", floor=0.03, decimals=2),
    "night_hrv_sdnn": Measure("heart rate variability (SDNN)", "ms", "low", "heart", "log", 0.04, weight=0.4),
    "night_light": Measure("night-time light", direction="none", scale="root", decimals=None),
    "sleep_minutes": Measure(
        "sleep",
        "min",
        "both",
        "sleep",
        floor=15,
        other_names=("minutes_asleep", "total_minutes_asleep"),
        told_by_size={"h": (3, 14), "s": (3600, 86_400)},
        combine="main",
    ),
    "sleep_efficiency": Measure(
        "sleep efficiency", "%", "low", "sleep", floor=1.5, conversions=_FRACTION, told_by_size={"fraction": (0.2, 1)}
    ),
    "minutes_in_bed": Measure(
        "time in bed", "min", "both", "sleep", floor=15, combine="main", told_by_size={"h": (3, 14)}
    ),
    "night_bathroom_visits": Measure("bathroom visits at night", "", "high", "sleep", floor=0.6, possible=(0, inf)),
    "night_firings": Measure("movement at night", "firings", "high", "sleep", "root", 0.6, possible=(0, inf)),
    "night_door_openings": Measure("outer doors opened at night", "", "high", floor=0.4, possible=(0, inf)),
    "sleep_onset": Measure("fell asleep at", floor=0.4, clock=True),
    "sleep_waking": Measure("woke at", floor=0.4, clock=True),
}

ENTRIES: dict[str, Measure] = {name: replace(measure, nightly=True) for name, measure in _NIGHTLY.items()} | {
    "sleep_regularity": Measure("sleep regularity", direction="none", floor=1),
    "steps": Measure(
        "steps",
        "",
        "low",
        "activity",
        "root",
        2,
        typical_spread=13.0,
        other_names=("step_count", "total_steps"),
        possible=(0, 250_000),
        no_reading=(65_535,),
        combine="sum",
    ),
    "counts": Measure(
        "activity counts", decimals=None, other_names=("activity_counts", "axis1"), possible=(0, inf), combine="sum"
    ),
    "heart_rate": Measure(
        "heart rate",
        "bpm",
        limits=Limits(40, 130),
        other_names=("hr", "pulse", "bpm", "beats_per_minute"),
        possible=(15, 300),
        no_reading=(0, 255),
        vital=True,
        asleep_as="resting_hr",
    ),
    "blood_pressure": replace(_PRESSURE, other_names=("bp",), parts=("systolic", "diastolic")),
    "systolic": replace(
        _PRESSURE,
        label="systolic pressure",
        floor=4,
        other_names=(
            "systolic_pressure",
            "sys",
            "sbp",
            "systolic_bp",
            "bp_systolic",
            "systolic_blood_pressure",
            "blood_pressure_systolic",
        ),
        possible=(40, 300),
        limits=Limits(90, 180),
    ),
    "diastolic": replace(
        _PRESSURE,
        label="diastolic pressure",
        floor=3,
        other_names=(
            "diastolic_pressure",
            "dia",
            "dbp",
            "diastolic_bp",
            "bp_diastolic",
            "diastolic_blood_pressure",
            "blood_pressure_diastolic",
        ),
        possible=(20, 200),
        limits=Limits(high=120),
    ),
    "body_temperature": Measure(
        "body temperature",
        "°C",
        "high",
        "temperature",
        floor=0.15,
        decimals=1,
        other_names=("body_temp", "oral_temperature", "ear_temperature"),
        possible=(25, 45),
        limits=Limits(35, 38),
        no_reading=(0,),
        told_by_size=_FAHRENHEIT,
        combine="mean_and_extremes",
        spot=True,
    ),
    "weight": Measure(
        "weight",
        "kg",
        floor=0.4,
        decimals=1,
        other_names=("body_weight", "body_mass"),
        conversions={"lb": (0.45359237, 0), "st": (6.35029318, 0), "g": (0.001, 0)},
        possible=(2, 650),
        limits=Limits(gain=2),
        no_reading=(0,),
        spot=True,
        largest_change=0.1,
    ),
    "glucose": Measure(
        "glucose",
        "mg/dL",
        scale="log",
        floor=0.04,
        other_names=("blood_glucose", "blood_sugar", "glucose_value", "sensor_glucose", "historic_glucose", "sgv"),
        conversions={"mmol/l": (18.016, 0)},
        possible=(10, 1500),
        limits=Limits(54, 300),
        no_reading=(0,),
        told_by_size={"mmol/l": (1, 34)},
        scale_ends=(40, 400),
        combine="mean_and_extremes",
        spot=True,
    ),
    "nap_minutes": Measure("naps", "min", "none", scale="root", floor=1),
    "sedentary_minutes": Measure("sedentary time", "min", "none", floor=10),
    "light_minutes": Measure("light activity", "min", "low", "activity", "root", 0.5),
    "moderate_minutes": Measure("moderate activity", "min", "low", "activity", "root", 0.7),
    "vigorous_minutes": Measure("vigorous activity", "min", "none", scale="root", floor=0.7),
    "longest_still_minutes": Measure("longest still spell", "min", "high", "activity", "log", 0.2),
    "minutes_walking": Measure("time walking", "min", "low", "activity", "root", 0.5),
    "walking_bouts": Measure("walks", direction="none", scale="root", floor=0.5, possible=(0, inf)),
    "longest_walk_minutes": Measure("longest walk", "min", "none", scale="root", floor=0.3, decimals=1),
    "walking_cadence": Measure("walking cadence", "steps a minute", "low", "gait", floor=2, possible=(20, 260)),
    "minutes_unknown": Measure("time in no known activity", "min", "none", scale="root", floor=1),
    "minutes_lying": Measure("time lying", "min", "high", "activity", "root", 0.5),
    "minutes_out_of_house": Measure("time out of the house", "min", "low", "activity", "root", 2),
    "firings": replace(_MOVEMENT, weight=0.5, typical_spread=2.0),
    "peak_firings": replace(_MOVEMENT, label="movement at home in the busiest three hours", typical_spread=1.0),
    "room_changes": replace(_MOVEMENT, label="changes of room", unit="", floor=0.4, weight=0.5, typical_spread=1.7),
    "day_bathroom_visits": Measure("bathroom visits by day", "", "high", scale="root", floor=0.3, possible=(0, inf)),
    "first_movement": Measure("first movement at", direction="high", floor=0.6, clock=True),
    "last_movement": Measure("last movement at", direction="none", floor=0.6, clock=True),
    "m10": Measure("movement in the most active ten hours", "", "low", "activity", "root", 0.08, None),
    "l5": Measure("movement in the least active five hours", "", "high", "sleep", "root", 0.2, None),
    "relative_amplitude": Measure("day-night contrast", direction="none", floor=0.01, decimals=2, possible=_SHARE),
    "interdaily_stability": Measure(
        "day-to-day stability of the rhythm", direction="none", floor=0.01, decimals=2, possible=_SHARE
    ),
    "intradaily_variability": Measure("fragmentation of the rhythm", direction="none", floor=0.02, decimals=2),
    "drift": Measure("unlikeness to earlier nights", direction="high", floor=0.04, decimals=2),
    "drift_confidence": Measure("uncertainty of the drift", direction="none", floor=0.01, decimals=2),
    "sequence_surprise": Measure("oddness of the day's pattern", "bits", "high", scale="root", floor=0.05, decimals=2),
    "voice_pitch_hz": Measure("voice pitch", "Hz", floor=2),
    "voice_pitch_spread_st": Measure("pitch variation", "semitones", "low", "voice", floor=0.1, decimals=1),
    "voice_pause_share": Measure(
        "share of pauses in speech", "", "high", "voice", floor=0.02, decimals=2, possible=_SHARE
    ),
    "voice_fit": Measure("likeness to own voice", "", "low", "voice", decimals=None),
    "voice_near_miss_share": Measure(
        "share of voice near misses", "", "high", "voice", floor=0.1, decimals=2, possible=_SHARE
    ),
    "voice_drift": Measure("voice drift", "", "high", "voice", floor=0.03, decimals=2),
    "voice_drift_confidence": Measure("uncertainty of the voice drift", direction="none", floor=0.01, decimals=2),
    "footsteps_cadence_per_min": Measure("cadence", "steps a minute", "low", "gait", floor=1.5),
    "footsteps_regularity": Measure("step regularity", "", "low", "gait", floor=0.01, decimals=2, possible=_SHARE),
    "footsteps_fit": Measure("likeness to own footsteps", "", "low", "gait", decimals=None),
    "footsteps_near_miss_share": Measure(
        "share of footstep near misses", "", "high", "gait", floor=0.1, decimals=2, possible=_SHARE
    ),
    "footsteps_drift": Measure("footstep drift", "", "high", "gait", floor=0.03, decimals=2),
    "footsteps_drift_confidence": Measure(
        "uncertainty of the footstep drift", direction="none", floor=0.01, decimals=2
    ),
    "sway_area_cm2": Measure("sway area", "cm²", "high", "balance", "log", 0.1, 1),
    "sway_velocity_cm_s": Measure("sway velocity", "cm/s", "high", "balance", "log", 0.05, 2),
    "sway_frequency_hz": Measure("sway frequency", "Hz", floor=0.01, decimals=2),
    "sway_fast_share": Measure(
        "share of fast sway", "", "high", "balance", floor=0.005, decimals=None, possible=_SHARE
    ),
    "sway_memory_s": Measure("sway memory", "s", floor=0.05, decimals=1),
    "wear_minutes": Measure("wear time", "min", "none", floor=10),
}


@dataclass(frozen=True)
class Catalogue:
    entries: Mapping[str, Measure]

    def describe(self, name: str) -> Measure:
        """Any measure. One without an entry keeps its own name, and counts in both directions."""
        if name in self.entries:
            return self.entries[name]
        whole, _, end = name.rpartition("_")
        if end in _EXTREMES and whole in self.entries and (entry := self.entries[whole]).combine == "mean_and_extremes":
            label = f"{_EXTREMES[end]} {entry.label}"
            return Measure(label, entry.unit, "none", decimals=entry.decimals, conversions=entry.conversions, spot=True)
        prefix, _, rest = name.replace("_", " ").partition(" ")
        conversions = TO_MINUTES if name.endswith("_minutes") else TO_CELSIUS if name.endswith("temperature") else {}
        if prefix == "minutes" and rest:
            return Measure(f"time {rest}", "min", "none" if rest in _VAGUE else "both", scale="root", floor=1)
        if prefix == "night" and rest:
            return Measure(f"night-time {rest}", decimals=None, nightly=True, conversions=conversions)
        return Measure(name.replace("_", " "), decimals=None, conversions=conversions)

    def named(self, written: str) -> str | None:
        """The entry that has this name or other name."""
        return self._spellings.get(plain_name(written))

    def asleep_as(self, channel: str) -> str:
        """The daily measure that a channel's mean while asleep is."""
        measure = self.describe(channel)
        return measure.asleep_as or (channel if measure.vital else f"night_{channel}")

    def changed(self, changes: Mapping[str, Mapping[str, Any]]) -> "Catalogue":
        """With new entries, and other values for some fields of present ones."""
        return Catalogue(
            {**self.entries, **{name: replace(self.describe(name), **new) for name, new in changes.items()}}
        )

    def for_values(self, *, only_vital: bool = False) -> "Catalogue":
        """Just what decides a value, so that new wording or another direction has nothing read or measured again."""
        unsaid = {name: getattr(Measure(""), name) for name in _WORDING_AND_MONITOR}
        kept = {name: entry for name, entry in self.entries.items() if entry.vital or not only_vital}
        return Catalogue({name: replace(entry, **unsaid) for name, entry in kept.items()})

    @cached_property
    def _spellings(self) -> dict[str, str]:
        others = {plain_name(other): name for name, entry in self.entries.items() for other in entry.other_names}
        usual = {plain_name(other): name for name in self.entries for other in NAMES.get(name, name).split(",")}
        return usual | others | {plain_name(name): name for name in self.entries}


def plain_name(written: str) -> str:
    return re.sub(r"[\W_]", "", written.lower())


_VAGUE = ("breakfast", "lunch", "dinner", "snack", "moving", "resting", "inactive", "out")
"""A home's activities that are named by the hour or for want of anything better, or that another measure tells of."""
_EXTREMES = {"min": "lowest", "max": "highest"}
_WORDING_AND_MONITOR = (
    "label",
    "direction",
    "family",
    "scale",
    "floor",
    "decimals",
    "clock",
    "weight",
    "limits",
    "typical_spread",
)

BUILT_IN = Catalogue(ENTRIES)
