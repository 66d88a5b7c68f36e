import pytest

from daywell.core.errors import DaywellError
from daywell.ingest.labels import Label, add_labels, stored_labels
from tests.studies import make_study

NINE = 1772442000


def label(start, end, *names):
    return Label((NINE + start) * 10**9, (NINE + end) * 10**9, *names)


def study_with(tmp_path, content):
    study = make_study(tmp_path)
    (study.raw / "ann").mkdir()
    (study.raw / "ann" / "labels.csv").write_bytes(content)
    return study


@pytest.mark.parametrize(
    "text",
    [
        "start,end,activity\n2026-03-02T09:00:10,2026-03-02T09:00:20,sitting",
        "\ufeffActivity;Start;End;note\r\nsitting;2026-03-02 09:00:10;2026-03-02 09:00:20;by the window\r\n",
        f"start,end,activity\n{NINE + 10}000,{NINE + 20}000,sitting\n",
    ],
)
def test_labels_go_around_those_in_the_file_and_take_its_form(tmp_path, text):
    study, new = study_with(tmp_path, text.encode()), [label(0, 30, "walking")]
    assert (add_labels(study, "ann", new), add_labels(study, "ann", new)) == (2, 0)
    assert (study.raw / "ann" / "labels.csv").read_bytes().startswith(text.encode())
    assert add_labels(study, "ann", [label(0, 30, "", "home, upstairs")]) == 1
    assert sorted(stored_labels(study, "ann")) == [
        label(0, 10, "walking"),
        label(0, 30, "", "home, upstairs"),
        label(10, 20, "sitting"),
        label(20, 30, "walking"),
    ]


def test_a_file_that_cannot_be_added_to_is_left_alone(tmp_path):
    content = "start,end,activity\n2026-03-02T09:00:10,2026-03-02T09:00:20,sitting\n".encode("utf-16")
    study = study_with(tmp_path, content)
    with pytest.raises(DaywellError, match=r"ann/labels\.csv"):
        add_labels(study, "ann", [label(0, 5, "walking")])
    assert (study.raw / "ann" / "labels.csv").read_bytes() == content
