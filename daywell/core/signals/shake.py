"""Xu's synchronisation marker (2011, section 4.2): the sensors are bundled and shaken while ``sync`` is noted."""

import numpy as np

from daywell.core.clock import MINUTE, SECOND
from daywell.core.recording import Recording
from daywell.core.signals.runs import rate_hz, runs

REACH = 30 * MINUTE
"""How far from the marker a sensor's clock may put the shake."""
_VIGOROUS = {"accelerometer": 0.6, "gyroscope": 3.0}
"""The least root mean square of a shake, in g and in rad/s."""
_SHORTEST_S, _LONGEST_S = 0.8, 40


def find_shake(motion: Recording, marker: int) -> int | None:
    """The instant at which the shake begins, on this sensor's clock.

    The thesis does not say how it is found. Here it is the most vigorous burst of to-and-fro movement that is too
    long for a fall and too short for a run. Among bursts about as vigorous, it is the one nearest the marker.
    """
    motion = motion.between(marker - REACH, marker + REACH)
    bursts = [burst for rows in runs(motion.time) if rows.stop - rows.start > 20 for burst in _bursts(motion[rows])]
    strongest = max((strength for _, strength in bursts), default=0)
    return min(
        (onset for onset, strength in bursts if strength > 0.7 * strongest),
        key=lambda onset: abs(onset - marker),
        default=None,
    )


def _bursts(motion: Recording) -> list[tuple[int, float]]:
    rate, values = rate_hz(motion.time), motion.matrix().astype(float)
    half = max(1, round(rate / 2))
    moving = values - np.stack([_smooth(axis, 2 * half) for axis in values])
    energy = np.sum(moving**2, axis=0)
    level = np.sqrt(_smooth(energy, half))
    found = []
    # A shake straight after brisk movement stands out only at a higher threshold.
    for threshold in sorted({_VIGOROUS[motion.kind], max(_VIGOROUS[motion.kind], 0.6 * level.max())}):
        edges = np.flatnonzero(np.diff(level > threshold, prepend=False, append=False))
        for first, last in edges.reshape(-1, 2):
            main = moving[moving[:, first:last].var(axis=1).argmax(), first:last]
            swings = np.count_nonzero(np.diff(np.sign(main[np.abs(main) > threshold / 2])))
            if _SHORTEST_S <= (last - first) / rate <= _LONGEST_S and swings >= max(5, 3 * (last - first) / rate):
                rows = slice(max(0, first - half), last)
                quiet = energy[max(0, rows.start - 4 * half) : rows.start]
                onset = _onset(motion.time[rows], energy[rows] - (quiet.mean() if len(quiet) else 0))
                found.append((onset, float(np.median(level[first:last]))))
    return found


def _onset(time: np.ndarray, energy: np.ndarray) -> int:
    """Where the rise of the summed energy, drawn backwards, meets zero.

    Unlike the first sample over a threshold, this is the same for sensors of any rate and orientation.
    """
    total = np.maximum.accumulate(np.cumsum(energy))
    length = (time[-1] - time[0]) / SECOND
    shares = np.array([0.15, 0.65]) / max(length, 1)
    early, late = np.interp(shares * total[-1], total, time - time[0])
    return int(time[0] + early - (late - early) * shares[0] / (shares[1] - shares[0]))


def _smooth(values: np.ndarray, width: int) -> np.ndarray:
    sums = np.cumsum(np.pad(values, (width // 2 + 1, width - width // 2 - 1), mode="edge"))
    return (sums[width:] - sums[:-width]) / width
