import pandas as pd
import pytest

from daywell import Study
from daywell.params.file import update_params
from daywell.recognition.context.steps.committee import train_committee
from tests.places import run
from tests.running import prepare

pytestmark = pytest.mark.slow


def test_a_new_committee_meets_the_champion_unless_its_labels_were_corrected(tmp_path, make_ann):
    run(make_ann(tmp_path)[0])
    update_params(tmp_path / "params.yaml", {"context": {"wifi": "tree"}})
    study = Study.open(tmp_path)
    train_committee(study, "ann")
    rival = study.model_store("ann", "context").candidate.card
    assert rival.metrics["champion_choice_balanced_accuracy"] > 0.9
    assert rival.promote == (
        rival.metrics["choice_balanced_accuracy"] >= rival.metrics["champion_choice_balanced_accuracy"]
    )

    labels = study.raw / "ann" / "labels.csv"
    pd.read_csv(labels).replace({"context": {"home": "gym", "gym": "home"}}).to_csv(labels, index=False)
    train_committee(prepare(study), "ann")
    corrected = study.model_store("ann", "context").candidate.card
    assert corrected.promote
    assert "champion_choice_balanced_accuracy" not in corrected.metrics
