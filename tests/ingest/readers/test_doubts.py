"""What a plain table leaves open is said, and not guessed."""

import pytest

from daywell import pipeline
from daywell.core.encodings import decode
from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers import limits
from daywell.ingest.steps.validation import record_strays
from tests.ingest.readers.samples import Read
from tests.running import run
from tests.studies import RING, make_study

UNKNOWN = (
    "Date,Step count,Vigour,Mood,log_id,Home latitude,app_ver,synced\n"
    "2025-05-02,4000,7,fine,41,51.5,6,1746180000000\n2025-05-03,5000,8,low,42,51.5,6,1746266400000\n"
)


def test_ids_versions_and_positions_are_no_measures_unless_mapped(save):
    assert list(Read(save("a.csv", UNKNOWN)).rows.channels) == ["steps", "vigour"]
    assert "build" in Read(save("a.csv", UNKNOWN), columns={"app_ver": "build"}).rows.channels


def test_validation_says_what_was_not_understood_and_whose_folder_is_hidden(save, tmp_path):
    study = make_study(tmp_path, RING)
    save("data/raw/p1/ring/a.csv", UNKNOWN)
    for name in "p1/ring/b.csv", ".p2/ring/b.csv", ".cache/b.csv":
        save(f"data/raw/{name}", "date,steps\n2025-05-04,100\n")
    run(study, pipeline.validate_files)
    record_strays(study)
    reasons = study.table("validation").set_index("file").reason.to_dict()
    assert reasons.pop("p1/ring/a.csv").startswith(
        "it fits no known layout. Read: Step count as steps. Not understood, but kept under their own names: Vigour. "
        "Left out: Mood, log_id, Home latitude, app_ver, synced."
    )
    assert "is hidden" in reasons.pop(".p2")
    assert reasons == {"p1/ring/b.csv": ""}


def minutes(cells):
    return "time,light,heart_rate,steps\n" + "".join(f"2025-05-02 10:{n:02},{row}\n" for n, row in enumerate(cells))


def test_rows_that_have_lost_a_column_are_not_read_under_the_old_header(save):
    read = Read(save("a.csv", minutes(["90,70,20"] * 10 + ["70,20"] * 30)), "epochs")
    assert read.rows.channels["heart_rate"].tolist() == [70] * 10
    assert "dropped 30 rows that have become shorter" in read.repairs


def test_rows_that_only_leave_out_an_empty_last_cell_are_kept(save):
    read = Read(save("a.csv", minutes(["90,70,20", "90,70"] * 10 + ["90,70"] * 10)), "epochs")
    assert read.rows.channels["heart_rate"].tolist() == [70] * 30
    assert "shorter than the header" in read.notes.cautions[0]


def test_a_long_table_of_vital_signs_is_no_ecg(save):
    text = "time,device_type,value\n2025-05-02 08:00,Heart rate,61\n2025-05-02 08:05,Body temperature,36.6\n"
    assert list(Read(save("a.csv", text)).rows.channels) == ["heart_rate", "body_temperature"]


def test_a_far_date_is_named_as_it_is_written(save):
    with pytest.raises(UnreadableFileError, match="9999-12-31"):
        Read(save("a.csv", "date,steps\n9999-12-31,5\n"), "daily")


def test_a_daily_table_has_the_limit_of_rows_with_one_stamp(save, monkeypatch):
    monkeypatch.setattr(limits, "ROWS_AT_ONE_TIME", 5)
    with pytest.raises(UnreadableFileError, match="rows with one date"):
        Read(save("a.csv", "date,steps\n" + "2025-05-02,5\n" * 6), "daily")


@pytest.mark.parametrize(("text", "encoding"), [("王伟张芳李娜刘洋" * 3, "gbk"), ("김민준이서연박지훈" * 3, "cp949")])
def test_chinese_and_korean_names_are_told_apart(text, encoding):
    assert decode(f"group: {text}\n".encode(encoding)) == f"group: {text}\n"


def test_a_stray_windows_byte_in_utf8_is_its_letter():
    assert decode(b"Zo\xeb " + "Müller-Lüdenscheidt à Besançon".encode()) == "Zoë Müller-Lüdenscheidt à Besançon"
