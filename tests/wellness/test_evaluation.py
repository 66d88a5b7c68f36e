import json

import pytest

from daywell.ingest.datasets.writing import write_table
from daywell.tasks.connection import connected
from tests.studies import RING, make_study, modification_times
from tests.wellness.nights import score
from tests.wellness.test_verdicts import nights


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Ann's pulse is up from 19 April, and she is noted as ill from the 21st. Bo's illness shows in nothing."""
    study = make_study(tmp_path_factory.mktemp("study"), RING)
    for person, rows in {"ann": nights(54, resting_hr=[80] * 5), "bo": nights(54)}.items():
        write_table(study.raw / person / "ring" / "nights.csv", rows)
    score(study)
    return study


@pytest.mark.slow
def test_monitors_are_set_against_the_notes_and_no_result_changes(study, daywell):
    assert "daywell note" in daywell("evaluate", "--study", study.root).err
    for person in ("ann", "bo"):
        for first, last in (("21", "22"), ("23", "23")):
            daywell(
                "note", person, "ill", "--from", f"2026-04-{first}", "--to", f"2026-04-{last}", "--study", study.root
            )
    before = modification_times(study.root / "data")
    outcome = daywell("evaluate", "--json", "--set", "wellness.alert_rate=0.02", "--study", study.root)
    assert outcome.status == 0, outcome.err
    ours, theirs = json.loads(outcome.out)["monitors"]
    assert (ours["name"], ours["alert_rate"], theirs["name"]) == ("daywell", 0.02, "nightsignal")
    # The well days are those from 15 March to 13 April, for each.
    expected = {"episodes": 2, "caught": 1, "well_days": 60, "alert_share": 0, "chance": 0}
    assert expected.items() <= ours.items() and expected.items() <= theirs.items()
    assert ours["days_of_warning"] >= theirs["days_of_warning"] == 1
    assert modification_times(study.root / "data") == before
    assert "1 of 2" in (study.reports / "evaluation.html").read_text()
    with connected(study) as client:
        (run,) = client.search_runs([client.get_experiment_by_name("daywell-evaluate").experiment_id])
    assert run.data.metrics["daywell_caught"] == 1


@pytest.mark.parametrize("change", ["alert_rate", "features.window_length_s=4", "wellness.alert_rate=often"])
def test_a_wrong_setting_is_refused(study, daywell, change):
    outcome = daywell("evaluate", "--set", change, "--study", study.root)
    assert outcome.status == 2 and outcome.err.startswith("--set")
