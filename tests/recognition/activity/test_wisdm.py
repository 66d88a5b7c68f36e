from benchmarks.wisdm import brushing, interleaved, unseen_people
from tests.running import prepare
from tests.studies import imported_study


def test_tooth_brushing_is_found_in_unseen_people(tmp_path, public_data):
    study = prepare(imported_study(tmp_path, "wisdm", public_data("wisdm")))
    found = brushing(unseen_people(study, interleaved(study.people())))
    assert (found["of"], found["others"]) == (16, 272)
    assert found["found"] >= 15
    assert found["false"] <= 2
    assert found["f1"] > 0.93
