"""The call for help on a phone-sized page, as a wearer, a nurse and a contact meet it."""

import re

from playwright.sync_api import expect

from daywell.live.accounts import Accounts
from daywell.live.database import Database
from daywell.params.file import update_params
from tests.service.phone import eventually, finger, move, phone, tap
from tests.service.test_check_ins import FALL, latest, set_up
from tests.services import START, batches, caller, enrol, link_in, motion, send, until


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_a_second_tap_or_key_does_not_end_a_call_wherever_the_button_was(browser, url, ann):
    with phone(browser, url, "ann") as page:
        expect(button(page, "sitting")).to_be_visible()
        for height in (844, 600, 420):
            page.set_viewport_size({"width": 390, "height": height})
            press = finger(page, button(page, "I need help"))
            press()
            expect(page.get_by_role("dialog")).to_contain_text("You have no contacts to tell. Please phone someone.")
            page.clock.run_for(2000)
            press()
            page.keyboard.press("Enter")
            assert page.evaluate("document.activeElement.id") != "fine"
            page.wait_for_timeout(200)
            assert latest(ann)["state"] == "alerting"
            tap(page, "I am fine")
            expect(page.get_by_role("dialog")).to_be_hidden()


def test_a_tap_that_was_meant_for_help_does_not_end_a_check_in_that_has_just_opened(browser, url, ann):
    with phone(browser, url, "ann") as page:
        expect(button(page, "sitting")).to_be_visible()
        for minute, height in enumerate((844, 600, 420)):
            page.set_viewport_size({"width": 390, "height": height})
            press = finger(page, button(page, "I need help"))
            send(ann, "ann", batches(motion("fall", 16), START + 600 * minute))
            eventually(page, page.get_by_text("Are you all right?").is_visible)
            press()
            page.wait_for_timeout(200)
            assert latest(ann)["state"] in ("asking", "alerting")
            tap(page, "I am fine")
            page.clock.run_for(2000)
            tap(page, "Not now")


def test_a_call_that_is_slow_to_go_through_is_seen_and_heard_without_sensing(browser, url, ann):
    with phone(browser, url, "ann") as page:
        held, notice = [], page.get_by_text("Calling for help. If nothing follows, phone someone.")
        page.route("**/help", lambda route: held.append(route))
        tap(page, "I need help")
        expect(notice).to_be_in_viewport()
        eventually(page, lambda: held)
        held[0].continue_()
        expect(page.get_by_role("dialog")).to_be_visible()
        expect(notice).to_have_count(0)
        assert page.evaluate("spoken") == ["Calling for help.", "You have no contacts to tell. Please phone someone."]


def test_wearer_and_nurse_are_told_when_no_contact_can_be_reached(browser, study, url, ann, nurse, receiver):
    receiver.status = 500
    set_up(study, receiver.url, f"{receiver.url}/second")
    with phone(browser, url, "ann") as page, phone(browser, url, "nurse") as desk:
        expect(button(page, "sitting")).to_be_visible()
        tap(page, "I need help")
        expect(page.get_by_role("dialog")).to_be_visible()
        eventually(page, page.get_by_text("could not be reached. Please phone someone.").is_visible)
        eventually(desk, desk.get_by_text("No contact could be reached: phone someone.").is_visible)


def test_a_nurse_notices_calls_and_takes_one_at_a_time(browser, study, url):
    names = [f"p{number}" for number in range(8)]
    tokens = {name: enrol(study, name) for name in names}
    nurse = caller(url, enrol(study, "nurse", "expert", names))
    with phone(browser, url, "nurse") as page:
        expect(page.get_by_role("region")).to_have_count(8)
        button(page, "Save").scroll_into_view_if_needed()
        for name in ("p5", "p6"):
            caller(url, tokens[name]).post(f"/people/{name}/help")
        banner = page.get_by_role("button", name=re.compile(r"p5: asks for help, .*\d:\d\d.*, and 1 more"))
        eventually(page, banner.is_visible)
        expect(banner).to_be_in_viewport()
        assert page.title().startswith("(2) p5") and page.evaluate("tones")
        banner.tap()
        card = page.get_by_role("region", name="p5")
        expect(card).to_be_in_viewport()
        press = finger(page, button(card, "I will see to it"))
        press()
        expect(card).to_contain_text(re.compile(r"Taken by nurse at .*\d:\d\d"))
        page.clock.run_for(2000)
        press()
        page.reload()
        expect(card).to_contain_text("Taken by nurse")
        assert [one["person"] for one in nurse.get("/people").json() if one["check_in"]] == ["p6"]
        card.get_by_role("button", name="Close").tap()
        expect(card).not_to_contain_text("Asks for help")


