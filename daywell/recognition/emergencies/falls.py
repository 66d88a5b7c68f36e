"""Falls, from one accelerometer at the wrist or the waist. No labels are needed."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from daywell.core.recording import Recording
from daywell.core.signals.bursts import burst_starts, spread_bursts
from daywell.params.sensors import SensorParams
from daywell.recognition.emergencies.impacts import Impact, impacts, spikes
from daywell.recognition.emergencies.shapes import peaks_g, surroundings
from daywell.recognition.emergencies.wrist_model import shipped_model

WEIGHTS_FILE = Path(__file__).with_name("fall_weights.json")
"""The waist's, written by ``benchmarks/fit_falls.py``."""

EVIDENCE = ("peak", "drop", "swing", "turn", "unrest")

_DETAIL = "an impact of {:.1f} g, then a change of posture and little movement"
_ROWS_TO_TELL_BURSTS = 4096
_SPIKE_G = 3.0
_LEAST_TURN_DEG = 30
_LEAST_PEAK_IN_STRIDES = 1.5
_MOST_UNREST_G = 0.15
_MOST_WRIST_EXERTION_G = 0.5
_TRUNK = {"waist", "hip", "belt", "back", "chest", "torso", "trunk"}
_ELSEWHERE = {"ankle", "foot", "shoe", "leg", "shin", "knee", "thigh", "pocket", "head", "ear"}


@dataclass(frozen=True)
class Fall:
    time: int
    """The instant of the impact."""
    detail: str


def fall_placement(name: str, sensor: SensorParams) -> str | None:
    """``wrist`` or ``waist``, from the sensor's placement or else its name; ``None`` for a place with no detector.

    An unknown place counts as the wrist, whose detector is the stricter.
    """
    words = set(re.findall("[a-z]+", (sensor.placement or name).lower()))
    return "waist" if words & _TRUNK else None if words & _ELSEWHERE else "wrist"


def spike_falls(acceleration: Recording) -> list[Fall]:
    """Winkley and Jiang's rule (section 2): a sharp spike is a fall. They give no threshold, so it is 3 g here."""
    times = acceleration.time[spikes(acceleration, threshold_g=_SPIKE_G)].tolist()
    return [Fall(time, f"a spike of over {_SPIKE_G:.0f} g") for time in times]


def detect_falls(
    acceleration: Recording, placement: str = "wrist", *, weights: Sequence[float] | None = None
) -> list[Fall]:
    """Impacts after which the body lies another way and is quiet, and that a model takes for falls.

    Needs three axes in g, at 12 Hz or more at the wrist and 15 Hz at the waist, and finds nothing with less. An impact
    is judged in full once ``impacts.AFTER_S`` seconds follow it. ``weights`` puts a logistic model of ``EVIDENCE`` in
    the place of the shipped one, with the intercept last.
    """
    if burst_starts(acceleration.time[:_ROWS_TO_TELL_BURSTS]) is not None:  # Samples that no reader has seen.
        acceleration = replace(acceleration, time=spread_bursts(acceleration.time))
    if weights is None and placement == "wrist":
        return _wrist_falls(acceleration)
    weights = shipped_weights()[placement] if weights is None else weights
    return [
        Fall(impact.time, _DETAIL.format(impact.peak_g))
        for impact in candidates(acceleration, placement)
        if np.dot(weights, [*evidence(impact), 1]) > 0
    ]


def _wrist_falls(acceleration: Recording) -> list[Fall]:
    times, windows = surroundings(acceleration)
    if not len(times):
        return []
    fell = shipped_model().log_odds(windows) > 0
    found = zip(times[fell].tolist(), peaks_g(windows[fell]), strict=True)
    return [Fall(time, _DETAIL.format(peak)) for time, peak in found]


def candidates(acceleration: Recording, placement: str) -> list[Impact]:
    """No strength of impact makes up for a posture that did not change, or for movement that went on.

    A peak like those before it is one more stride. At the wrist, a run's last stride can stand out and still be
    none, so an impact straight out of a run is passed over.
    """
    return [
        impact
        for impact in impacts(acceleration)
        if impact.turn_deg >= _LEAST_TURN_DEG
        and impact.peak_g >= _LEAST_PEAK_IN_STRIDES * impact.stride_g
        and impact.unrest_g <= _MOST_UNREST_G
        and (placement != "wrist" or impact.exertion_g <= _MOST_WRIST_EXERTION_G)
    ]


def evidence(impact: Impact) -> np.ndarray:
    """In the order of ``EVIDENCE``. The offsets keep a sensor's own noise from counting."""
    peak, turn = min(impact.peak_g, 8), min(impact.turn_deg, 90)
    return np.log([peak, impact.drop_g + 0.02, impact.swing_g + 0.02, turn, impact.unrest_g + 0.02])


@cache
def shipped_weights() -> dict[str, list[float]]:
    fitted = json.loads(WEIGHTS_FILE.read_bytes())
    return {place: [weights[name] for name in (*EVIDENCE, "intercept")] for place, weights in fitted.items()}
