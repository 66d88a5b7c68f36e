"""What each daily measure is called in plain words, its unit, and how the monitor treats it."""

from dataclasses import dataclass, replace
from math import inf
from typing import Literal


@dataclass(frozen=True)
class Measure:
    label: str
    unit: str = ""
    worry: Literal["high", "low", "both", "none"] = "both"
    """The direction that counts as evidence. A measure with ``none`` is reported, and never alerts."""
    family: str = ""
    """Measures of one family tell much the same story, and share one vote. With ``both``, the vote is for low."""
    scale: Literal["linear", "root", "log"] = "linear"
    """The scale on which ordinary days spread evenly about their centre."""
    floor: float = 0.0
    """The least spread that a baseline may have, on that scale, so that a trifle is never rare."""
    decimals: int | None = 0
    """``None`` gives three significant digits."""
    clock: bool = False
    """Whether it is a time of day, in hours from the day's midnight. The evening before is negative."""
    nightly: bool = False
    say: float = 1.0
    """Its weight within its family."""
    bounds: tuple[float, float] | None = None

    @property
    def limits(self) -> tuple[float, float]:
        """What a usual band may reach."""
        return self.bounds or {"%": (0, 100), "min": (0, 1440)}.get(self.unit, (-inf, inf))

    def number(self, value: float) -> str:
        if self.clock:
            hours, minutes = divmod(round(value * 60) % 1440, 60)
            return f"{hours:02}:{minutes:02}"
        if self.decimals is None and abs(value) < 100:
            return f"{value:.3g}"
        return f"{value:z,.{self.decimals or 0}f}"

    def text(self, value: float) -> str:
        return f"{self.number(value)}{'' if self.unit in ('', '%') else ' '}{self.unit}"


_SHARE = (0, 1)
_NIGHTLY = {
    "resting_hr": Measure("resting heart rate", "bpm", "high", "heart", floor=0.8),
    "hrv_rmssd": Measure("heart rate variability", "ms", "low", "heart", "log", 0.04, say=0.4),
    "breathing_rate": Measure("breathing rate", "a minute", "high", "breathing", floor=0.2, decimals=1),
    "skin_temperature": Measure("skin temperature", "°C", "high", "temperature", floor=0.08, decimals=1),
    "night_temperature": Measure("night-time temperature", "°C", "high", "temperature", floor=0.08, decimals=1),
    "spo2": Measure("blood oxygen", "%", "low", "oxygen", floor=0.4, decimals=1),
    "night_eda": Measure("night-time skin conductance", "µS", "high", scale="root", floor=0.03, decimals=2),
    "night_hrv_sdnn": Measure("heart rate variability (SDNN)", "ms", "low", "heart", "log", 0.04, say=0.4),
    "night_light": Measure("night-time light", worry="none", scale="root", decimals=None),
    "sleep_minutes": Measure("sleep", "min", "both", "sleep", floor=15),
    "sleep_efficiency": Measure("sleep efficiency", "%", "low", "sleep", floor=1.5),
    "minutes_in_bed": Measure("time in bed", "min", "both", "sleep", floor=15),
    "night_bathroom_visits": Measure("bathroom visits at night", "", "high", "sleep", floor=0.6, bounds=(0, inf)),
    "sleep_onset": Measure("fell asleep at", floor=0.4, clock=True),
    "sleep_waking": Measure("woke at", floor=0.4, clock=True),
}

