"""Alerts against real illness: onsets of COVID-19, and agitation in the homes of people with dementia.

Of each set's people in the order of their ids, every second one is reported apart.
"""

import shutil
import tempfile
from pathlib import Path

import pandas as pd
from sklearn.metrics import roc_auc_score

from benchmarks.alerts import daywell, nightsignal
from daywell import pipeline
from daywell.ingest.datasets.public.covid_onsets import read_people
from daywell.params.wellness import WellnessParams
from tests import running
from tests.public_data import unpack
from tests.studies import imported_study


def parts(people):
    return {"all": people, "first half": people[::2], "second half": people[1::2]}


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
    running.run(study, pipeline.score_wellness, pipeline.find_inactivity, pipeline.check_routines, skip=pipeline.TRAIN)
    report_agitation(study.table("wellness"), study.table("events"), study.table("daily"), labels)


def report_agitation(days, events, daily, labels):
    """The plain baseline is the day's firings, as a z-score against the person's earlier days."""
    people, outage = sorted(set(days.person)), days[days.gap == "outage"]
    print("tihm, homes in an outage:", outage.day.astype(str).value_counts().sort_index().to_dict())
    print(f"tihm, of those days: {outage.status.value_counts().to_dict()}")
    days = days.dropna(subset="p_value").merge(daily[daily.measure == "firings"], "left", ["person", "day"])
    days["z"] = days.groupby("person").value.transform(
        lambda own: (own - own.expanding(5).mean().shift()) / own.expanding(5).std().shift()
    )
    keys = list(zip(days.person, days.day.astype(str), strict=True))
    eventful = set(zip(events.person, events.time.dt.tz_convert("Europe/London").dt.date.astype(str), strict=True))
    days = days.assign(agitated=[key in labels for key in keys], event=[key in eventful for key in keys])
    for part, names in parts(people).items():
        own = days[days.person.isin(names)]
        alerts, others = own.status == "alert", ~own.agitated
        print(
            f"tihm, {part}: AUC {roc_auc_score(own.agitated, -own.p_value):.2f} on {own.agitated.sum()} days "
            f"(firings alone {roc_auc_score(own.agitated, own.z.fillna(0)):.2f}), "
            f"{alerts[own.agitated].mean():.0%} alert; of {others.sum()} other days {alerts[others].mean():.1%} alert, "
            f"{(alerts | own.event)[others].mean():.1%} have an alert or an event, "
            f"{(own.status == 'watch')[others].mean():.1%} are on watch",
            flush=True,
        )


def main():
    with tempfile.TemporaryDirectory() as scratch:
        covid(unpack("covid-onsets", Path(scratch)))
        tihm(unpack("tihm", Path(scratch)), Path(scratch) / "study")
