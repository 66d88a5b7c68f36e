import shutil
from datetime import timedelta

import pandas as pd
import pytest

from daywell.delivery.audit.ledger import add_entry
from daywell.delivery.notifications import DeliveryError, addresses, send
from daywell.delivery.notifications.notifying import send_notifications
from tests.delivery.report.cohort import LAST_DAY, REASONS, write_days, write_events
from tests.receiver import Receiver
from tests.studies import make_study


@pytest.fixture
def study(tmp_path, receiver, monkeypatch):
    monkeypatch.setenv("DAYWELL_NOTIFY", f"{receiver.url}/secret")
    return make_study(tmp_path, timezone="Europe/London")


def night(study, number, *statuses):
    """The run of the morning after day ``number``, on which ann's statuses end."""
    last = LAST_DAY + timedelta(days=number)
    write_days(study, "ann", list(statuses), last=last)
    return send_notifications(study, last + timedelta(days=1))


def test_a_run_of_alert_days_is_sent_once_even_after_a_rebuild_and_a_new_one_is_sent_again(study, receiver):
    assert night(study, 0, "watch", "alert").sent == 1
    assert receiver.messages[0]["title"] == "daywell: ann: alert"
    assert receiver.messages[0]["message"] == f"Alert on Tue 31 Mar 2026: {REASONS}"
    shutil.rmtree(study.results)
    assert night(study, 0, "watch", "alert").sent == 0
    assert night(study, 1, "watch", "alert", "alert").sent == 0
    assert night(study, 3, "watch", "alert", "alert", "usual", "alert").sent == 1
    assert len(receiver.messages) == 2


def test_an_illness_that_goes_back_and_forth_between_alert_and_watch_is_one_piece_of_news(study, receiver):
    days = ["watch", "alert", "watch", "alert", "watch", "usual", "watch", "alert"]
    assert [night(study, day, *days[: day + 1]).sent for day in range(len(days))] == [0, 1, 0, 0, 0, 0, 0, 1]


def test_a_backfill_sends_nothing_old(study, receiver):
    write_events(study, "ann", ("2026-03-20 10:00", "fall", ""))
    night(study, 0, "alert", "no_data", "no_data", "alert", *["usual"] * 4)
    write_days(study, "bob", ["alert"], last=LAST_DAY - timedelta(days=400))
    send_notifications(study, LAST_DAY + timedelta(days=1))
    assert receiver.messages == []


def test_a_silent_device_is_reported_once_after_the_set_days(study, receiver):
    assert [night(study, days, "usual", *["no_data"] * days).sent for days in (1, 2, 3, 9)] == [0, 1, 0, 0]
    assert "No data for 2 days, from Wed 1 Apr 2026" in receiver.messages[0]["message"]


def test_a_silence_gives_its_latest_reason(study, receiver):
    last = write_days(study, "ann", ["usual", "no_data", "no_data"])[0] + timedelta(2)
    rows = study.table("wellness").assign(reasons=["", "out of the house for 14 hours", ""])
    study.stored("wellness", "ann").write("days", "explained", rows)
    send_notifications(study, last + timedelta(1))
    assert "On Mon 30 Mar 2026: out of the house for 14 hours. Check on" in receiver.messages[0]["message"]


def test_events_share_a_message_in_local_time_and_one_that_moves_a_little_is_not_new(study, receiver):
    missed = [("2026-03-31 09:00", "routine_missed", name) for name in ("wash", "<b>tea</b>")]
    write_events(study, "ann", ("2026-03-31 01:30", "fall", "4 g"), *missed)
    night(study, 0, "usual")
    assert receiver.messages[0]["message"].splitlines() == [
        "Possible fall on Tue 31 Mar 2026 at 02:30: 4 g",
        "Routine missed on Tue 31 Mar 2026 at 10:00: <b>tea</b>",
        "Routine missed on Tue 31 Mar 2026 at 10:00: wash",
    ]
    write_events(study, "ann", ("2026-03-31 01:30:02", "fall", "5 g"))
    assert night(study, 0, "usual").sent == 0


def test_a_failed_delivery_is_retried_however_late_and_only_where_it_failed(study, receiver, monkeypatch, caplog):
    with Receiver() as other:
        monkeypatch.setenv("DAYWELL_NOTIFY", f"{receiver.url}/secret, {other.url}")
        receiver.status = 500
        (problem,) = night(study, 0, "alert").problems
        receiver.status = 200
        assert night(study, 9, "alert", *["usual"] * 9).problems == []
        assert night(study, 9, "alert", *["usual"] * 9).sent == 0
        assert (len(receiver.messages), len(other.messages)) == (1, 1)
    kept = "".join(path.read_text() for path in study.state.rglob("notices.json"))
    assert "json://" in problem
    assert "secret" not in problem + caplog.text + kept


def test_people_passed_over_while_an_address_is_down_get_their_message_later(study, receiver):
    for person in "abcdef":
        write_days(study, person, ["alert"])
    receiver.status = 500
    assert len(send_notifications(study, LAST_DAY).problems) == 1
    receiver.status = 200
    assert send_notifications(study, LAST_DAY + timedelta(days=30)).sent == 6


