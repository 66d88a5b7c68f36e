"""Sessions made of altered bouts of real recordings: as if other people had worn other devices, and kept no script."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.spatial.transform import Rotation

from benchmarks.worn_sets import session
from daywell.recognition.activity.built_in.gait import GAITS

SESSION_S = 900

_SHARES = {"other": 0.5, "walking": 0.38, "running": 0.12}
_PACES = {"other": (0.75, 1.25), "walking": (0.7, 1.15), "running": (0.85, 1.12)}
_STRENGTHS = {"other": (0.5, 1.4), "walking": (0.38, 1.25), "running": (0.7, 1.3)}
_BOUT_S = (8, 120)
_UNALTERED, _SHUFFLING, _AT_ANKLE = 0.25, 0.4, 0.5
_HAND_HELD_STILL, _CHORE_ELSEWHERE = 0.2, 0.1
"""A hand in a pocket moves as the trunk does, and only the wrist was recorded doing chores."""
_ISOLATED, _HOPPING, _SWAYING = 0.2, 0.1, 0.08
_LEAST_BOUNCE_G = 0.06
"""The root mean square along gravity of the gentlest altered walk."""


def stretches(sessions):
    """For each gait, the (values, rate) of its unbroken stretches."""
    found = {gait: [] for gait in GAITS}
    for worn in sessions:
        gait = np.where(np.isin(worn.activity, ["", *GAITS]), worn.activity, "other")
        for rows in np.split(np.arange(len(gait)), np.flatnonzero(gait[1:] != gait[:-1]) + 1):
            if gait[rows[0]] and len(rows) > 4 * worn.rate_hz:
                found[gait[rows[0]]].append((worn.values[rows], worn.rate_hz))
    return found


def altered_session(own, placement, chores, trunk_walks, rng):
    """From the ``stretches`` of one placement, on a device of any rate, range, offset and noise."""
    rate_hz, trials = rng.choice([12.5, 20, 25, 50]), []
    shares = np.array([_SHARES[gait] * bool(own[gait]) for gait in GAITS])
    while sum(len(values) for values, _ in trials) < SESSION_S * rate_hz:
        gait, any_gait = rng.choice(GAITS, 2, p=shares / shares.sum())
        pool, kind, borrowed = own[gait], rng.random(), rng.random()
        if placement == "wrist" and gait == "walking" and borrowed < _HAND_HELD_STILL:
            pool = trunk_walks or pool
        elif placement != "wrist" and gait == "other" and borrowed < _CHORE_ELSEWHERE:
            pool = chores or pool
        if gait == "other" and kind < _ISOLATED:
            values = _isolated(_bout(own[any_gait], any_gait, placement, rate_hz, rng), rate_hz, rng)
        elif gait == "other" and kind > 1 - _SWAYING:
            values = _swaying(_bout(own["walking"], "walking", placement, rate_hz, rng), rate_hz, rng)
        else:
            values = _bout(pool, gait, placement, rate_hz, rng)
            if gait == "other" and kind < _ISOLATED + _HOPPING:
                values = _hopping(values[: round(20 * rate_hz)], rate_hz, rng)
        trials.append((_following(trials[-1][0], values, placement, rate_hz, rng) if trials else values, gait))
    worn, range_g = session("", placement, rate_hz, trials), rng.choice([2, 4, 8, 8])
    errors = rng.normal(0, 0.02, 3) + rng.normal(0, rng.choice([0, 0.004, 0.012]), worn.values.shape)
    return worn._replace(values=(worn.values * rng.uniform(0.96, 1.04) + errors).clip(-range_g, range_g))


def _bout(pool, gait, placement, rate_hz, rng):
    """At another pace and strength, with other harmonics along gravity and across it.

    Short steps lose their bounce and keep the jolt of the heel, so a shuffle is not just a weaker walk. An ankle swings
    further than the knee at which legs were recorded.
    """
    if rng.random() < _UNALTERED:
        return _drawn(pool, 1, rate_hz, rng)
    pace = rng.uniform(*_PACES[gait])
    gravity, up, motion = _parts(_drawn(pool, pace, rate_hz, rng), rate_hz)
    along, step_hz = (motion * up).sum(axis=1, keepdims=True) * up, pace * (2.7 if gait == "running" else 1.9)
    gains = rng.normal(0, 0.4 if gait == "walking" else 0.2, (2, 5))
    if gait == "walking" and rng.random() < _SHUFFLING:
        gains[0, :2] -= rng.uniform(0, 1.5)
    strength = _log_uniform(*_STRENGTHS[gait], rng)
    if placement == "thigh" and rng.random() < _AT_ANKLE:
        gains[:, :2] += rng.uniform(0.3, 1, (2, 1))
        strength *= 1 if gait == "running" else rng.uniform(1, 1.6)
    knots_hz = [0.8, step_hz, 1.7 * step_hz, 5.5, 10]
    along, across = (
        _filtered(part, knots_hz, gain, rate_hz) for part, gain in zip((along, motion - along), gains, strict=True)
    )
    altered = along + across * _log_uniform(0.6, 1.5, rng)
    strength *= np.sqrt(motion.std() / (altered.std() + 1e-9))
    if gait == "walking":
        strength = max(strength, _LEAST_BOUNCE_G / (altered * up).sum(axis=1).std())
    return gravity + altered * strength


def _drawn(pool, pace, rate_hz, rng):
    """A piece of one stretch, at a pace that wanders."""
    lengths_s = np.array([len(values) / rate for values, rate in pool])
    values, own_hz = pool[rng.choice(len(pool), p=lengths_s / lengths_s.sum())]
    seconds = np.arange(0, _log_uniform(*_BOUT_S, rng), 1 / rate_hz)
    wander = rng.normal(0, rng.uniform(0, 0.08), len(knots := seconds[:: round(1.5 * rate_hz)]))
    rows = np.cumsum(pace * (1 + np.interp(seconds, knots, wander))) * own_hz / rate_hz
    rows = rows[rows < len(values) - 1]
    rows += rng.uniform(0, len(values) - 1 - rows[-1])
    before, share = rows.astype(int), (rows % 1)[:, None]
    return values[before] * (1 - share) + values[before + 1] * share


def _isolated(values, rate_hz, rng):
    """Single movements with stillness between them. However like a step each is, they are no walk."""
    (gravity, _, motion), sizes, row = _parts(values, rate_hz), np.zeros(len(values)), 0
    while row < len(values):
        length = round(rng.uniform(0.4, 1.5) * rate_hz)
        sizes[row : row + length] = rng.uniform(0.7, 1.8)
        row += length + round(rng.uniform(1.5, 6) * rate_hz)
    return gravity + motion * (0.05 + gaussian_filter1d(sizes, 0.1 * rate_hz))[:, None]


def _swaying(walk, rate_hz, rng):
    """As steady as the walk, but with next to no bounce: pedalling, or rocking in a chair."""
    gravity, up, motion = _parts(walk, rate_hz)
    along = (motion * up).sum(axis=1, keepdims=True)
    across = motion - along * up
    bounce = along * up / along.std() * rng.uniform(0.15, 0.7) * _LEAST_BOUNCE_G
    return gravity + bounce + across / across.std() * _log_uniform(0.015, 0.08, rng)


def _hopping(values, rate_hz, rng):
    """With simulated jumps on the spot: a push, a flight and a landing, which is the next push when they come fast."""
    period_s, flight_s = rng.choice([rng.uniform(0.42, 0.7), rng.uniform(0.7, 3)]), rng.uniform(0.12, 0.3)
    drift_s = 0.1 * period_s * np.sqrt(rate_hz) * gaussian_filter1d(rng.normal(size=len(values)), rate_hz)
    since_s = (np.arange(len(values)) / rate_hz + drift_s) % period_s
    if period_s < 0.7:
        ground_s = period_s - flight_s
        lift = period_s / ground_s * np.pi / 2 * np.sin(np.pi * (since_s - flight_s) / ground_s) - 1
    else:
        push_s = min((period_s - flight_s) / 2, rng.uniform(0.15, 0.3))
        pushes = np.array([since_s - flight_s, period_s - since_s]) / push_s
        lift = flight_s / push_s * np.pi / 4 * np.sin(np.pi * pushes.clip(0, 1)).sum(axis=0)
    lift = gaussian_filter1d(np.where(since_s < flight_s, -1, lift), rng.uniform(0.01, 0.04) * rate_hz)
    lift *= rng.uniform(0.8, 1.5)
    return values + lift[:, None] * (_parts(values, rate_hz)[1] + rng.normal(0, 0.25, 3))


def _following(before, values, placement, rate_hz, rng):
    """Turned to begin near the way that the device lay at the end of the bout ``before``."""
    count, turn = round(0.6 * rate_hz), rng.normal(0, rng.uniform(0, 0.6 if placement == "wrist" else 0.2), 3)
    last, first = before[-3 * count :].mean(axis=0), values[: 3 * count].mean(axis=0)
    values = Rotation.align_vectors(last + turn, first)[0].apply(values)
    return last + (values - last) * (np.arange(len(values)) / count).clip(max=1)[:, None]


def _parts(values, rate_hz):
    """Gravity, its direction, and the rest."""
    gravity = uniform_filter1d(uniform_filter1d(values, round(1.5 * rate_hz), axis=0), round(2 * rate_hz), axis=0)
    return gravity, gravity / (np.linalg.norm(gravity, axis=1, keepdims=True) + 1e-6), values - gravity


def _filtered(values, knots_hz, log_gains, rate_hz):
    gains = np.exp(np.interp(np.fft.rfftfreq(len(values), 1 / rate_hz), knots_hz, log_gains))
    return np.fft.irfft(np.fft.rfft(values, axis=0) * gains[:, None], len(values), axis=0)


def _log_uniform(low, high, rng):
    return np.exp(rng.uniform(np.log(low), np.log(high)))
