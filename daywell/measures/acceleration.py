"""A day of raw acceleration, minute by minute."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from daywell.core.clock import MINUTE, SECOND
from daywell.core.recording import Recording
from daywell.core.signals import nonwear
from daywell.core.signals.epochs import Epochs
from daywell.measures.cadence import LEAST_RATE_HZ, bouts_by_minute, count_steps
from daywell.measures.motion import Motion, enmo_cut_points, intensity, is_on_arm
from daywell.measures.samples import COLUMNS, EPOCH_S, summarise
from daywell.measures.spells import lasting, spells

_EPOCHS = 60 // EPOCH_S
_NIGHT = (21 * 60, 9 * 60)
_STILL_SLEEP_MINUTES, _STILLEST_SLEEP_MINUTES, _SLEEP_BESIDE_MINUTES = 150, 300, 20
_STIR_G, _SHAKING_G = 0.05, 0.03


def acceleration_minutes(
    recording: Recording, time: np.ndarray, clock: np.ndarray, placement: str | None
) -> tuple[Motion, np.ndarray]:
    """The motion and the steps in the minutes that start at ``time``. ``clock`` is their local minute of the day.

    Movement is ENMO in mg (van Hees et al. 2013). Two axes do not hold all of gravity, so for them it is the
    root mean square about the mean, and has no intensity.
    """
    axes = [np.ascontiguousarray(recording.channels[name], np.float32) for name in "xyz" if name in recording.channels]
    x, y, z = axes if len(axes) == 3 else [np.zeros_like(axes[0]), *axes]
    edges = np.searchsorted(recording.time, time[0] + np.arange(len(time) * _EPOCHS + 1) * EPOCH_S * SECOND)
    counts = np.diff(edges)
    summary, traces = summarise(recording.time, time[0], x, y, z, edges)
    summary = summary.reshape(len(time), _EPOCHS, len(COLUMNS))
    present = np.isfinite(summary[:, :, :3]).all(axis=2)
    recorded = present.sum(axis=1) >= _EPOCHS // 2

    def mean(values: np.ndarray) -> np.ndarray:
        return values.sum(axis=1, where=present) / np.where(recorded, present.sum(axis=1), np.nan)

    epochs = dict(zip(COLUMNS, np.moveaxis(summary, 2, 0), strict=True))
    names = "xyz"[3 - len(axes) :]
    centre = np.stack([mean(epochs[name]) for name in names], axis=1)
    squares = np.stack([mean(epochs[f"{name}_variance"] + epochs[name] ** 2) for name in names], axis=1)
    deviation = np.sqrt(np.maximum(squares - centre**2, 0))
    samples = counts.reshape(-1, _EPOCHS).sum(axis=1)
    off = nonwear.nonwear_in_minutes(Epochs(time[recorded], samples[recorded], centre[recorded], deviation[recorded]))
    stirring = np.where(recorded, _stirring(summary[:, :, :3], np.nan_to_num(epochs["shake"])), np.nan)
    on_body = ~_off_body(~nonwear.worn(time + MINUTE // 2, off), stirring, clock)
    worn, on_arm = recorded & on_body, is_on_arm(placement)

    jitter = np.sqrt(np.abs(sum(epochs[f"{name}_variance"] for name in names)))
    movement = np.where(worn, 1000 * mean(epochs["enmo"] if len(axes) == 3 else jitter), np.nan)
    levels = intensity(movement, enmo_cut_points(placement)) if len(axes) == 3 else np.full(len(time), np.nan)
    angle = np.degrees(np.arctan2(epochs["z"], np.hypot(epochs["x"], epochs["y"])))
    turns = np.abs(np.diff(angle.ravel(), prepend=angle[0, 0])).reshape(angle.shape)
    resting, still = _rest(np.nan_to_num(turns), mean(epochs["shake"]), worn)
    posture = {"angle": np.where(worn, mean(angle), np.nan), "turning": np.where(worn, mean(turns), np.nan)}
    stepped = count_steps(traces, on_arm=on_arm)
    # A minute in which a recording starts or ends has too little for a mean, but its steps were taken.
    counted = present.any(axis=1) & on_body & (np.percentile(counts[counts > 0], 75) >= LEAST_RATE_HZ * EPOCH_S)
    more = {f"gait:{name}": np.where(counted, values, np.nan) for name, values in bouts_by_minute(stepped).items()}
    if on_arm:
        more["stirring"] = np.where(worn, stirring, np.nan)
    steps = np.where(counted, stepped.reshape(-1, 60).sum(axis=1), np.nan)
    return Motion("acceleration", movement, levels, resting, still, posture, more), steps


def _stirring(means: np.ndarray, shake: np.ndarray) -> np.ndarray:
    """The share of each minute's epochs whose mean moved from the last one's. A minute of shaking is all movement."""
    flat = means.reshape(-1, 3)
    moved = np.linalg.norm(np.diff(flat, axis=0, prepend=flat[:1]), axis=1).reshape(shake.shape) > _STIR_G
    return np.where(np.median(shake, axis=1) > _SHAKING_G, 1, moved.mean(axis=1))


def _off_body(unmoved: np.ndarray, stirring: np.ndarray, clock: np.ndarray) -> np.ndarray:
    """A sleeper can lie for longer than the hour that marks non-wear.

    So a short spell at night counts as worn, and so does a longer one with sleep on both sides: whoever takes a device
    off, or puts it on, is up and about.
    """
    off, night = unmoved.copy(), (clock >= _NIGHT[0]) | (clock < _NIGHT[1])
    for start, end in spells(unmoved):
        sides = stirring[max(start - _SLEEP_BESIDE_MINUTES, 0) : start], stirring[end : end + _SLEEP_BESIDE_MINUTES]
        in_sleep = all(side.mean() < 0.15 if len(side) else night[start:end].all() for side in sides)
        at_night = end - start <= _STILL_SLEEP_MINUTES and night[start:end].all()
        if at_night or (in_sleep and end - start <= _STILLEST_SLEEP_MINUTES):
            off[start:end] = False
    return off


def _rest(turns: np.ndarray, shake: np.ndarray, worn: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which minutes are resting, and which still, from the change of the z-angle in degrees between epochs.

    Resting: the five-minute median is under 15 times the day's tenth percentile, held to 0.13–0.5° (van Hees et
    al. 2018). Still: no change over 5° for five minutes (van Hees et al. 2015). We also ask that the magnitude
    is calm, because walking with a steady arm or with the device on the hip leaves the angle unchanged.
    """
    if not worn.any():
        return worn, worn
    padded = np.pad(turns, ((2, 2), (0, 0)), "edge").ravel()
    usual_turn = np.median(sliding_window_view(padded, 5 * _EPOCHS)[::_EPOCHS], axis=1)
    calm = worn & (shake < np.clip(3 * np.percentile(shake[worn], 10), 0.013, 0.03))
    mostly_calm = np.convolve(np.pad(calm, 2, "edge"), np.ones(5), "valid") >= 3
    resting = worn & mostly_calm & (usual_turn < np.clip(15 * np.percentile(usual_turn[worn], 10), 0.13, 0.5))
    # The minute of a turn is mostly spent in the still spells on either side of it.
    still = lasting(calm & (turns.max(axis=1) < 5), 5)
    still[1:-1] |= still[:-2] & still[2:] & worn[1:-1] & ((turns[1:-1] >= 5).sum(axis=1) <= 2)
    return resting, still
