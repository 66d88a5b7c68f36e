from benchmarks.activity_models import later_sessions
from benchmarks.hapt import withhold_later_sessions
from tests.running import prepare
from tests.studies import imported_study


def test_first_sessions_teach_the_later_ones(tmp_path, public_data):
    study = imported_study(tmp_path, "hapt", public_data("hapt"))
    withheld = withhold_later_sessions(study)
    scores = later_sessions(prepare(study), withheld)
    assert len(scores) == 20
    assert scores.mean() >= 0.96
    assert scores.min() >= 0.75
