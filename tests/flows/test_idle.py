"""A run with nothing to do is told from file stamps."""

from daywell.core.files import remove
from daywell.delivery.audit.runs import run_ids
from tests.studies import assert_same_tables


def test_it_loads_none_of_the_tools_until_a_result_is_deleted(ran, calm_run, daywell, spawn):
    daywell("run", "--study", ran.root)
    before = run_ids(ran)
    idle = spawn("run", "--study", ran.root, PREFECT_API_URL="", PYTHONPROFILEIMPORTTIME="1")
    output = idle.stdout.read()
    assert (idle.wait(), "Processed 2 people" in output, run_ids(ran)) == (0, True, before)
    modules = {line.split("|")[-1].strip() for line in output.splitlines()}
    assert "pydantic" in modules
    assert not modules & {"prefect", "mlflow", "dvc", "great_expectations", "pandas"}

    remove(ran.stored("activities", "annika").path("2026-03-01"))
    daywell("run", "--study", ran.root)
    assert_same_tables(ran, calm_run)
