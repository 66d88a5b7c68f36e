"""The ``balance`` table against the values that the data set's authors published."""

import tempfile
from datetime import date
from pathlib import Path

import pandas as pd

from daywell.measures.balance.steps import measure_balance
from tests.public_data import unpack
from tests.running import prepare
from tests.studies import imported_study

_PUBLISHED = {"sway_area_cm2": "COParea", "velocity_cm_s": "COPvelo", "mean_frequency_hz": "COPmfreq"}


def relative_errors(source, root):
    """A row for each trial."""
    study = prepare(imported_study(root, "balance", source))
    for person in study.people():
        measure_balance(study, person, date.max)
    ours = study.table("balance")
    theirs = pd.read_csv(source / "BDSinfoCOP.txt", sep="\t", index_col="Trial").loc[[Path(f).stem for f in ours.file]]
    return (ours[list(_PUBLISHED)] / theirs[list(_PUBLISHED.values())].to_numpy() - 1).abs()


def main():
    with tempfile.TemporaryDirectory() as scratch:
        errors = relative_errors(unpack("balance", Path(scratch)), Path(scratch, "study"))
    for name, worst in errors.max(skipna=False).items():
        print(f"{name}: at most {worst:.5%} from the published value, in {len(errors)} trials")
