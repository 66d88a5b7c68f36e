import numpy as np
import pandas as pd
import pytest

from daywell.live import falls
from daywell.live.contacts import set_contacts
from daywell.live.database import Database
from daywell.params.file import update_params
from tests.receiver import Receiver
from tests.services import (
    START,
    batch,
    batches,
    caller,
    enrol,
    free_port,
    link_in,
    motion,
    raw_rows,
    send,
    serving,
    start_service,
    until,
)

FALL = batches(motion("fall", 16))


def set_up(study, *contacts, **live):
    update_params(study.root / "params.yaml", {"live": live})
    with Database(study) as database:
        set_contacts(database, "ann", contacts)


def latest(http):
    return http.get("/people/ann/check-ins").raise_for_status().json()[0]


def test_ordinary_movement_asks_nothing(ann):
    values = np.concatenate([motion(name, 12) for name in ("walking", "running", "sitting")])
    assert not any(answer["check_in"] for answer in send(ann, "ann", batches(values)))


def test_fine_ends_it_and_the_same_fall_is_not_asked_about_again(study, ann, receiver):
    set_up(study, receiver.url)
    asked = send(ann, "ann", FALL)[-1]["check_in"]
    assert (asked["cause"], asked["state"]) == ("fall", "asking") and asked["time"] == pytest.approx(START + 5.6, abs=1)
    ann.post(f"/people/ann/check-ins/{asked['id']}/answer", json={"answer": "fine"})
    assert not any(answer["check_in"] for answer in send(ann, "ann", FALL))
    assert latest(ann)["state"] == "fine" and not receiver.messages


def test_a_fall_is_found_in_batches_out_of_order_and_in_a_backlog(ann):
    send(ann, "ann", batches(motion("sitting", 4), START + 600))
    assert send(ann, "ann", [FALL[2], FALL[3], FALL[0], FALL[1]])[-1]["check_in"]


def test_a_fall_is_found_across_an_orderly_restart(study):
    token = enrol(study, "ann")
    for part, found in ((FALL[:2], False), (FALL[2:], True)):
        with serving(study) as url:
            assert bool(send(caller(url, token), "ann", part)[-1]["check_in"]) == found


def test_a_device_that_dies_just_after_a_fall_still_raises_it(ann, monkeypatch):
    monkeypatch.setattr(falls, "_SILENT_S", 0)
    assert send(ann, "ann", batches(motion("fall", 9.5)))[-1]["check_in"] is None
    until(lambda: ann.get("/people/ann").json()["check_in"])


@pytest.mark.parametrize(("tremor_g", "asked"), [(0.02, True), (0.003, False)], ids=["worn", "on a table"])
def test_stillness_beyond_the_usual_is_asked_about_across_a_restart(study, tremor_g, asked):
    for back in (1, 2, 3):  # On these days they were never still at this hour.
        times = (int(START) - back * 86400 + 60 * np.arange(180)) * 10**9
        minutes = pd.DataFrame({"time": times, "still": False, "worn": True})
        study.stored("stillness", "ann").write(f"2026-02-0{back}", "key", minutes)
    token, answers = enrol(study, "ann"), []
    values = np.random.default_rng(0).normal([0, 0, 1], tremor_g, (14, 1500, 3))
    bodies = [batch(START + 300 * number + np.arange(1500) / 5, part) for number, part in enumerate(values)]
    for part in (bodies[:8], bodies[8:]):
        with serving(study) as url:
            answers += send(caller(url, token), "ann", part)
    causes = [answer["check_in"] and (answer["check_in"]["cause"], answer["check_in"]["time"]) for answer in answers]
    assert causes == [None] * 12 + [("inactivity", START) if asked else None] * 2


def test_contacts_are_told_in_order_until_one_acknowledges(study, url, ann, receiver):
    with Receiver() as broken:
        broken.status = 500
        contacts = [f"{receiver.url}/first", broken.url, f"{receiver.url}/third"]
        set_up(study, *contacts, answer_within_s=0.1, acknowledge_within_s=0.1, public_url="https://care.example")
        send(ann, "ann", [body | {"place": "the garden"} for body in FALL])
        until(lambda: len(receiver.messages) >= 3)
        text = receiver.wait_for("may have fallen at 09:00 UTC on 02 March 2026")
        assert "Last known place: the garden" in text and "https://care.example/#acknowledge=" in text
        caller(url, link_in(text).rpartition("=")[2]).post("/acknowledge").raise_for_status()
    assert [message["path"] for message in receiver.messages[:3]] == ["/first", "/third", "/first"]
    assert (latest(ann)["state"], latest(ann)["acknowledged_by"]) == ("acknowledged", "contact 1")
    with Database(study) as database:
        assert not database.read("SELECT * FROM check_ins WHERE due IS NOT NULL")


def test_help_does_not_wait_and_those_told_hear_when_all_is_well(study, ann, nurse, receiver):
    set_up(study, receiver.url, f"{receiver.url}/second", answer_within_s=3600)
    answer = f"/people/ann/check-ins/{send(ann, 'ann', FALL)[-1]['check_in']['id']}/answer"
    ann.post(answer, json={"answer": "help"})
    assert "Their place is not known" in receiver.wait_for("ann asks for help")
    assert nurse.get("/people").json()[0]["check_in"]["state"] == "alerting"
    ann.post(answer, json={"answer": "fine"})
    assert receiver.wait_for("ann is fine") and {message["path"] for message in receiver.messages} == {"/"}


def test_with_no_contacts_of_their_own_the_studys_addresses_are_told(ann, receiver, monkeypatch):
    monkeypatch.setenv("DAYWELL_NOTIFY", receiver.url)
    ann.post("/people/ann/help").raise_for_status()
    assert receiver.wait_for("ann asks for help")


def test_samples_and_a_pending_check_in_survive_a_kill(study, receiver):
    set_up(study, receiver.url, answer_within_s=3600)
    port, token = free_port(), enrol(study, "ann")
    with start_service(study, port) as service:
        try:
            assert send(caller(f"http://127.0.0.1:{port}", token), "ann", FALL)[-1]["check_in"]
        finally:
            service.kill()
    with serving(study) as url, Database(study) as database:
        assert latest(caller(url, token))["state"] == "asking" and not receiver.messages
        database.write("UPDATE check_ins SET due = due - 3600")
        assert receiver.wait_for("ann may need help")
    assert len(raw_rows(study, "ann")) == 16 * 25