def test_news_waits_for_a_mistyped_address_to_be_corrected(study, receiver, monkeypatch):
    monkeypatch.setenv("DAYWELL_NOTIFY", "secret")
    (problem,) = night(study, 0, "alert").problems
    assert "not an Apprise URL" in problem
    assert "secret" not in problem
    monkeypatch.setenv("DAYWELL_NOTIFY", receiver.url)
    assert night(study, 0, "alert").sent == 1


def test_nothing_is_sent_or_kept_without_an_address(study, monkeypatch):
    monkeypatch.delenv("DAYWELL_NOTIFY")
    assert night(study, 0, "alert").sent == send("a", "b") == 0
    assert not list(study.state.rglob("notices.json"))


def test_one_bad_address_does_not_stop_the_others(receiver):
    with pytest.raises(DeliveryError):
        send("a", "b", ["nonsense", receiver.url])
    assert len(receiver.messages) == 1


def test_a_comma_within_an_address_does_not_split_it(monkeypatch):
    monkeypatch.setenv("DAYWELL_NOTIFY", " mailto://localhost?to=a,b json://localhost,\nxml://localhost\n")
    assert addresses() == ["mailto://localhost?to=a,b", "json://localhost", "xml://localhost"]


def test_a_spell_is_not_news_again_after_a_day_off_but_is_when_it_turns_urgent(study, receiver):
    assert [night(study, 0, "alert").sent, night(study, 2, "alert", "no_data", "alert").sent] == [1, 0]
    for days in (4, 5):
        statuses = ["alert", "no_data", *["alert"] * (days - 2)]
        write_days(study, "ann", statuses, last=LAST_DAY + timedelta(days - 1), urgent=[n > 2 for n in range(days)])
        send_notifications(study, LAST_DAY + timedelta(days))
    assert [message["title"] for message in receiver.messages] == ["daywell: ann: alert", "daywell: ann: urgent"]


def test_an_outage_is_one_message_and_whoever_is_away_is_not_missed(study, receiver):
    for person in "abcd":
        write_days(study, person, ["usual", "no_data", "no_data"], gap=["", "outage", "outage"])
        write_events(study, person, ("2026-03-31 09:00", "routine_missed", "tea"))
    write_days(study, "e", ["no_data"] * 3, gap="away")
    assert [send_notifications(study, LAST_DAY).sent for _ in range(2)] == [1, 0]
    assert "4 people at once, from Mon 30 Mar 2026" in receiver.messages[0]["message"]


def test_whoever_drops_out_is_named_once(study, receiver):
    add_entry(study, "lost", "1", {})
    (study.raw / "bo").mkdir(parents=True)
    files = {"person": "bo", "file": ["bo/ring/a.csv"], "status": "rejected", "reason": "it is a web page"}
    study.stored("validation", "bo").write("files", "k", pd.DataFrame(files))
    assert [send_notifications(study).sent for _ in range(2)] == [2, 0]
    assert [one["title"] for one in receiver.messages] == ["daywell: bo: no usable data", "daywell: lost: folder gone"]


def test_a_digest_is_one_message_with_the_urgent_first(tmp_path, receiver, monkeypatch):
    monkeypatch.setenv("DAYWELL_NOTIFY", receiver.url)
    study = make_study(tmp_path, notifications={"digest": True})
    for person in ("p10", "p2", "zed"):
        write_days(study, person, ["alert"], urgent=person == "zed")
    assert [send_notifications(study, LAST_DAY).sent for _ in range(2)] == [1, 0]
    assert [line.partition(":")[0] for line in receiver.messages[0]["message"].splitlines()] == ["zed", "p2", "p10"]


def test_each_limit_that_is_passed_within_a_spell_is_news_once(study, receiver):
    oxygen = "blood oxygen 8{}.0% around 02:10, below the limit of 90"
    pressure = "systolic pressure 201 mmHg, above the limit of 180"
    stale = f"{pressure}, on Tue 31 Mar and not measured since"
    reasons = [oxygen.format(4), oxygen.format(3), f"{oxygen.format(3)}; {pressure}", f"{oxygen.format(5)}; {stale}"]
    reasons += [REASONS] * 4 + [f"{oxygen.format(1)}; {pressure}"]
    sent = []
    for days in range(1, len(reasons) + 1):
        so_far, last = reasons[:days], LAST_DAY + timedelta(days)
        urgent = [one != REASONS for one in so_far]
        write_days(study, "ann", ["alert"] * days, last=last, reasons=so_far, urgent=urgent)
        sent.append(send_notifications(study, last).sent)
    assert sent == [1, 0, 1, 0, 0, 0, 0, 0, 1]
    assert receiver.messages[1]["message"].count(pressure) == receiver.messages[2]["message"].count(pressure) == 1


def test_the_message_of_a_silence_names_the_alert_before_it(study, receiver):
    night(study, 0, "usual", "alert", *["no_data"] * 5)
    assert receiver.messages[0]["message"].endswith(f"follows an alert on Thu 26 Mar 2026: {REASONS}")
