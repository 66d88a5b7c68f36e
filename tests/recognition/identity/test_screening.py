"""From WAV files to the ``identity`` table, with the real gate and registry. The footsteps are simulated."""

import shutil
from datetime import date

import pandas as pd
import pytest
from scipy.signal import resample_poly

from daywell import pipeline
from daywell.delivery.report.page import Page
from daywell.delivery.report.sections import identity as section
from daywell.measures.steps.sound_measures import measure_sounds
from daywell.recognition.identity.steps.enrolling import fit_verifiers
from daywell.recognition.identity.steps.screening import tabulate_identity
from daywell.tasks.registry import connected
from tests import running
from tests.recognition.identity.digits import enrolment_files, unheard_digits
from tests.recognition.identity.sounds import walk, write_wav
from tests.running import prepare
from tests.studies import imported_study, make_study, modification_times

pytestmark = pytest.mark.slow

SENSORS = {"mic": {"kind": "voice"}, "hall": {"kind": "footsteps"}}


def train(study):
    """Returns how many sensors were enrolled anew, or found wanting."""
    return running.run(study, fit_verifiers, mlflow=True)["fit_verifiers"]


def screen(study, through=None):
    return running.run(study, tabulate_identity, measure_sounds, skip=pipeline.TRAIN, through=through).total()


def verdicts(study, person="ann"):
    rows = study.table("identity", person)
    return rows.set_index(rows.file.str.split("/").str[-1].str.removesuffix(".wav"))


def measures(study):
    return study.stored("measures/identity", "ann").read_all().pivot(index="day", columns="measure", values="value")


def enrol_walker(study, person, walker, sensor="hall", folder="enrol", channels=(0, 1)):
    for seed in range(5):
        write_wav(study.raw / person / sensor / folder / f"{seed}.wav", walk(walker, seed)[list(channels)])


@pytest.fixture(scope="module")
def home(tmp_path_factory, public_data):
    """Ann has George's voice, which deepens on the fifth day. Bob's voice is not enrolled."""
    study, digits = make_study(tmp_path_factory.mktemp("home"), SENSORS), public_data("spoken-digits")
    mic, hall = study.raw / "ann" / "mic", study.raw / "ann" / "hall"
    for speaker, folder in (("george", "enrol"), ("jackson", "others"), ("lucas", "others"), ("theo", "others/carer")):
        (mic / folder).mkdir(parents=True, exist_ok=True)
        for path in enrolment_files(digits, speaker):
            shutil.copy(path, mic / folder)
    for day in range(1, 5):
        write_wav(mic / f"2026-03-0{day}T09-00-00.wav", unheard_digits(digits, "george", day))
        write_wav(hall / f"2026-03-0{day}T12-00-00.wav", walk(0, 52 + day, 16))
    for percent in range(4, 13):
        write_wav(
            mic / f"2026-03-05T09-{percent:02}-00.wav",
            resample_poly(unheard_digits(digits, "george", 5), 100 + percent, 100),
        )
    write_wav(hall / "2026-03-01T09-00-05.wav", walk(0, 60))
    write_wav(mic / "2026-03-02T15-00-00.wav", unheard_digits(digits, "jackson", 2))
    write_wav(mic / "2026-03-06T15-00-00.wav", unheard_digits(digits, "jackson", 3))
    speech = unheard_digits(digits, "george", 6)
    for name, sound in {"undated": speech, "silent": 0 * speech, "clipped": speech[:800], "empty": speech[:0]}.items():
        write_wav(mic / f"{name}.wav", sound)
    write_wav(study.raw / "bob" / "mic" / "hello.wav", speech)
    enrol_walker(study, "ann", 0)
    enrol_walker(study, "bob", 1)
    train(prepare(study))
    screen(study)
    return study


def test_every_other_recording_gets_a_verdict_or_a_reason(home):
    rows = verdicts(home)
    assert len(rows) == len(list((home.raw / "ann").glob("*/*.wav")))
    assert rows.accepted[["undated", "2026-03-02T09-00-00", "2026-03-02T15-00-00"]].tolist() == [True, True, False]
    assert rows.accepted["2026-03-02T12-00-00"]
    unjudged = rows[rows.accepted.isna()]
    assert unjudged.score.isna().all()
    assert unjudged.reason.str.extract("(silent|too short)")[0].to_dict() == {
        "clipped": "too short",
        "empty": "too short",
        "silent": "silent",
    }


