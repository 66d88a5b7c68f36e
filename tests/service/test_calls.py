"""What becomes of a call for help, and of a device that falls silent."""

import re
import sqlite3
import time
from contextlib import closing

import pytest

from daywell.live.check_ins import CheckIns
from daywell.live.database import Database, service_folder
from daywell.live.sealing import seal_unless_running
from daywell.params.file import update_params
from tests.formats.stored import unpack
from tests.gateway import Gateway
from tests.service.test_check_ins import FALL, latest, set_up
from tests.services import batches, caller, enrol, link_in, motion, raw_rows, send, serving, until


@pytest.mark.parametrize("place", ["", "-33.8688, 151.2093", "the far end of the garden, behind the shed " * 2])
def test_the_message_fits_one_text_with_its_link_first(study, ann, place):
    with Gateway(longest=160) as gateway:
        address = "https://care.st-marys-hospital.example.org"
        set_up(study, gateway.address("+15550000001"), answer_within_s=0.1, public_url=address)
        send(ann, "ann", [body | {"place": place} for body in FALL])
        ((_, text),) = until(lambda: gateway.texts)
    assert re.match(rf"ann may need help\s+{address}/#acknowledge=[A-Za-z0-9]{{20}}\n.*have fallen at 09:00", text)
    assert place in text or len(place) > 50
    told = caller(str(ann.base_url), link_in(text).rpartition("=")[2]).get("/acknowledge").json()
    assert (told["person"], told["state"], told["place"] or "") == ("ann", "alerting", place)


def test_one_refused_recipient_neither_repeats_the_call_nor_costs_the_all_clear(study, ann):
    with Gateway(refused={"+15550000001"}) as gateway, Database(study) as database:
        set_up(study, gateway.address("+15550000001", "+15550000002"))
        number = ann.post("/people/ann/help").json()["id"]
        ((due,),) = until(lambda: database.read("SELECT due FROM check_ins WHERE attempts"))
        assert due > time.time() + 60 and latest(ann)["delivery"] == "delivered"
        ann.post(f"/people/ann/check-ins/{number}/answer", json={"answer": "fine"})
        until(lambda: len(gateway.texts) > 1)
    assert [text.splitlines()[0] for _, text in gateway.texts] == ["ann asks for help", "ann is fine"]


def test_only_an_acknowledged_call_can_be_closed(ann, nurse):
    path = f"/people/ann/check-ins/{ann.post('/people/ann/help').json()['id']}"
    assert nurse.post(f"{path}/close").status_code == 409
    nurse.post(f"{path}/acknowledge")
    ann.post(f"{path}/answer", json={"answer": "fine"})
    (held,) = nurse.get("/people/ann").json()["in_hand"]
    assert held["acknowledged_by"] == "nurse" and held["acknowledged_at"] == pytest.approx(time.time(), abs=120)
    assert nurse.post(f"{path}/close").json()["closed_by"] == "nurse"
    assert nurse.get("/people/ann").json()["in_hand"] == []


def test_a_withdrawn_position_is_forgotten_and_the_room_is_not(ann):
    send(ann, "ann", [FALL[0] | {"place": "kitchen, 48.8566, -2.3522"}])
    ann.post("/people/ann/help", json={"place": ""})
    assert ann.get("/people/ann").json()["place"] == "kitchen"


def test_a_silent_device_is_reported_once_and_a_stopped_one_is_not(study, receiver, monkeypatch):
    monkeypatch.setenv("DAYWELL_NOTIFY", receiver.url)
    tokens = {name: enrol(study, name) for name in ("ann", "bob")}
    expert = enrol(study, "nurse", "expert", list(tokens))

    def silent(url):
        return [one["person"] for one in caller(url, expert).get("/people").json() if one["silent_since"]]

    with serving(study) as url:
        for name, token in tokens.items():
            send(caller(url, token), name, FALL[:1])
        caller(url, tokens["bob"]).post("/people/bob/stop").raise_for_status()
        assert silent(url) == []
    update_params(study.root / "params.yaml", {"live": {"silent_after_s": 0.5}})
    with serving(study) as url, Database(study) as database:
        assert "Falls are not being watched" in receiver.wait_for("ann's device is silent")
        until(lambda: database.read("SELECT 1 FROM sensing WHERE told"))
        update_params(study.root / "params.yaml", {"live": {"silent_after_s": 900}})
        assert silent(url) == ["ann"]
        send(caller(url, tokens["ann"]), "ann", FALL[1:2])
        assert silent(url) == [] and len(receiver.messages) == 1


def test_a_token_in_use_is_renewed(study, ann):
    with Database(study) as database:
        database.write("UPDATE tokens SET expires = ?", time.time() + 600)
        send(ann, "ann", FALL[:1])
        assert database.read("SELECT expires FROM tokens")[0][0] == pytest.approx(time.time() + 168 * 3600, abs=600)


def test_a_fall_stamped_in_bursts_is_found_and_no_sample_is_lost(study):
    bodies = batches(motion("fall", 20))
    for body in bodies:
        stream = body["streams"]["wrist"]
        stream["time"] = [stream["time"][row // 25 * 25] + 0.001 * (row % 25 // 3) for row in range(100)]
    with serving(study) as url:
        assert send(caller(url, enrol(study, "ann")), "ann", bodies)[-1]["check_in"]["cause"] == "fall"
    seal_unless_running(study)
    assert len(raw_rows(study, "ann")) == 500


def test_the_first_releases_database_is_migrated_with_its_check_ins(tmp_path):
    old = unpack(tmp_path / "old")
    with closing(sqlite3.connect(service_folder(old) / "service.db")) as stored, stored:
        assert stored.execute("PRAGMA user_version").fetchone() == (0,)
        accounts = stored.execute("SELECT * FROM accounts").fetchall()
        rows = [("acknowledged", "nurse"), ("alerting", None)]
        insert = "INSERT INTO check_ins (person, cause, time, state, acknowledged_by) VALUES ('ann', 'fall', 1, ?, ?)"
        stored.executemany(insert, rows)
    for _ in range(2):
        with Database(old) as database:
            assert list(map(tuple, database.read("SELECT * FROM accounts"))) == accounts
    with Database(old) as database:
        check_ins = CheckIns(database)
        assert [(one.state, one.acknowledged_by) for one in check_ins.latest("ann")] == rows[::-1]
        assert check_ins.in_hand("ann") == []
        assert check_ins.acknowledge(number := check_ins.pending("ann").id, "nurse")
        assert [one.id for one in check_ins.in_hand("ann")] == [number]
