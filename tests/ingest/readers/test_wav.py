import wave

import numpy as np
import pandas as pd
import pytest

from daywell.core.errors import UnreadableFileError
from daywell.core.recording import concatenate
from daywell.ingest.readers import read
from daywell.ingest.readers.request import Notes, ReadOptions
from tests.recognition.identity.sounds import write_wav

TONE = 0.5 * np.sin(np.arange(4000) / 5)


def read_all(path, timezone="UTC"):
    notes = Notes()
    return concatenate(list(read(path, ReadOptions("voice", timezone), notes))), notes


def written_by_the_standard_library(path, frames=TONE):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(np.round(frames * 32768).astype("<i2").tobytes())
    return path


@pytest.mark.parametrize(
    ("subtype", "options", "error"),
    [
        ("PCM_U8", {}, 1e-2),
        ("PCM_16", {"endian": "BIG"}, 1e-4),
        ("PCM_24", {"format": "WAVEX"}, 1e-6),
        ("PCM_32", {"format": "RF64"}, 1e-6),
        ("FLOAT", {}, 1e-6),
        ("DOUBLE", {}, 1e-6),
        ("ULAW", {}, 2e-2),
        ("ALAW", {}, 2e-2),
    ],
)
def test_every_sample_format_gives_the_same_two_channels(tmp_path, subtype, options, error):
    rows, notes = read_all(write_wav(tmp_path / "a.wav", [TONE, -TONE], 44100, subtype, **options))
    np.testing.assert_allclose(rows.matrix(), [TONE, -TONE], atol=error)
    assert rows.time[441] == pytest.approx(10**7, abs=1)
    assert notes.repairs == []


@pytest.mark.parametrize("subtype", ["IMA_ADPCM", "MS_ADPCM", "GSM610"])
def test_the_compressed_formats_of_voice_recorders_are_read(tmp_path, subtype):
    rows, _ = read_all(write_wav(tmp_path / "a.wav", TONE, subtype=subtype))
    assert np.corrcoef(rows.channels["1"][: len(TONE)], TONE)[0, 1] > 0.95


def test_the_start_is_the_local_time_in_the_name_or_else_zero(tmp_path):
    dated, _ = read_all(written_by_the_standard_library(tmp_path / "2026-03-01T08-00-00.wav"), "Europe/Berlin")
    undated, notes = read_all(written_by_the_standard_library(tmp_path / "hello.wav"))
    assert (dated.time[0], undated.time[0]) == (pd.Timestamp("2026-03-01T07:00Z").value, 0)
    assert "no start time" in notes.warnings[0]


def test_a_file_cut_short_keeps_what_is_there(tmp_path):
    path = written_by_the_standard_library(tmp_path / "a.wav")
    path.write_bytes(path.read_bytes()[:4045])
    rows, notes = read_all(path)
    np.testing.assert_allclose(rows.channels["1"], TONE[:2000], atol=1e-4)
    assert "cut short" in notes.repairs[0]


@pytest.mark.parametrize(("sizes", "repairs"), [((0, 0), 1), ((36, 0), 1), ((2**32 - 1, 2**32 - 1), 0)])
def test_a_header_without_its_sizes_loses_no_sound(tmp_path, sizes, repairs):
    path = written_by_the_standard_library(tmp_path / "a.wav")
    content = bytearray(path.read_bytes())
    content[4:8], content[40:44] = (size.to_bytes(4, "little") for size in sizes)
    path.write_bytes(content)
    rows, notes = read_all(path)
    np.testing.assert_allclose(rows.channels["1"], TONE, atol=1e-4)
    assert (len(notes.repairs), path.read_bytes()) == (repairs, content)


def test_samples_that_are_not_numbers_become_silence(tmp_path):
    rows, notes = read_all(write_wav(tmp_path / "a.wav", [0.1, np.nan, np.inf, 0.2], subtype="FLOAT"))
    np.testing.assert_allclose(rows.channels["1"], [0.1, 0, 0, 0.2])
    assert "2 samples" in notes.repairs[0]


def test_a_file_with_no_samples_or_no_format_is_refused_with_the_cause(tmp_path):
    empty = written_by_the_standard_library(tmp_path / "a.wav", TONE[:0])
    empty.write_bytes(empty.read_bytes() + b"LIST\x04\0\0\0INFO")
    with pytest.raises(UnreadableFileError, match="no samples"):
        read_all(empty)
    empty.write_bytes(empty.read_bytes()[:20])
    with pytest.raises(UnreadableFileError, match="cannot be decoded"):
        read_all(empty)