def test_a_nurse_sees_old_data_as_old_and_a_silent_device(browser, study, url, ann, nurse):
    send(ann, "ann", FALL[:1])
    with phone(browser, url, "nurse") as page:
        card = page.get_by_role("region", name="ann")
        expect(card).to_contain_text(re.compile("Sending data|No data for"))
        page.context.set_offline(True)
        eventually(page, card.get_by_text("Not known.").is_visible)
        page.context.set_offline(False)
        update_params(study.root / "params.yaml", {"live": {"silent_after_s": 0.1}})
        eventually(page, page.get_by_role("button", name="ann: device silent since").is_visible)
        expect(card).to_contain_text("they did not stop it")


def test_a_wearer_sees_the_age_of_a_result_and_that_they_were_logged_out(browser, study, url, ann):
    with phone(browser, url, "ann") as page, Database(study) as database:
        tap(page, "Start sensing")
        move(page, "sitting", 4)
        now = page.get_by_role("region", name="Now")
        expect(now).to_contain_text("Recording")
        page.context.set_offline(True)
        move(page, "sitting", 20)
        expect(now).to_contain_text(re.compile(r"No live result\s+None for 2\d seconds"))
        page.get_by_text("Settings", exact=True).scroll_into_view_if_needed()
        Accounts(database).revoke_all("ann")
        page.context.set_offline(False)
        notice = page.get_by_text("You were logged out. Log in again.")
        eventually(page, notice.is_visible)
        expect(notice).to_be_in_viewport()
        eventually(page, now.get_by_text("Not logged in").is_visible)
        tap(page, "I need help")
        expect(page.get_by_text("You were logged out. The call did not go through: phone someone.")).to_be_in_viewport()


def test_a_call_has_the_position_only_while_it_is_shared(browser, url, ann):
    with phone(browser, url, "ann") as page:
        page.context.grant_permissions(["geolocation"])
        page.context.set_geolocation({"latitude": 53.4808, "longitude": -2.2426})
        page.get_by_text("Settings", exact=True).tap()
        for shared, place in ((True, "53.4808, -2.2426"), (False, None)):
            page.get_by_label("Tell my contacts where I am").set_checked(shared)
            tap(page, "I need help")
            expect(page.get_by_role("dialog")).to_be_visible()
            assert ann.get("/people/ann").json()["place"] == place
            tap(page, "I am fine")
            expect(page.get_by_role("dialog")).to_be_hidden()


def test_a_log_out_while_offline_closes_the_reports(browser, study, url):
    enrol(study, "nurse", "expert", ["ann"])
    with phone(browser, url, "nurse") as page, Database(study) as database:
        expect(page.get_by_role("link", name="Report")).to_be_visible()
        page.context.clear_cookies()  # As when the browser was closed.
        page.reload()
        page.get_by_role("link", name="Report").tap()
        expect(page.get_by_text("There is no report yet.")).to_be_visible()
        page.get_by_role("link", name="Go back").tap()
        expect(page.get_by_role("link", name="Report")).to_be_visible()
        # In Chromium's offline mode, the log-out sometimes gets through as the page is left.
        page.route("**/logout", lambda route: route.abort("internetdisconnected"))
        tap(page, "Log out")
        expect(page.get_by_text("You are logged out.")).to_be_visible()
        page.goto(f"{url}/reports/people/ann/index.html")
        expect(page.get_by_text("Log in to read this report.")).to_be_visible()
        assert len(database.read("SELECT * FROM tokens")) == 2
        page.unroute("**/logout")
        page.get_by_role("link", name="Log in").tap()
        until(lambda: page.wait_for_timeout(20) or len(database.read("SELECT * FROM tokens")) == 1)


def test_a_link_says_who_when_and_who_has_it(browser, study, url, ann, receiver):
    set_up(study, receiver.url, f"{receiver.url}/second", acknowledge_within_s=0.1)
    ann.post("/people/ann/help")
    until(lambda: len(receiver.messages) > 1)
    first, second = (link_in(message["message"]) for message in receiver.messages[:2])
    with phone(browser, first) as one, phone(browser, second) as other:
        expect(other.get_by_role("main")).to_contain_text(
            re.compile(r"ann asks for help.*Called at .*\d:\d\d", re.DOTALL)
        )
        tap(one, "I will see to it")
        expect(one.get_by_text("Please see to ann")).to_be_visible()
        tap(other, "I will see to it")
        expect(other.get_by_text("Someone is already seeing to ann")).to_be_visible()
        expect(other.get_by_text("Taken by contact 1")).to_be_visible()
    with phone(browser, first[:-3]) as cut:
        expect(cut.get_by_text("This link has expired")).to_be_visible()
        expect(cut.get_by_role("button")).to_have_count(0)
