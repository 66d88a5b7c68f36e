"""The first 60% of each room's scans are labelled. The rest are scored, also with each access point switched off."""

import tempfile
from pathlib import Path

import pandas as pd
from sklearn.neighbors import KNeighborsClassifier

from tests.places import infer, said_at, with_vote
from tests.public_data import unpack
from tests.studies import imported_study


def withhold_later_scans(study):
    path = study.raw / "office" / "labels.csv"
    labels = pd.read_csv(path)
    rooms = labels.groupby("context")
    early = rooms.cumcount() < 0.6 * rooms.start.transform("size")
    labels[early].to_csv(path, index=False)
    return labels[early], labels[~early]


def accuracy(study, withheld):
    return (said_at(study, "office", "context", withheld.start) == withheld.context).mean()


def accuracy_without(study, withheld, access_point):
    """The committee has learnt with it, and the scored scans lack it."""
    path = study.raw / "office" / "wifi" / "scans.csv"
    scans = pd.read_csv(path)
    scans[(scans.bssid != access_point) | ~scans.time.isin(withheld.start)].to_csv(path, index=False)
    infer(study)
    scans.to_csv(path, index=False)
    return accuracy(study, withheld)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        study = imported_study(Path(scratch, "study"), "wifi-rooms", unpack("wifi-rooms", Path(scratch)))
        given, withheld = withhold_later_scans(study)
        scans = pd.read_csv(study.raw / "office/wifi/scans.csv").pivot(index="time", columns="bssid", values="rssi")
        plain = KNeighborsClassifier(5).fit(scans.loc[given.start], given.context)
        unseen = scans.loc[withheld.start]
        worst = min(plain.score(unseen.assign(**{name: -100}), withheld.context) for name in scans)
        print(f"5 nearest neighbours: {plain.score(unseen, withheld.context):.3f}, worst with one gone {worst:.3f}")
        for vote in ("odds", "xu"):
            study = with_vote(study, vote)
            whole, gone = accuracy(study, withheld), [accuracy_without(study, withheld, name) for name in scans]
            print(f"vote {vote}: {whole:.3f}, with one gone: mean {pd.Series(gone).mean():.3f}, worst {min(gone):.3f}")
