import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from daywell import Study
from daywell.live.contacts import set_contacts
from daywell.live.database import Database
from daywell.live.sealing import seal_unless_running
from daywell.params.file import update_params
from tests.service.phone import eventually, finger, move, phone, tap
from tests.services import batches, enrol, link_in, motion, raw_rows, send, until
from tests.studies import make_study

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def study(tmp_path):
    return make_study(tmp_path, {"wrist": {"kind": "accelerometer"}, "wrist_gyro": {"kind": "gyroscope"}})


def labels_once_there(study):
    def labels():
        seal_unless_running(study)
        return list(study.raw.glob("ann/labels.csv"))

    return pd.read_csv(until(labels)[0], parse_dates=["start", "end"], date_format="ISO8601")


def test_a_tap_marks_a_label_and_nothing_is_lost_while_offline(browser, study, url):
    enrol(study, "ann")
    with phone(browser, url, "ann") as page:
        page.get_by_label("Something else", exact=True).fill("Watering plants")
        tap(page, "Add")
        page.context.set_offline(True)
        tap(page, "watering plants")
        expect(page.get_by_role("button", name="watering plants")).to_have_attribute("aria-pressed", "true")
        move(page, "walking", 12)
        tap(page, "watering plants")
        expect(page.get_by_text("No connection")).to_be_visible()
        page.context.set_offline(False)
        page.reload()
        (label,) = labels_once_there(study).itertuples()
    seal_unless_running(study)
    assert (label.activity, (label.end - label.start).total_seconds()) == ("watering plants", pytest.approx(8))
    rows = raw_rows(study, "ann")
    np.testing.assert_allclose(rows[["x", "y", "z"]], motion("walking", 12), atol=1e-4)
    np.testing.assert_allclose(rows.time, label.start.timestamp() - 2 + np.arange(300) / 25, rtol=0, atol=0.01)
    np.testing.assert_allclose(raw_rows(study, "ann", "wrist_gyro").x, np.pi / 2, rtol=1e-6)


def test_a_check_in_is_spoken_has_large_buttons_and_fine_offers_a_label(browser, study, url, ann):
    with phone(browser, url, "ann") as page:
        expect(page.get_by_role("button", name="Guide me")).to_be_visible()
        page.wait_for_load_state("networkidle")
        tap(page, "Start sensing")
        expect(page.get_by_role("button", name="Stop sensing")).to_be_visible()
        move(page, "fall", 16)
        expect(page.get_by_role("dialog", name="Are you all right?")).to_be_visible()
        assert "Are you all right?" in page.evaluate("spoken") and page.evaluate("tones")
        size = page.get_by_role("button", name="I am fine").bounding_box()
        assert size["width"] > 300 and size["height"] > 150
        tap(page, "I am fine")
        page.get_by_role("dialog", name="What were you doing?").get_by_role("button", name="lying").tap()
        (label,) = labels_once_there(study).itertuples()
    (check_in,) = ann.get("/people/ann/check-ins").json()
    assert (check_in["state"], label.activity) == ("fine", "lying")
    assert label.start.timestamp() < check_in["time"] < label.end.timestamp()


def test_a_call_for_help_reaches_a_contact_whose_link_acknowledges(browser, study, url, ann, receiver):
    with Database(study) as database:
        set_contacts(database, "ann", [receiver.url])
    with phone(browser, url, "ann") as page:
        expect(page.get_by_role("button", name="sitting")).to_be_visible()
        tap(page, "I need help")
        with phone(browser, link_in(receiver.wait_for("ann asks for help"))) as contact:
            assert ann.get("/people/ann").json()["check_in"]["state"] == "alerting"
            tap(contact, "I will see to it")
            expect(contact.get_by_text("Please see to ann")).to_be_visible()
        page.clock.run_for(4000)
        expect(page.get_by_text("Someone has said that they will see to you")).to_be_visible()


