"""One day of a person's ECG and PPG: the rate in every window, and the day's resting measures."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from daywell.core.clock import timestamps
from daywell.core.recording import Recording
from daywell.core.signals.windows import Grid
from daywell.recognition.heart.beats import Beats
from daywell.recognition.heart.blind_period import count_pulse
from daywell.recognition.heart.ecg import ecg_rate, find_r_peaks
from daywell.recognition.heart.filtering import window_starts
from daywell.recognition.heart.pulse import track_pulse
from daywell.recognition.heart.rest import movement_g, pulse_beats, resting_measures, resting_spells
from daywell.recognition.heart.slow import undoubled
from daywell.recognition.heart.wrist import HOP, WINDOW, wrist_stretches

_LEAST_QUALITY = 0.35
_MOVING_G = 0.02


def analyse_day(
    signals: Mapping[str, Recording],
    wrists: Mapping[str, Recording | None],
    accelerations: Iterable[Recording],
    *,
    origin: int,
    method: str,
) -> tuple[pd.DataFrame, dict[str, tuple[float, str]]]:
    """``sensor, time, bpm, quality``, and the daily measures that the day allows, each with its sensor.

    ``wrists`` gives a PPG's own accelerometer, and ``accelerations`` all that tell whether the person is still.
    Each measure comes from the sensor with the most rest, and from an ECG before a PPG.
    """
    movement, tables, found = movement_g(accelerations, origin), [_windows().assign(sensor="")], []
    for name, signal in signals.items():
        if signal.kind == "ecg":
            beats = find_r_peaks(signal)
            windows = _ecg_windows(signal, beats, origin)
            spells = resting_spells(windows, movement, origin)
            measures = resting_measures(spells, beats)
        else:
            windows = _pulse_windows(signal, wrists.get(name), origin, method)
            spells = resting_spells(windows, movement, origin)
            measures = resting_measures(spells, pulse_beats(signal, spells))
        tables.append(windows.assign(sensor=name))
        found.append(
            ((signal.kind == "ecg", len(spells)), {measure: (value, name) for measure, value in measures.items()})
        )
    rows = pd.concat(tables, ignore_index=True)
    best = {name: value for _, measures in sorted(found, key=lambda each: each[0]) for name, value in measures.items()}
    return rows.assign(time=timestamps(rows.pop("start").to_numpy() + WINDOW // 2)), best


def _ecg_windows(ecg: Recording, beats: Beats, origin: int) -> pd.DataFrame:
    starts = window_starts(ecg, Grid(origin, WINDOW, HOP))
    bpm, quality = ecg_rate(ecg, beats, starts, WINDOW)
    return _windows(starts, np.where(quality > 0, bpm, np.nan), quality)


def _pulse_windows(ppg: Recording, acceleration: Recording | None, origin: int, method: str) -> pd.DataFrame:
    """A poor window keeps its tracked rate while the arm moves. Without that excuse it is noise, and has none."""
    parts = [_windows()]
    for wrist in wrist_stretches(ppg, acceleration, origin):
        bpm, quality = track_pulse(wrist) if method == "tracking" else count_pulse(wrist)
        bpm, quality = undoubled(wrist, bpm, quality)
        around = pd.DataFrame({"quality": quality, "movement": wrist.movement_g()}).rolling(15, 1, center=True)
        known = ~wrist.flat & ((around.median().quality >= _LEAST_QUALITY) | (around.max().movement > _MOVING_G))
        parts.append(_windows(wrist.starts, np.where(known, bpm, np.nan), np.where(wrist.flat, 0, quality)))
    return pd.concat(parts, ignore_index=True)


def _windows(starts: ArrayLike = (), bpm: ArrayLike = (), quality: ArrayLike = ()) -> pd.DataFrame:
    rows = pd.DataFrame({"start": starts, "bpm": bpm, "quality": quality})
    return rows.astype({"start": np.int64, "bpm": float, "quality": float})
