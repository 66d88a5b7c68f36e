from datetime import date

import pytest

from daywell.core.errors import UsageError
from daywell.storage.notes import Note, add_note, read_care

DAY = date(2026, 5, 4)


def test_a_note_joins_a_spreadsheets_file_and_a_formula_stays_text(tmp_path):
    path = tmp_path / "notes.csv"
    path.write_bytes("Kind;Start;End;Ward\r\nNew normal;2026-05-01;;Süd\r\n".encode("cp1252"))
    add_note(tmp_path, note := Note(DAY, DAY, "seen", '=1+1; "fine"', "Zoë"))
    assert read_care(tmp_path).notes == [Note(date(2026, 5, 1), date(2026, 5, 1), "new_normal"), note]
    assert "Süd" in path.read_text() and "'=1+1" in path.read_text()


def test_a_wrong_row_is_named_and_the_others_count(tmp_path):
    rows = ["04/05/2026,,seen", "2026-05-04,2026-05-01,ill", "2026-05-04,,sen", "2026-05-04,,well"]
    (tmp_path / "notes.csv").write_text("\n".join(["start,end,kind", *rows]))
    care = read_care(tmp_path)
    assert care.seen_through == DAY and len(care.notes) == 1
    assert [problem[:16] for problem in care.problems] == [f"notes.csv, row {row}" for row in (2, 3, 4)]


@pytest.mark.parametrize("text", ["2026-05-04,2026-05-04,seen\n", 'start,end,kind\n2026-05-04,,"seen\n'])
def test_a_file_that_cannot_be_read_is_not_written_over(tmp_path, text):
    (tmp_path / "notes.csv").write_text(text)
    with pytest.raises(UsageError, match=r"notes\.csv"):
        add_note(tmp_path, Note(DAY, DAY, "seen"))
    assert (tmp_path / "notes.csv").read_text() == text and read_care(tmp_path).problems


def test_a_mistake_in_a_profile_costs_only_itself(tmp_path):
    text = "nmae: Ann\ncontact: 0123\nlimits:\n  SpO2: {low: 85}\n  resting_hr: {high: fast}\n"
    (tmp_path / "profile.yaml").write_text(text)
    care = read_care(tmp_path)
    assert (care.profile.contact, list(care.profile.limits), care.profile.limits["spo2"].low) == ("0123", ["spo2"], 85)
    assert "Did you mean name?" in care.problems[0] and "limits.resting_hr.high" in care.problems[1]
    (tmp_path / "profile.yaml").write_text("limits: {spo2")
    assert "not valid YAML" in read_care(tmp_path).problems[0]
