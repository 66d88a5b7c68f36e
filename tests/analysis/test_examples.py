import runpy
import sys
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.image import imread

from daywell.ingest.datasets.writing import write_table
from tests.measures.days import band
from tests.running import prepare
from tests.studies import RING, make_study, write_nights, write_session

pytestmark = pytest.mark.slow


@pytest.fixture
def example(monkeypatch, capsys):
    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        runpy.run_path(Path(__file__).parents[2] / "examples" / name)
        return capsys.readouterr().out

    return run


def test_a_file_becomes_a_plot_of_its_days(example, tmp_path):
    write_table(tmp_path / "band.csv", band("2026-03-01", 3))
    example("device_days.py", tmp_path / "band.csv", "UTC", tmp_path / "days.png")
    picture = imread(tmp_path / "days.png")
    assert (picture[..., 2] - picture[..., 0] > 0.3).mean() > 0.3  # The bars are blue.


def test_a_cohorts_table_becomes_alerts(example, tmp_path):
    study = make_study(tmp_path, RING)
    paths = [
        write_nights(study, "ann", "2026-03-01", 25),
        write_nights(study, "ann", "2026-03-26", 3, resting_hr=85, name="b.csv"),
    ]
    pd.concat(map(pd.read_csv, paths)).assign(person="ann").to_csv(tmp_path / "nights.csv", index=False)
    assert any(
        line.startswith("ann") and "heart rate 8" in line
        for line in example("cohort_alerts.py", tmp_path / "nights.csv").splitlines()
    )


def test_an_own_estimator_meets_the_default(example, tmp_path):
    study = make_study(tmp_path)
    for seed, person in enumerate(("ann", "bo", "cy")):
        write_session(study, person, "2026-03-01 09:00", seed=seed, labelled=person != "cy", seconds=30)
    lines = example("own_estimator.py", prepare(study).root).splitlines()
    assert [float(line.split()[-1]) > 0.9 for line in lines] == [True, True]
