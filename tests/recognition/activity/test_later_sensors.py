import pandas as pd
import pytest

from daywell import pipeline
from daywell.ingest.datasets.writing import write_table
from tests.measures.days import band
from tests.running import run
from tests.studies import WRIST, make_study, write_session

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("others_label_the_wrist", [False, True])
def test_days_of_minute_data_keep_their_activities_when_an_accelerometer_comes(tmp_path, others_label_the_wrist):
    study = make_study(tmp_path, WRIST | {"band": {"kind": "epochs"}})
    write_table(study.raw / "ann/band/a.parquet", band("2026-03-01", 3))
    edges = pd.to_datetime([f"2026-03-01 {clock}" for clock in ("05:00", "07:00", "10:00", "10:30")])
    labels = {"start": edges[:-1], "end": edges[1:], "activity": ["sleeping", "pottering", "marching"]}
    write_table(study.raw / "ann/labels.csv", pd.DataFrame(labels))
    if others_label_the_wrist:
        write_session(study, "bo", "2026-03-01 09:00")
    run(study, pipeline.join_bouts)
    before = study.table("activities", "ann")

    write_session(study, "ann", "2026-03-04 09:00", labelled=False, seed=1)
    run(study, pipeline.join_bouts)
    after = study.table("activities", "ann")
    assert "marching" in set(before.activity)
    pd.testing.assert_frame_equal(after[: len(before)], before)
    assert {"walking", "running"} <= set(after.activity[len(before) :])