CATALOGUE: dict[str, Measure] = {name: replace(measure, nightly=True) for name, measure in _NIGHTLY.items()} | {
    "sleep_regularity": Measure("sleep regularity", worry="none", floor=1),
    "steps": Measure("steps", "", "low", "activity", "root", 2),
    "sedentary_minutes": Measure("sedentary time", "min", "none", floor=10),
    "light_minutes": Measure("light activity", "min", "low", "activity", "root", 0.5),
    "moderate_minutes": Measure("moderate activity", "min", "low", "activity", "root", 0.7),
    "vigorous_minutes": Measure("vigorous activity", "min", "none", scale="root", floor=0.7),
    "longest_still_minutes": Measure("longest still spell", "min", "high", "activity", "log", 0.2),
    "minutes_walking": Measure("time walking", "min", "low", "activity", "root", 0.5),
    "minutes_lying": Measure("time lying", "min", "high", "activity", "root", 0.5),
    "minutes_out_of_house": Measure("time out of the house", "min", "low", "activity", "root", 2),
    "m10": Measure("movement in the most active ten hours", "", "low", "activity", "root", 0.08, None),
    "l5": Measure("movement in the least active five hours", "", "high", "sleep", "root", 0.2, None),
    "relative_amplitude": Measure("day-night contrast", worry="none", floor=0.01, decimals=2, bounds=_SHARE),
    "interdaily_stability": Measure(
        "day-to-day stability of the rhythm", worry="none", floor=0.01, decimals=2, bounds=_SHARE
    ),
    "intradaily_variability": Measure("fragmentation of the rhythm", worry="none", floor=0.02, decimals=2),
    "drift": Measure("drift from earlier days", worry="high", floor=0.04, decimals=2),
    "drift_confidence": Measure("uncertainty of the drift", worry="none", floor=0.01, decimals=2),
    "sequence_surprise": Measure("oddness of the day's pattern", "bits", "high", scale="root", floor=0.05, decimals=2),
    "voice_pitch_hz": Measure("voice pitch", "Hz", floor=2),
    "voice_pitch_spread_st": Measure("pitch variation", "semitones", "low", "voice", floor=0.1, decimals=1),
    "voice_pause_share": Measure(
        "share of pauses in speech", "", "high", "voice", floor=0.02, decimals=2, bounds=_SHARE
    ),
    "voice_fit": Measure("likeness to own voice", "", "low", "voice", decimals=None),
    "voice_near_miss_share": Measure(
        "share of voice near misses", "", "high", "voice", floor=0.1, decimals=2, bounds=_SHARE
    ),
    "voice_drift": Measure("voice drift", "", "high", "voice", floor=0.03, decimals=2),
    "voice_drift_confidence": Measure("uncertainty of the voice drift", worry="none", floor=0.01, decimals=2),
    "footsteps_cadence_per_min": Measure("cadence", "steps a minute", "low", "gait", floor=1.5),
    "footsteps_regularity": Measure("step regularity", "", "low", "gait", floor=0.01, decimals=2, bounds=_SHARE),
    "footsteps_fit": Measure("likeness to own footsteps", "", "low", "gait", decimals=None),
    "footsteps_near_miss_share": Measure(
        "share of footstep near misses", "", "high", "gait", floor=0.1, decimals=2, bounds=_SHARE
    ),
    "footsteps_drift": Measure("footstep drift", "", "high", "gait", floor=0.03, decimals=2),
    "footsteps_drift_confidence": Measure("uncertainty of the footstep drift", worry="none", floor=0.01, decimals=2),
    "sway_area_cm2": Measure("sway area", "cm²", "high", "balance", "log", 0.1, 1),
    "sway_velocity_cm_s": Measure("sway velocity", "cm/s", "high", "balance", "log", 0.05, 2),
    "sway_frequency_hz": Measure("sway frequency", "Hz", floor=0.01, decimals=2),
    "sway_fast_share": Measure("share of fast sway", "", "high", "balance", floor=0.005, decimals=None, bounds=_SHARE),
    "sway_memory_s": Measure("sway memory", "s", floor=0.05, decimals=1),
    "wear_minutes": Measure("wear time", "min", "none", floor=10),
}


def describe(name: str) -> Measure:
    """Any measure. One that is not in the catalogue keeps its own name, and counts in both directions."""
    if name in CATALOGUE:
        return CATALOGUE[name]
    prefix, _, rest = name.replace("_", " ").partition(" ")
    if prefix == "minutes" and rest:
        return Measure(f"time {rest}", "min", scale="root", floor=1)
    if prefix == "night" and rest:
        return Measure(f"night-time {rest}", decimals=None, nightly=True)
    return Measure(name.replace("_", " "), decimals=None)
