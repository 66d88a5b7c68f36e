"""The pages' main paths in Firefox."""

import json

from tests.service.firefox import firefox
from tests.service.test_check_ins import latest, set_up
from tests.services import PASSWORD, link_in, motion, until

# A desktop has no motion sensor. Sixteen seconds of samples are played at once, each with its own time.
_PLAY = """{}.forEach(([x, y, z], number, all) => dispatchEvent(Object.defineProperties(new Event("devicemotion"), {{
    timeStamp: {{value: (window.began ??= performance.now()) + 40 * (number - all.length)}},
    accelerationIncludingGravity: {{value: {{x, y, z}}}},
}})))"""


def log_in(tab, url, name):
    """By the Enter key: a click would make a quick one in the same place the second half of a double tap."""
    tab.open(url)
    tab.type("[name=name]", name)
    tab.type("[name=password]", PASSWORD + "\ue007")


def test_a_fall_goes_from_wearer_to_contact_to_nurse(study, url, ann, nurse, receiver, tmp_path):
    set_up(study, receiver.url, answer_within_s=3600)
    with firefox(tmp_path / "profile") as tab:
        log_in(tab, url, "ann")
        tab.wait_for("sitting")
        tab.click("#sense")
        tab.wait_for("Stop sensing")
        tab.evaluate(_PLAY.format(json.dumps((motion("fall", 16) * 9.80665).tolist())))
        tab.wait_for("Are you all right?")
        tab.click("#not-fine")
        tab.wait_for("Your contacts are being told.")

        tab.open(link_in(receiver.wait_for("ann asks for help")))
        tab.wait_for("ann asks for help")
        tab.click("#acknowledge")
        tab.wait_for("Please see to ann")

        tab.evaluate("localStorage.clear()")
        log_in(tab, url, "nurse")
        tab.wait_for("Taken by contact 1")
        tab.click(".close")
        until(lambda: latest(ann)["closed_by"] == "nurse")
        tab.open(f"{url}/reports/people/ann/index.html")
        tab.wait_for("There is no report yet.")
