from benchmarks.hapt import macro_f1, withhold_later_sessions
from tests.studies import imported_study


def test_first_sessions_teach_the_later_ones(tmp_path, public_data, daywell):
    study = imported_study(tmp_path, "hapt", public_data("hapt"))
    withheld = withhold_later_sessions(study)
    assert daywell("run", "--study", tmp_path).status == 0
    scores = macro_f1(daywell("export", "activities", "--study", tmp_path).out, withheld)
    assert len(scores) == 20
    assert scores.mean() >= 0.92
