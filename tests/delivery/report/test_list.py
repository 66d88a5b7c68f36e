"""The morning list, as ``status``, ``note`` and the pages give it."""

import json
import re
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

from daywell.delivery.audit.ledger import add_entry
from daywell.delivery.audit.runs import RunRecord, run_id_at
from daywell.delivery.report.overview import morning_list
from daywell.delivery.report.steps import write_overview, write_page
from tests.delivery.report.cohort import LAST_DAY, write_days, write_events
from tests.studies import make_study


@pytest.fixture
def study(tmp_path):
    return make_study(tmp_path)


def listed(study):
    return [(line.standing.person, line.group, line.verdict) for line in morning_list(study)]


def test_danger_stands_first_and_nobody_drops_out(study):
    write_days(study, "alert", ["alert"])
    write_days(study, "urgent", ["alert"], urgent=True)
    for person in ("fell", "p10", "p2"):
        write_days(study, person, ["usual"])
    missed = [(f"2026-04-01 0{hour}:00", "routine_missed", "tea") for hour in range(5, 9)]
    write_events(study, "fell", ("2026-04-01 02:00", "fall", ""), *missed)
    write_days(study, "half", ["usual"], gap="partial")
    add_entry(study, "lost", "1", {})
    assert listed(study) == [
        ("urgent", "look", "urgent"),
        ("fell", "look", "event"),
        ("lost", "look", "gone"),
        ("alert", "look", "alert"),
        ("half", "partial", "partial"),
        ("p2", "usual", "usual"),
        ("p10", "usual", "usual"),
    ]
    assert next(morning_list(study)[1].why()) == "Possible fall, Wed 1 Apr at 02:00"


def test_an_alert_is_open_until_it_is_seen(study, daywell):
    def status():
        (row,) = json.loads(daywell("status", "--json", "--study", study.root).out)["people"]
        return row["status"], row["open_since"], row["group"]

    write_days(study, "ann", ["alert", "usual", "alert", "usual", "usual"])
    assert status() == ("usual", "2026-03-27", "look")
    assert daywell("note", "ann", "well", "--to", "2026-03-28", "--study", study.root).status == 0
    assert status() == ("usual", "2026-03-29", "look")
    for wrong in (["ann", "sen"], ["anne", "seen"], ["ann", "seen", "--to", "2099-01-01"]):
        assert daywell("note", *wrong, "--study", study.root).status == 2
    assert "2026-03-31 to 2026-03-31" in daywell("note", "ann", "seen", "--study", study.root).out
    assert status() == ("usual", None, "usual")


def test_silence_after_an_alert_or_a_fall_needs_a_look_until_someone_has_seen_the_silence(study, daywell):
    write_days(study, "ann", ["alert", *["no_data"] * 20])
    write_days(study, "bo", ["usual", *["no_data"] * 20])
    write_events(study, "bo", ("2026-03-11 22:00", "fall", ""))
    daywell("note", "ann", "seen", "--to", "2026-03-11", "--study", study.root)
    assert listed(study) == [("bo", "look", "event"), ("ann", "look", "no_data")]
    daywell("note", "ann", "seen", "--study", study.root)
    assert listed(study)[1] == ("ann", "unknown", "no_data")


def test_a_page_gives_the_verdict_of_the_list(study):
    def verdict(person):
        page = (study.reports / "people" / person / "index.html").read_text()
        return re.sub("<[^>]*>", "", page.split("<!-- verdict -->")[1])

    write_days(study, "fell", ["usual"])
    write_events(study, "fell", ("2026-03-31 02:00", "fall", ""))
    write_days(study, "behind", ["usual"], last=LAST_DAY - timedelta(3))
    write_days(study, "failed", ["usual"])
    for person in study.people():
        write_page(study, person)
    write_overview(study, ["failed"])
    for person, words in {"fell": "Possible fall", "behind": "Out of date", "failed": "Out of date"}.items():
        assert words in verdict(person) and "of 100" not in verdict(person)
    write_overview(study)
    assert "95 of 100" in verdict("failed")


@pytest.mark.parametrize(
    ("status", "hours_ago", "problem"), [("finished", 0, ""), ("failed", 0, "failed"), ("finished", 27, "overdue")]
)
def test_check_fails_for_a_night_that_failed_or_is_overdue(study, daywell, status, hours_ago, problem):
    assert daywell("status", "--check", "--study", study.root).status == 1
    started = run_id_at((datetime.now(UTC) - timedelta(hours=hours_ago)).timestamp())
    versions = dict.fromkeys(("data_version", "git_commit", "code_version"), "")
    RunRecord(id=started, flows=["nightly"], status=status, params={}, **versions).save(study)
    outcome = daywell("status", "--check", "--json", "--study", study.root)
    assert outcome.status == bool(problem) and problem in outcome.err
    assert json.loads(outcome.out)["last_run"]["id"] == started


def test_whoever_is_no_longer_watched_stands_above_ordinary_alerts_with_the_cause(study):
    write_days(study, "ann", ["alert"])
    (study.raw / "bo").mkdir()
    files = {"person": "bo", "file": ["bo/ring/a.csv"], "status": "rejected", "reason": "it is a web page"}
    study.stored("validation", "bo").write("files", "k", pd.DataFrame(files))
    assert listed(study) == [("bo", "look", "unreadable"), ("ann", "look", "alert")]
    assert "bo/ring/a.csv: it is a web page" in morning_list(study)[0].why()


def test_an_old_note_does_not_pass_for_one_on_todays_alert_and_the_unseen_stand_first(study, daywell):
    for person, day in (("ann", LAST_DAY), ("bo", LAST_DAY - timedelta(3))):
        write_days(study, person, ["alert"] * 5, urgent=True)
        assert daywell("note", person, "Seen", "--to", str(day), "--study", study.root).status == 0
    notes = [(line.standing.person, line.standing.latest_note) for line in morning_list(study)]
    assert notes == [("bo", "seen, up to Sat 28 Mar"), ("ann", "seen, up to Tue 31 Mar")]


def test_the_reason_that_gives_the_verdict_comes_first(study):
    write_days(study, "ann", ["usual"], gap="partial")
    write_days(study, "bo", ["alert"])
    for person in ("ann", "bo"):
        write_events(study, person, ("2026-03-31 09:00", "routine_missed", "tea"))
    days = study.stored("wellness", "ann")
    days.write("days", "k", days.read("days").assign(reasons="nothing from cuff since Fri 27 Mar"))
    assert [next(line.why())[:14] for line in morning_list(study)] == ["Resting heart ", "Routine missed"]


def test_a_routine_is_not_missed_before_the_feed_is_back_and_a_half_seen_day_is_not_drawn_as_usual(study):
    for person, first_firing in (("ann", "11:20"), ("bo", "06:40")):
        write_days(study, person, ["usual"] * 3, gap=["", "outage", ""])
        write_events(study, person, ("2026-03-31 09:00", "routine_missed", "tea"))
        start = pd.Timestamp(f"2026-03-31 {first_firing}").value
        firing = pd.DataFrame({"start": [start], "end": start, "sensor": "hall", "room": "hall"})
        study.stored("firings", person).write(str(LAST_DAY), "k", firing)
    assert listed(study) == [("bo", "look", "event"), ("ann", "usual", "usual")]
    assert morning_list(study)[1].standing.strip == ["usual", "partial", "usual"]
