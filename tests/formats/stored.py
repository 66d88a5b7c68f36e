"""Studies as releases stored them. All their recordings are simulated.

``format_1.tar.xz`` is ``every_sensor.lay_out`` after two runs, with two accounts, and then a rollback of ann's
activity model and a nightly run. It has no Git history, DVC cache or Prefect database.
"""

import shutil
import tarfile
from pathlib import Path

from daywell import Study


def unpack(root, number=1):
    with tarfile.open(Path(__file__).with_name(f"format_{number}.tar.xz")) as archive:
        archive.extractall(root, filter="data")
    return Study.open(root)


def only_inputs(root):
    """That study's recordings and parameters, and nothing derived."""
    study = unpack(root)
    for folder in (
        study.clean,
        study.features,
        study.interims,
        study.results,
        study.models,
        study.history,
        study.reports,
    ):
        shutil.rmtree(folder)
    return study
