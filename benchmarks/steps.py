"""Steps from raw acceleration against counted walks, through ``import`` and the steps of a run."""

import json
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks import measuring
from benchmarks.sleep import peer
from daywell.measures.steps.minutes import measure_minutes, tabulate_minutes
from tests.public_data import unpack
from tests.running import validate
from tests.studies import imported_study

_SET_ASIDE = r"1[3-9]-\d"
"""The recordings that took no part in the design."""


def counted(name, folder, root):
    """``name``, ``true``, ``steps``, ``hours`` and ``path`` of each recording."""
    study, rows = validate(imported_study(root, name, folder)), []
    for person in study.people():
        tabulate_minutes(study, person)
        measure_minutes(study, person)
        days = study.stored("measures/minutes", person).read_all().query("measure == 'steps'").set_index("day").value
        for path in sorted(study.raw.glob(f"{person}/*/*.parquet")):
            time = pd.read_parquet(path).time
            if name == "back-steps":
                marks = json.loads((folder / f"{(title := path.stem.removesuffix('_lb'))}.json").read_text())
                true = len(marks["LeftFootEvents"] + marks["RightFootEvents"])
            else:
                title, true = person, int(person.partition("_")[0])
            hours = (time.max() - time.min()) / pd.Timedelta(hours=1)
            rows.append((title, true, days.get(time.min().date(), 0), hours, path))
    return pd.DataFrame(rows, columns=["name", "true", "steps", "hours", "path"])


def main():
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("wrist-steps", "back-steps"):
            rows = counted(name, unpack(name, Path(scratch)), Path(scratch, f"{name}-study"))
            if name == "back-steps" and measuring.PEERS.exists():
                rows["scikit-digital-health"] = peer("steps", rows.path)
            for title, own in (("all", rows), ("set aside", rows[rows.name.str.fullmatch(_SET_ASIDE)])):
                if own.empty:
                    continue
                walks, idle = own[own.true > 0], own[own.true == 0]
                for counter in walks.filter(["steps", "scikit-digital-health"]):
                    error = (walks[counter] / walks.true - 1).abs()
                    print(
                        f"{name}, {title}, {len(walks)} walks, {counter}: "
                        f"{error.mean():.1%} off, at worst {error.max():.0%}"
                    )
                if len(idle):
                    print(f"  {idle.steps.sum():.0f} steps in {idle.hours.sum():.1f} h of driving, desk work and rest")
