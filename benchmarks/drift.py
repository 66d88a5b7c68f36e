"""Grigoryan's two cases on simulated armband minutes, with no sleep labels: sweating on night 11, fever on 43."""

import numpy as np

from daywell.measures.drift.sessions import follow, make_session
from daywell.params.wellness import DriftParams
from tests.wellness.simulated import ARMBAND, MILD_FEVER, SWEATING, armband

ODD_NIGHTS = {11: SWEATING, 43: MILD_FEVER}


def main():
    minutes = armband(46, ODD_NIGHTS)
    for classifier in ("svm", "tree", "naive_bayes"):
        params, sessions, scores = DriftParams(classifier=classifier), [], []
        for _, day in minutes.groupby(minutes.index // 1440):
            today = make_session({name: day[name].to_numpy() for name in ARMBAND}, (day.time.dt.hour < 6).to_numpy())
            session, drift, _ = follow(today, sessions, params)
            sessions.append(session)
            scores.append(drift)
        flagged = np.flatnonzero(scores > np.nanmean(scores) + np.nanstd(scores)).tolist()
        print(
            f"{classifier}: sweating {scores[11]:.2f}, fever {scores[43]:.2f}, highest ordinary night "
            f"{np.nanmax(np.delete(scores, list(ODD_NIGHTS))):.2f}; over one standard deviation: {flagged}"
        )
