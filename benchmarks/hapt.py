"""Train on each person's first session, and score the exported activities of their later ones."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import f1_score

from daywell.core.clock import SECOND, instants
from tests.public_data import unpack
from tests.studies import imported_study


def withhold_later_sessions(study):
    """Leave only the first day's labels in the study, and return the others."""
    withheld = {}
    for person in study.people():
        path = study.raw / person / "labels.csv"
        labels = pd.read_csv(path)
        first = labels.start.str[:10] == labels.start.iloc[0][:10]
        labels[first].to_csv(path, index=False)
        withheld[person] = labels[~first]
    return withheld


def macro_f1(exported_activities, withheld):
    """For each person, over every tenth of a second that has a label. Time with no bout counts as wrong."""

    def edges(rows):
        return [instants(pd.to_datetime(rows[name], format="ISO8601", utc=True)) for name in ("start", "end")]

    bouts, result = pd.read_csv(io.StringIO(exported_activities)), {}
    for person, labels in withheld.items():
        spans = [np.arange(start, end, SECOND // 10) for start, end in zip(*edges(labels), strict=True)]
        times, truth = np.concatenate(spans), np.repeat(labels.activity.to_numpy(str), list(map(len, spans)))
        own = bouts[bouts.person == person]
        starts, ends = edges(own)
        place = np.searchsorted(starts, times, side="right") - 1
        said = np.where((place >= 0) & (times < ends[place]), own.activity.to_numpy(str)[place], "")
        result[person] = f1_score(truth, said, labels=np.unique(truth), average="macro")
    return pd.Series(result)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        study = imported_study(Path(scratch, "study"), "hapt", unpack("hapt", Path(scratch)))
        withheld = withhold_later_sessions(study)
        command = [sys.executable, "-m", "daywell.cli", "--study", study.root]
        subprocess.run([*command, "run"], check=True, capture_output=True)
        scores = macro_f1(subprocess.check_output([*command, "export", "activities"], text=True), withheld)
    print(f"macro-F1 of {len(scores)} people: mean {scores.mean():.3f}, worst {scores.min():.3f}")
