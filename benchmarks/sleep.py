"""Sleep against polysomnography, and sleep and wear through weeks of wrist counts."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import measuring
from benchmarks.fit_sleep import fit, lab_night, night_files
from daywell.core.catalogue import BUILT_IN
from daywell.ingest.datasets.public.sleep_lab import read_night
from daywell.measures.spells import lasting
from daywell.measures.steps.minutes import measure_minutes, tabulate_minutes
from tests.public_data import unpack
from tests.running import validate
from tests.studies import imported_study


def van_hees(rows):
    """GGIR's rule (van Hees et al. 2015): no change of over 5° in the arm's angle for five minutes."""
    means = rows[list("xyz")].groupby(rows.time.dt.floor("5s")).mean()
    angle = np.degrees(np.arctan2(means.z, np.hypot(means.x, means.y))).to_numpy()
    return lasting(np.abs(np.diff(angle)) <= 5, 60).sum() / 12


def peer(measure, paths):
    script = Path(__file__).with_name("peers") / "sleep_and_steps.py"
    return np.array(measuring.measure(measuring.PEERS, script, measure, *paths).result)


def set_aside(count):
    """Every third recording took no part in the design."""
    return np.arange(count) % 3 == 2


def sleep_lab(folder, scratch):
    nights, rule, paths = [], [], []
    for path in night_files(folder):
        rows = read_night(path)
        nights.append(lab_night(path.stem, rows))
        rule.append(van_hees(rows))
        paths.append(scratch / f"{path.stem}.parquet")
        rows.iloc[::5].to_parquet(paths[-1])  # The peer works at 20 Hz.
    truth = np.array([np.nansum(night.asleep) for night in nights])
    errors = {
        "daywell": np.array([one.error(fit([n for n in nights if n.patient != one.patient])) for one in nights]),
        "van Hees 2015": rule - truth,
    }
    if measuring.PEERS.exists():
        errors["scikit-digital-health"] = peer("sleep", paths) - truth
    else:
        print(measuring.NO_PEERS)
    for title, own in (("all", slice(None)), ("set aside", set_aside(len(nights)))):
        print(f"sleep-lab, {title}: {len(truth[own])} nights, each patient left out of the fit")
        for name, error in errors.items():
            print(f"  {name}: mean absolute error {np.abs(error[own]).mean():.0f} min, bias {error[own].mean():+.0f}")


def days_of_counts(study, person):
    """Our measures by day, with ``worn`` and ``shelf`` as the share of minutes with over 20 counts suggests."""
    tabulate_minutes(study, person)
    measure_minutes(study, person)
    ours = study.stored("measures/minutes", person).read_all().pivot(index="day", columns="measure", values="value")
    rows = pd.read_csv(study.raw / person / "wrist" / "counts.csv", parse_dates=["time"])
    by_day = (rows.counts > 20).groupby(rows.time.dt.date)
    active, whole = by_day.mean(), by_day.size() >= 23 * 60
    judged = [name for name in ours if BUILT_IN.describe(name).direction != "none"]
    days = {"worn": whole & (active > 0.15) & (active.shift() > 0.15), "shelf": whole & (active < 0.05)}
    return pd.DataFrame(days).assign(sleep=ours.get("sleep_minutes"), measured=ours[judged].notna().any(axis=1))


def depresjon(study):
    people = sorted(study.people(), key=lambda person: f"{person}.csv")
    days = pd.concat({person: days_of_counts(study, person) for person in people})
    for title, own in (("all", people), ("set aside", np.array(people)[set_aside(len(people))])):
        worn, shelf = (days.loc[own].query(kind) for kind in ("worn", "shelf"))
        print(f"depresjon, {title}: {len(own)} people")
        print(f"  3 to 13 h of sleep on {worn.sleep.between(180, 780).mean():.1%} of {len(worn)} worn nights")
        print(f"  a measure to score on {shelf.measured.sum()} of {len(shelf)} days on a shelf")


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        sleep_lab(unpack("sleep-lab", scratch), scratch)
        depresjon(validate(imported_study(scratch / "study", "depresjon", unpack("depresjon", scratch))))
