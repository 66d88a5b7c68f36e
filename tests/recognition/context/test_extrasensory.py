import shutil

from benchmarks.extrasensory import balanced_accuracy, withhold_later_minutes
from tests.places import run
from tests.studies import imported_study


def test_the_first_days_teach_one_persons_later_contexts(tmp_path, public_data):
    source = shutil.copy(next(public_data("extrasensory").glob("5EF64122*")), tmp_path)
    study = imported_study(tmp_path / "study", "extrasensory", tmp_path / source)
    withheld = withhold_later_minutes(study)
    assert set(withheld["5EF64122"].context) == {"", "home", "work", "outside"}
    assert balanced_accuracy(run(study), withheld, "context").mean() >= 0.82
