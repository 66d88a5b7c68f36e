"""CPU time of the default activity model, on simulated recordings: to label a day, and to personalise one person."""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np

from daywell.core.clock import SECOND
from daywell.core.files import remove
from daywell.core.recording import Recording
from daywell.core.signals.windows import Grid
from daywell.recognition.activity.steps.personalising import personalise
from daywell.recognition.activity.steps.population import fit_populations
from daywell.recognition.activity.steps.windows import feature_choices
from daywell.recognition.features.table import align, signal_features
from tests.running import prepare
from tests.studies import make_study, write_session

RATE_HZ = 50


def timed(work):
    """The second of two runs, when everything is imported and compiled."""
    work()
    began = time.process_time()
    return work(), time.process_time() - began


def main():
    with tempfile.TemporaryDirectory() as scratch:
        study = make_study(Path(scratch))
        write_session(study, "ann", "2026-03-01 09:00", seconds=150)
        prepare(study)
        for size in (20, 200, 2000):
            for number in range(size):
                (study.raw / f"p{number}").mkdir(exist_ok=True)
                shutil.copytree(study.features / "ann", study.features / f"p{number}", dirs_exist_ok=True)
            fit_populations(study)
            _, seconds = timed(lambda: (remove(study.models / "people"), personalise(study, "ann")))
            print(f"personalising one person among {size}: {seconds:.2f} s")
        candidate = study.model_store("ann", "activity").candidate

        values = np.random.default_rng(0).gamma(4, 0.1, (3, RATE_HZ * 86400)).astype(np.float32)
        times = np.arange(values.shape[1]) * SECOND // RATE_HZ
        day, model = Recording("accelerometer", times, dict(zip("xyz", values, strict=True))), candidate.load()
        grid = Grid.of(0, **study.params.features.model_dump())
        windows, features_s = timed(
            lambda: align([signal_features("wrist", day, grid, feature_choices(study.params))], grid.length)
        )
        _, labels_s = timed(lambda: model.label(windows))
        print(
            f"a day at {RATE_HZ} Hz: features {features_s:.2f} s, labels {labels_s:.2f} s, {labels_s / features_s:.2f}x"
        )
