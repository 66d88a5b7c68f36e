import shutil

import pandas as pd
import pytest

from daywell.delivery.audit.runs import RunRecord, run_id_at
from daywell.delivery.report.page import Page
from daywell.delivery.report.sections import actogram, measures
from daywell.delivery.report.steps import write_overview, write_page
from daywell.delivery.watching import mark_report
from tests.delivery.report.cohort import write_days, write_everything, write_measures
from tests.studies import make_study, modification_times


@pytest.fixture
def study(tmp_path):
    study = make_study(tmp_path)
    write_everything(study, "ann")
    write_days(study, "bob", ["usual"])
    return study


def write(study):
    built = {person for person in study.people() if write_page(study, person)}
    write_overview(study)
    return built


def test_only_a_page_whose_results_changed_is_made_again(study):
    assert write(study) == {"ann", "bob"}
    before = modification_times(study.reports)
    assert write(study) == set()
    assert modification_times(study.reports) == before
    write_days(study, "bob", ["alert"], reasons="Short of breath")
    assert write(study) == {"bob"}
    assert "Short of breath" in (study.reports / "index.html").read_text()
    (study.reports / "people" / "ann" / "index.html").unlink()
    assert write(study) == {"ann"}


def test_someone_who_is_gone_leaves_no_trace(study):
    write(study)
    shutil.rmtree(study.raw / "bob")
    write(study)
    assert [path.name for path in (study.reports / "people").iterdir()] == ["ann"]
    assert "bob" not in (study.reports / "index.html").read_text()


def test_one_damaged_table_costs_nobody_else_their_page(study, daywell):
    write(study)
    study.stored("wellness", "bob").path("days").write_text("damaged")
    outcome = daywell("report", "--study", study.root)
    assert (outcome.status, outcome.out.strip()) == (1, str(study.reports / "index.html"))
    assert "Failed for bob" in outcome.err
    text = (study.reports / "index.html").read_text()
    assert "people/ann/index.html" in text
    assert "Out of date" in text
    assert "wellness/bob/days.parquet is damaged. Run daywell run" in text


def test_a_study_that_has_not_run_is_told_what_to_do(tmp_path, daywell):
    outcome = daywell("report", "--study", make_study(tmp_path).root)
    assert outcome.status == 2
    assert "daywell run" in outcome.err


def test_writing_the_report_again_links_the_cohorts_page_and_keeps_what_a_failed_night_left(study, daywell):
    write(study)
    night = RunRecord(
        id=run_id_at(1_775_000_000), flows=["nightly"], data_version="", code_version="", git_commit="", params={}
    )
    night.model_copy(update={"status": "failed", "failed_people": ["bob"]}).save(study)
    mark_report(study.root)
    assert daywell("report", "--study", study.root).status == 0
    first, cohort = ((study.reports / name).read_text() for name in ("index.html", "cohort.html"))
    assert 'href="cohort.html"' in first and first.count('id="failed-run"') == cohort.count('id="failed-run"') == 1
    assert "not brought up to date" in first


def test_a_page_shows_a_reading_past_a_limit_beside_an_ordinary_mean_and_movement_in_its_unit(study):
    days = write_days(study, "ann", ["usual"] * 5 + ["alert"])
    write_measures(study, "ann", days, ["hrv_rmssd", "resting_hr", "m10"])
    (study.raw / "ann" / "profile.yaml").write_text("limits: {resting_hr: {low: 45}}")
    lowest = pd.DataFrame({"day": days[-2:], "measure": "resting_hr", "side": "low", "value": [47.0, 41.0]})
    study.stored("extremes", "ann").write("days", "k", lowest)
    cards = measures.content(Page(study, "ann"))["cards"]
    assert (cards[0].value, cards[0].breaches) == ("68 bpm", ["Lowest 41 bpm, past the limit of 45"])
    assert cards[0].figure["data"][-1]["y"] == [None] * 5 + [41] and cards[-1].value == "68 mg"

    def key():
        return actogram.content(Page(study, "ann"))["figure"]["data"][0]["colorbar"]

    assert (key()["title"]["text"], key()["ticktext"]) == ("mg", ["0", "10", "40"])
    minutes = study.stored("minutes", "ann")
    minutes.write(str(days[-1]), "k", minutes.read(str(days[-1])).assign(basis="counts"))
    assert key()["title"]["text"].startswith("%")
