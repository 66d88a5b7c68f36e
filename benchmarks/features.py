"""Window features of one simulated day at 75 Hz on one core, against tsflex, tsfresh and TSFEL.

All compute the statistics that they share on 504-sample windows with half overlap, and daywell its other ones too.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import NO_PEERS, ONE_THREAD, PEERS, measure
from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.core.signals.windows import Grid, window_blocks
from daywell.recognition.features.statistics import STATISTICS, channel_statistics

RATE_HZ, SAMPLES = 75, 75 * 86400


def ours(recording):
    blocks = window_blocks(recording, Grid.of(0, window_length_s=6.72, overlap=0.5))
    return np.concatenate([channel_statistics(block.samples, block.rate_hz) for block in blocks])


def main():
    values = np.random.default_rng(0).gamma(4, 0.1, (3, SAMPLES)).astype(np.float32)
    recording = Recording(
        "accelerometer", np.arange(SAMPLES) * SECOND // RATE_HZ, dict(zip("xyz", values, strict=True))
    )
    timings = []
    for _ in range(4):
        started = time.process_time()
        statistics = ours(recording)
        timings.append(time.process_time() - started)
    cpu_s = min(timings)
    print(f"daywell  {cpu_s:7.3f} s for {len(STATISTICS)} statistics an axis")
    if not PEERS.exists():
        print(NO_PEERS)
        return
    with tempfile.TemporaryDirectory() as scratch:
        np.save(Path(scratch, "day.npy"), values)
        for peer in ("tsflex", "tsfresh", "tsfel"):
            found = measure(
                PEERS, Path(__file__).with_name("peers") / "window_features.py", peer, scratch, **ONE_THREAD
            ).result
            gap = max(
                np.abs(statistics[: len(theirs), 0, STATISTICS.index(name)] - theirs).max()
                for name, theirs in found["first_axis"].items()
            )
            print(
                f"{peer:8} {found['cpu_s']:7.3f} s for {len(found['first_axis'])}: {found['cpu_s'] / cpu_s:.0f}x, "
                f"largest difference {gap:.1e}"
            )
