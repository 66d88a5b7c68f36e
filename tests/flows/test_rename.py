import json

from daywell import Study
from daywell.delivery.audit.runs import run_ids
from daywell.live.accounts import Accounts
from daywell.live.database import Database
from daywell.params.file import update_params
from daywell.tasks.connection import connected
from tests.studies import modification_times


def test_everything_follows_the_new_id_and_nothing_keeps_the_old(ran, calm_run, daywell):
    update_params(ran.root / "params.yaml", {"people": {"bertil": {"until": "2026-12-01"}}})
    with Database(ran) as database:
        Accounts(database).add("nurse", "expert", "long enough", ["bertil"])
    for taken in ("annika", "../out", ".hidden"):
        assert daywell("rename", "bertil", taken, "--study", ran.root).status == 2
    before = json.loads(daywell("audit", "bertil", "2026-03-01", "--json", "--study", ran.root).out)

    outcome = daywell("rename", "bertil", "007", "--study", ran.root)
    assert outcome.status == 0, outcome.err
    for path in modification_times(ran.root):
        if ".git" not in path.parts:
            assert "bertil" not in str(path.relative_to(ran.root)) and b"bertil" not in path.read_bytes(), path
    assert str(Study.open(ran.root).params.person("007").until) == "2026-12-01"
    assert list(ran.table("wellness", "007").status) == list(calm_run.table("wellness", "bertil").status)
    with Database(ran) as database:
        assert Accounts(database).get("nurse").people == ("007",)
    with connected(ran) as client:
        assert client.get_model_version("daywell-activity-007", "1").run_id == before["models"][0]["mlflow_run"]
    after = json.loads(daywell("audit", "007", "2026-02-20", "--json", "--study", ran.root).out)
    assert (after["run"], after["files"][0]["file"]) == (before["run"], "007/labels.csv")
    earlier = daywell("reproduce", run_ids(ran)[0], "--study", ran.root)
    assert "all 2 people are equal" in earlier.out, earlier.out
