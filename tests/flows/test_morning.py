"""The morning after a scheduled night, through the real flows. The recordings are simulated."""

import json

import pandas as pd

from daywell.ingest.datasets.writing import signal_table, write_table
from tests.recognition.emergencies.movement import fall


def test_last_nights_fall_is_on_the_list_although_scores_end_yesterday(ran, daywell):
    night = signal_table(pd.Timestamp("2026-03-03 03:25"), 25, fall(25, at=20, seconds=90))
    write_table(ran.raw / "bertil" / "wrist" / "night.csv", night)
    (ran.raw / "bertil" / "profile.yaml").write_text("name: Bertil Åberg", encoding="utf-8")
    assert daywell("note", "bertil", "seen", "--study", ran.root).status == 0
    outcome = daywell("run", "--strict", "--through", "2026-03-02", "--study", ran.root)
    assert outcome.status == 0, outcome.err
    first = json.loads(daywell("status", "--json", "--study", ran.root).out)["people"][0]
    assert (first["name"], first["day"], first["verdict"], first["score"]) == (
        "Bertil Åberg",
        "2026-03-02",
        "event",
        None,
    )
    for text in (
        outcome.out,
        *(path.read_text() for path in (ran.reports / "index.html", ran.reports / "people/bertil/index.html")),
    ):
        assert "Possible fall, Tue 3 Mar at 03:25" in text


def test_a_profile_that_cannot_be_read_is_named_by_the_run(ran, daywell):
    (ran.raw / "bertil" / "profile.yaml").write_text("limits: {spo2: [", encoding="utf-8")
    outcome = daywell("run", "--strict", "--study", ran.root)
    assert outcome.status == 1
    assert "Set aside:\n  bertil/profile.yaml: it is not valid YAML" in outcome.out