def test_someone_who_is_not_enrolled_is_told_what_is_needed(home):
    row = verdicts(home, "bob").loc["hello"]
    assert pd.isna(row.accepted)
    assert "3 s of speech of the person, and has 0 s" in row.reason
    assert section.content(Page(home, "bob"))["sensors"][0]["need"] == row.reason


def test_voice_and_footsteps_seconds_apart_are_fused(home):
    assert verdicts(home).fused_with.dropna().to_dict() == {
        "2026-03-01T09-00-00": "ann/hall/2026-03-01T09-00-05.wav",
        "2026-03-01T09-00-05": "ann/mic/2026-03-01T09-00-00.wav",
    }


def test_only_the_persons_own_recordings_are_measured(home):
    days = measures(home)
    assert list(days.index) == [date(2026, 3, day) for day in range(1, 6)]
    assert days.voice_pitch_hz[:4].between(150, 175).all()  # Jackson speaks at about 105 Hz.
    assert days.footsteps_cadence_per_min[:4].between(102, 108).all()


def test_a_changing_voice_shows_as_near_misses_and_drift(home):
    *usual, changed = measures(home).itertuples()
    assert [day.voice_near_miss_share for day in usual] == [0, 0, 0, 0]
    assert changed.voice_near_miss_share > 0
    assert changed.voice_fit < min(day.voice_fit for day in usual)
    assert changed.voice_drift > usual[-1].voice_drift
    assert abs(usual[-1].footsteps_drift) < 0.5


def test_verifiers_are_versioned_with_their_error_curves(home):
    with connected(home) as client:
        version = client.get_model_version_by_alias(
            home.model_store("ann", "voice").champion.registration["name"], "champion"
        )
        curve = pd.read_csv(client.download_artifacts(version.run_id, "error_curve.csv"))
        assert client.get_run(version.run_id).data.metrics["threshold"] == verdicts(home).threshold["undated"]
    assert curve.false_accept_rate.is_monotonic_increasing
    assert curve.false_reject_rate.iloc[[0, -1]].tolist() == [1, 0]


def test_a_second_run_writes_nothing(home):
    before = modification_times(home.root / "data")
    assert train(home) + screen(home) == 0
    assert modification_times(home.root / "data") == before


def test_a_day_uses_no_later_data(home):
    whole = measures(home)
    screen(home, through=date(2026, 3, 4))
    shutil.rmtree(home.stored("measures/identity", "ann").folder)
    screen(home, through=date(2026, 3, 4))
    pd.testing.assert_frame_equal(measures(home), whole[:4])
    screen(home)
    pd.testing.assert_frame_equal(measures(home), whole)


def test_each_sensor_has_a_verifier_until_what_it_learnt_from_is_gone(tmp_path):
    study = make_study(tmp_path, {"sound": {"kind": "footsteps"}, "floor": {"kind": "footsteps"}})
    for channel, sensor in enumerate(("sound", "floor")):
        enrol_walker(study, "ann", 0, sensor, channels=[channel])
        enrol_walker(study, "ann", 1, sensor, "others", channels=[channel])
        write_wav(study.raw / "ann" / sensor / f"{sensor}.wav", walk(0, 51)[channel])
    assert train(prepare(study)) == 2
    screen(study)
    assert verdicts(study).threshold.notna().tolist() == [True, True]
    for folder in study.raw.glob("ann/*/others"):
        shutil.rmtree(folder)
    train(prepare(study))
    screen(study)
    assert verdicts(study).reason.str.contains("12 steps of other people").tolist() == [True, True]


def test_spoken_digits_are_laid_out_for_enrolment_and_screening(tmp_path, public_data):
    study = imported_study(tmp_path, "spoken-digits", public_data("spoken-digits"))
    voice = study.raw / "theo" / "voice"
    assert len(study.people()) == 6
    assert {path.name for path in voice.glob("enrol/*")} == {path.name for path in enrolment_files(tmp_path, "theo")}
    assert len(list(voice.glob("*.wav"))) == len(list(public_data("spoken-digits").glob("*/*_theo_*"))) // 5 - 5
