"""The morning list and its notes on a phone-sized page. The results are simulated."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from daywell.delivery.audit.runs import record_failure
from daywell.delivery.report.overview import morning_list
from daywell.live.access_log import accesses
from daywell.live.database import Database
from daywell.storage.notes import Note, read_care
from tests.delivery.report.cohort import LAST_DAY, write_days
from tests.service.phone import finger, phone, tap
from tests.services import caller, enrol

OXYGEN = "blood oxygen 84.0% around 02:10, below the limit of 90"


@pytest.fixture
def token(study):
    write_days(study, "ann", ["usual", "alert", "usual"])
    write_days(study, "bo", ["usual", "usual", "alert"], reasons=OXYGEN, urgent=[False, False, True])
    write_days(study, "cy", ["usual"] * 3)
    write_days(study, "stranger", ["alert"] * 3)
    (study.raw / "ann" / "profile.yaml").write_text("name: Ann <i>O'Neil</i>\ncontact: 07700 900123")
    return enrol(study, "maria", "expert", ["ann", "bo", "cy", "new"])


def test_an_expert_reads_her_own_people_and_closes_an_alert_under_her_name(browser, study, url, token):
    with phone(browser, url, "maria") as page:
        cards, ann = page.get_by_role("article"), page.get_by_label("Morning list: ann")
        expect(cards.locator("h4")).to_have_text(["bo", "Ann <i>O'Neil</i> (ann)", "new"])
        expect(cards.first).to_contain_text("Urgent")
        expect(ann).to_contain_text("Not yet seen")
        assert "stranger" not in page.content() and page.evaluate("document.documentElement.scrollWidth") <= 390

        press = finger(page, ann.get_by_role("button"))
        press()
        press()  # The second tap of a double tap neither saves nor cancels.
        page.clock.run_for(2000)
        page.get_by_label("What you found or did").fill("=rang her, a cold")
        page.get_by_label("From", exact=True).fill(str(LAST_DAY + timedelta(1)))
        tap(page, "Save the note")
        expect(page.get_by_role("dialog")).to_contain_text("Not saved.")
        page.get_by_label("From", exact=True).fill(str(LAST_DAY))
        write_days(study, "cy", ["usual"] * 4, last=LAST_DAY + timedelta(1))  # A run ends while she types.
        write_days(study, "ann", ["usual", "alert", "usual", "usual"], last=LAST_DAY + timedelta(1))
        tap(page, "Save the note")
        page.get_by_text("As usual: 2").tap()
        expect(ann).to_contain_text("Noted as seen: =rang her, a cold (maria)")
    assert read_care(study.raw / "ann").notes == [Note(LAST_DAY, LAST_DAY, "seen", "=rang her, a cold", "maria")]
    with Database(study) as database:
        assert ("maria", "ann", "POST /people/{person}/notes", True) in {row[1:5] for row in accesses(database)}


def test_her_verdicts_are_the_reports_also_when_only_her_people_are_out_of_date(study, url, token):
    write_days(study, "stranger", ["usual"], last=LAST_DAY + timedelta(2))
    record_failure(study.root, ["nightly"])
    with caller(url, token) as http:
        listed = http.get("/morning").raise_for_status().json()
    expected = [(line.standing.person, line.verdict, list(line.why())) for line in morning_list(study)]
    found = [(line["person"], line["verdict"], line["reasons"]) for line in listed["people"]]
    assert found[:-1] == [line for line in expected if line[0] != "stranger"] and found[2][:2] == ("cy", "outdated")
    assert "failed" in listed["problem"]


def test_a_note_that_is_sent_twice_is_kept_once_and_none_closes_days_to_come(study, url, token):
    with caller(url, token) as http:
        statuses = [
            http.post(f"/people/{person}/notes", json=note).status_code
            for person, note in [
                *[("bo", {"kind": "ill", "text": "chest\x00infection"})] * 2,
                ("bo", {"kind": "seen", "end": "2999-01-01"}),
                ("bo", {"kind": "seen", "by": "someone else"}),
                ("stranger", {"kind": "seen"}),
                ("new", {"kind": "seen"}),
            ]
        ]
    assert statuses == [200, 200, 422, 422, 403, 409]
    assert read_care(study.raw / "bo").notes == [Note(LAST_DAY, LAST_DAY, "ill", "chest infection", "maria")]
