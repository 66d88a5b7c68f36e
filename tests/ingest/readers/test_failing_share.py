"""A network share that fails for a moment. The file is whole, so nothing may be concluded about it."""

import errno
import gzip
import io
from itertools import count
from pathlib import Path

import numpy as np
import pytest
import soundfile

from daywell import pipeline
from daywell.core.errors import UNOPENED, UnreadableFileError
from daywell.ingest.inspection import inspect_file
from daywell.ingest.readers.request import ReadOptions
from tests.ingest.readers import samples
from tests.ingest.readers.fuzz import seeds
from tests.ingest.readers.test_apps import FROM_TAKEOUT, TAKEOUT, ZONE, lay_out
from tests.running import run
from tests.studies import make_study


def files():
    plain = {name: samples.zipped(seed) if isinstance(seed, dict) else seed for name, seed in seeds().items()}
    soundfile.write(sound := io.BytesIO(), np.sin(np.arange(16_000)) / 2, 8000, format="WAV")
    return plain | {
        "a.wav": sound.getvalue(),
        "iso.csv.gz": gzip.compress(plain["iso.csv"].encode()),
        "two.zip": samples.zipped({"iso.csv": plain["iso.csv"], "seconds.csv": plain["seconds.csv"]}),
    }


FILES = files()


class Share:
    """Fails the read with this number, among all those of the file."""

    def __init__(self, patch, path, failing):
        self.failed, numbers, share, path_open = False, count(), self, Path.open

        class Remote(io.FileIO):
            def readinto(self, buffer):
                if next(numbers) == failing:
                    share.failed = True
                    raise OSError(errno.EIO, "Input/output error")
                return super().readinto(buffer)

        def opener(self, *arguments, **named):
            return Remote(self) if self == path else path_open(self, *arguments, **named)

        patch.setattr(Path, "open", opener)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("name", FILES)
def test_whichever_read_fails_the_file_is_read_whole_or_is_to_be_tried_again(save, name):
    path, options = save(name, FILES[name]), ReadOptions(None, "UTC")
    whole = inspect_file(path, options)
    for failing in count():
        with pytest.MonkeyPatch.context() as patch:
            share = Share(patch, path, failing)
            try:
                assert inspect_file(path, options) == whole
            except UnreadableFileError as error:
                assert str(error).startswith(UNOPENED)
        if not share.failed:
            break
    assert failing > 0


def test_a_file_that_failed_while_it_was_recognised_joins_its_export_in_the_next_run(save, tmp_path):
    study = make_study(tmp_path, {"band": {"kind": "daily"}}, timezone=ZONE)
    name = "Fitbit/Global Export Data/steps-2025-06-01.json"
    path = lay_out(save, "data/raw/p1/band", TAKEOUT) / name
    with pytest.MonkeyPatch.context() as patch:
        Share(patch, path, 0)
        run(study, pipeline.gather_measures)
    assert study.table("validation").set_index("file").reason[f"p1/band/{name}"].startswith(UNOPENED)

    run(study, pipeline.gather_measures)
    steps = study.table("daily").query("source == 'band' and measure == 'steps'")
    assert {row.day.day: row.value for row in steps.itertuples()} == FROM_TAKEOUT["steps"]
    assert set(study.table("validation").status) == {"accepted"}
