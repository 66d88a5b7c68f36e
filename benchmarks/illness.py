"""Alerts against real illness: onsets of COVID-19, and agitation in the homes of people with dementia.

Of each set's people in the order of their ids, every second one is reported apart.
"""

import shutil
import tempfile
from pathlib import Path

import pandas as pd
from sklearn.metrics import roc_auc_score

from benchmarks.alerts import daywell, nightsignal
from daywell.ingest.datasets.public.covid_onsets import read_people
from daywell.params.wellness import WellnessParams
from tests.public_data import unpack
from tests.studies import imported_study
from tests.wellness.nights import score


def parts(people):
    return {"all": people, "first half": people[::2], "held out": people[1::2]}


def covid(folder):
    """Well days lie after a person's fourteenth and before day −7. An alert from day −2 to 7 catches the illness."""
    people = read_people(folder)
    rows = pd.concat({name: own.assign(since=(own.index.date - onset)) for name, (onset, own) in people.items()})
    rows = rows.rename_axis(["person", "day"])
    since = pd.to_timedelta(rows.pop("since")).dt.days
    well, ill = (rows.groupby("person").cumcount() >= 14) & (since < -7), since.between(-2, 7)
    enough = ((since < -7).groupby("person").sum() >= 21) & (ill.groupby("person").sum() >= 5)
    for monitor in (daywell, nightsignal):
        alerts = pd.Series(monitor(rows) < WellnessParams().alert_rate, rows.index)
        for part, names in parts(sorted(people)).items():
            own = rows.index.get_level_values("person").isin(names)
            caught = alerts[ill & own].groupby("person").any().reindex(enough.index[enough]).dropna()
            share = alerts[well & own].mean()
            print(
                f"covid-onsets, {monitor.__name__}, {part}: {caught.sum()} of {len(caught)} at {share:.1%}", flush=True
            )


def tihm(folder, root):
    """From the homes' sensors alone, and with the labels kept from the monitor."""
    study, labels = imported_study(root, "tihm", folder), set()
    for path in study.raw.glob("*/notes.csv"):
        labels |= {(path.parent.name, day) for day in pd.read_csv(path).query("text == 'Agitation'").start}
        path.unlink()
    for readings in study.raw.glob("*/readings"):
        shutil.rmtree(readings)
    days = score(study)
    print("tihm, days of an outage:", days.day[days.gap == "outage"].astype(str).value_counts().to_dict())
    days = days.dropna(subset="p_value")
    days["agitated"] = [key in labels for key in zip(days.person, days.day.astype(str), strict=True)]
    for part, names in parts(study.people()).items():
        own = days[days.person.isin(names)]
        area, share = roc_auc_score(own.agitated, -own.p_value), (own.status[~own.agitated] == "alert").mean()
        print(f"tihm, {part}: AUC {area:.2f} on {own.agitated.sum()} days; {share:.1%} of other days alert", flush=True)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        covid(unpack("covid-onsets", Path(scratch)))
        tihm(unpack("tihm", Path(scratch)), Path(scratch) / "study")
