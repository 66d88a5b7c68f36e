"""Every activity model on hapt, daily-sports and wisdm, through the steps that ``daywell train`` runs."""

import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.hapt import macro_f1, withhold_later_sessions
from benchmarks.wisdm import brushing, interleaved, unseen_people
from daywell.core.files import remove
from daywell.params.activity import SYSTEMS
from daywell.recognition.activity.evaluation import scores
from daywell.recognition.activity.steps.personalising import personalise
from tests import running
from tests.public_data import unpack
from tests.running import prepare
from tests.studies import imported_study
from tests.training import bouts_of, with_activity


def candidates(study):
    """With no champion to lose to."""
    remove(study.models / "people")
    running.run(study, personalise)
    return {person: study.model_store(person, "activity").champion for person in study.people()}


def later_sessions(study, withheld):
    bouts = pd.concat(bouts_of(model.load(), study, person) for person, model in candidates(study).items())
    return macro_f1(bouts.to_csv(index=False), withheld)


def mean_macro_f1(moments):
    return pd.Series(
        [scores(rows.truth.to_numpy(str), rows.said.to_numpy(str))["macro_f1"] for _, rows in moments.groupby("person")]
    ).mean()


def row(hapt, withheld, sports, wisdm):
    later, watch = later_sessions(hapt, withheld), unseen_people(wisdm, interleaved(wisdm.people()))
    own = pd.Series([model.card.metrics["macro_f1"] for model in candidates(sports).values()])
    strangers, teeth = unseen_people(sports, [[person] for person in sports.people()]), brushing(watch)
    return (
        f"{later.mean():.3f} ({later.min():.2f}) | {own.mean():.3f} | {mean_macro_f1(strangers):.3f} | "
        f"{mean_macro_f1(watch):.3f} | {teeth['found']}, {teeth['false']}, {teeth['f1']:.3f}"
    )


def main():
    with tempfile.TemporaryDirectory() as scratch:
        studies = [
            imported_study(Path(scratch, f"{name} study"), name, unpack(name, Path(scratch)))
            for name in ("hapt", "daily-sports", "wisdm")
        ]
        withheld = withhold_later_sessions(studies[0])
        studies = list(map(prepare, studies))
        print("| model | hapt (worst) | daily-sports, own | unseen | wisdm, unseen | brushing: found, false, F1 |")
        for name, upright in [*((name, False) for name in SYSTEMS), ("default", True)]:
            hapt, sports, wisdm = (with_activity(study, model=name, upright=upright) for study in studies)
            print(f"| {name}{', upright' * upright} | {row(hapt, withheld, sports, wisdm)} |", flush=True)
