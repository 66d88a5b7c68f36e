import shutil

import pytest

from daywell.delivery.report.steps import write_overview, write_page
from tests.delivery.report.cohort import write_days, write_everything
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


def test_a_study_that_has_not_run_is_told_what_to_do(tmp_path, daywell):
    outcome = daywell("report", "--study", make_study(tmp_path).root)
    assert outcome.status == 2
    assert "daywell run" in outcome.err
