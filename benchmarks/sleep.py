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


def _noisy(rows, noise_g):
    noise = np.random.default_rng(0).standard_normal((len(rows), 3), np.float32)
    return rows.assign(**{axis: rows[axis] + noise_g * noise[:, place] for place, axis in enumerate("xyz")})


DEVICES = {
    "12.5 Hz": lambda rows: rows.iloc[::8],
    "25 Hz, 13 mg of noise": lambda rows: _noisy(rows.iloc[::4], 0.013),
    "50 Hz, 16 steps to a g": lambda rows: rows.iloc[::2].assign(
        **{axis: np.floor(16 * rows[axis] + 0.25) / 16 for axis in "xyz"}
    ),
}
"""The 8-bit logger's 100 Hz as other devices would give it."""


def sleep_lab(folder, scratch):
    nights, rule, paths, copies = [], [], [], {device: [] for device in DEVICES}
    for path in night_files(folder):
        rows = read_night(path)
        nights.append(lab_night(path.stem, rows))
        for device, seen_by in DEVICES.items():
            copies[device].append(lab_night(path.stem, seen_by(rows)))
        rule.append(van_hees(rows))
        paths.append(scratch / f"{path.stem}.parquet")
        rows.iloc[::5].to_parquet(paths[-1])  # The peer works at 20 Hz.
    truth = np.array([np.nansum(night.asleep) for night in nights])
    weights = {one.patient: fit([other for other in nights if other.patient != one.patient]) for one in nights}
    errors = {
        name: np.array([one.error(weights[one.patient]) for one in seen])
        for name, seen in {"daywell": nights, **{f"daywell at {name}": seen for name, seen in copies.items()}}.items()
    }
    errors["van Hees 2015"] = rule - truth
    errors["the others' mean, whatever the night"] = (truth.sum() - truth) / (len(truth) - 1) - truth
    if measuring.PEERS.exists():
        errors["scikit-digital-health"] = peer("sleep", paths) - truth
    else:
        print(measuring.NO_PEERS)
    print(f"sleep-lab: {len(truth)} nights, each patient left out of the fit")
    for name, error in errors.items():
        print(f"  {name}: mean absolute error {np.abs(error).mean():.0f} min, bias {error.mean():+.0f}")
    misses = np.abs([one.error_at_the_ends(weights[one.patient]) for one in nights])
    print("  median error of onset {:.0f} min, of waking {:.0f} min".format(*np.median(misses, axis=0)))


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