def test_an_expert_sees_their_people_edits_a_scenario_and_opens_a_report(browser, study, url, ann, nurse):
    enrol(study, "bob")
    (study.reports / "people" / "ann").mkdir(parents=True)
    (study.reports / "people" / "ann" / "index.html").write_text("<h1>The report on ann</h1>")
    with phone(browser, url, "nurse") as page:
        card = page.get_by_role("region", name="ann")
        expect(card).to_contain_text("No live data")
        expect(page.get_by_role("region")).to_have_count(1)

        page.get_by_label("Scenario name").fill("rehab")
        page.get_by_label("Context", exact=True).fill(MARKUP)
        page.get_by_label("Activities", exact=True).fill("walking, sitting")
        page.get_by_label("Goals").fill("walkin: 20")
        tap(page, "Save")
        expect(page.get_by_role("alert")).to_contain_text("Did you mean walking?")
        page.get_by_label("Goals").fill("walking: 20")
        tap(page, "Save")
        expect(page.get_by_text("Saved rehab")).to_be_visible()
        card.get_by_label("Assigned scenario").select_option("rehab")
        assert until(lambda: Study.open(study.root).params.scenario("ann").contexts)[MARKUP].goals == {"walking": 20}

        send(ann, "ann", [body | {"place": MARKUP} for body in batches(motion("fall", 16))])
        page.clock.run_for(4000)
        expect(card).to_contain_text(f"May have fallen. Waiting for their answer. Last known place: {MARKUP}")
        tap(page, "I will see to it")
        expect(card.get_by_role("alert")).to_be_hidden()
        card.get_by_role("link", name="Report").tap()
        expect(page.get_by_role("heading", name="The report on ann")).to_be_visible()


@pytest.mark.parametrize("leaving", ["reload", "log-out"])
def test_what_is_being_recorded_survives(browser, study, url, leaving):
    enrol(study, "ann")
    with phone(browser, url, "ann ") as page:
        tap(page, "walking")
        expect(page.get_by_role("button", name="walking")).to_have_attribute("aria-pressed", "true")
        move(page, "walking", 12)
        page.reload() if leaving == "reload" else tap(page, "Log out")
        expect(page.get_by_role("button", name="Start sensing" if leaving == "reload" else "Log in")).to_be_visible()
        (label,) = labels_once_there(study).itertuples()
    assert (label.activity, (label.end - label.start).total_seconds()) == ("walking", pytest.approx(8, abs=1))


def test_the_guide_follows_a_new_scenario_and_records_nothing_without_motion(browser, study, url, ann):
    with phone(browser, url, "ann") as page:
        expect(page.get_by_role("button", name="sitting")).to_be_visible()
        rehab = {"contexts": {"gym": {"activities": ["rowing", "cycling"]}}}
        changes = {"scenarios": {"rehab": rehab}, "people": {"ann": {"scenario": "rehab"}}}
        update_params(study.root / "params.yaml", changes)
        eventually(page, page.get_by_role("button", name="rowing").is_visible)
        tap(page, "Guide me")
        press = finger(page, page.get_by_role("button", name="Record"))
        press()
        expect(page.get_by_text("Keep rowing")).to_be_visible()
        press()
        expect(page.get_by_text("Keep rowing")).to_be_visible()
        page.clock.run_for(70_000)
        expect(page.get_by_role("alert")).to_contain_text("No motion data is arriving")
        expect(page.get_by_text("Next: rowing")).to_be_visible()
        tap(page, "Record")
        expect(page.get_by_text("Keep rowing")).to_be_visible()
        move(page, "walking", 15)
        tap(page, "Finish early")
        (label,) = labels_once_there(study).itertuples()
    assert (label.activity, (label.end - label.start).total_seconds()) == ("rowing", pytest.approx(8))


def test_the_editor_drops_no_context_and_asks_before_it_deletes(browser, url, nurse):
    with phone(browser, url, "nurse") as page:
        expect(page.get_by_role("region", name="ann")).to_be_visible()
        page.get_by_label("Scenario name").fill("Ann's am/pm")
        tap(page, "Add a context")
        for field in page.get_by_label("Context", exact=True).all():
            field.fill("home")
        tap(page, "Save")
        expect(page.get_by_role("alert")).to_contain_text("Two contexts are named home")
        field.fill(" ")
        tap(page, "Save")
        expect(page.get_by_role("alert")).to_contain_text("Give every context a name")
        field.fill("garden")
        page.get_by_label("Activities").last.fill("walking")
        page.get_by_label("Goals").last.fill("walking: 20 min")
        tap(page, "Save")
        expect(page.get_by_text("Saved Ann's am/pm")).to_be_visible()
        page.once("dialog", lambda question: question.dismiss())
        tap(page, "Delete")
        assert list(nurse.get("/scenarios").json()["Ann's am/pm"]["contexts"]) == ["home", "garden"]
        assert nurse.get("/scenarios").json()["Ann's am/pm"]["contexts"]["garden"]["goals"] == {"walking": 20}
        page.once("dialog", lambda question: question.accept())
        tap(page, "Delete")
        until(lambda: not nurse.get("/scenarios").json())
