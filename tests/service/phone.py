"""A phone in Chromium, with emulated motion events and a clock that runs as fast as they can be made."""

import time
from contextlib import contextmanager

from playwright.sync_api import Error, expect

from tests.services import PASSWORD, motion, until

expect.set_options(timeout=60_000)

# As on iOS, speech is silent until it has once been started while a tap is being handled.
_RECORD_SPEECH = """
window.spoken = [], window.tones = 0;
let tapping = false;
addEventListener("click", () => (tapping = true), true);
addEventListener("click", () => (tapping = false));
speechSynthesis.speak = (utterance) => (tapping || spoken.length) && spoken.push(utterance.text);
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (time) { tones++; start.call(this, time); };
"""
_MOVE = """(samples) => samples.forEach(([x, y, z], number) => setTimeout(() => dispatchEvent(new DeviceMotionEvent(
    "devicemotion", {accelerationIncludingGravity: {x, y, z}, rotationRate: {alpha: 90, beta: 0, gamma: 0}}
)), 40 * number))"""


@contextmanager
def phone(browser, url, name=None):
    """Logged in as ``name``. Fails on an error in a script, or a request to anywhere but the service."""
    with browser.new_context(viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True) as context:
        page, problems = context.new_page(), []
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda said: "Content Security Policy" in said.text and problems.append(said.text))
        page.on("request", lambda request: request.url.startswith(url.partition("#")[0]) or problems.append(request))
        page.add_init_script(_RECORD_SPEECH)
        page.clock.install(time=time.time() - 3600)
        page.clock.pause_at(time.time() - 3000)
        page.goto(url)
        if name:
            page.get_by_label("Name", exact=True).fill(name)
            page.get_by_label("Password").fill(PASSWORD)
            tap(page, "Log in")
        try:
            yield page
            assert not problems
        finally:
            until(lambda: _has_left(page))


def _has_left(page):
    """Closing a page just as it reloads never ends (Chromium bug 536385539), and a blank page does not reload."""
    try:
        page.goto("about:blank")
    except Error as error:
        if "interrupted by another navigation" not in error.message:
            raise
        return False
    return True


def tap(page, name):
    page.get_by_role("button", name=name, exact=True).tap()


def finger(page, button):
    """Gives a function that taps where this button is now, whatever is there by then."""
    button.scroll_into_view_if_needed()
    box = button.bounding_box()
    return lambda: page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def eventually(page, condition):
    """Lets the page's rounds of four seconds pass until the condition holds."""
    until(lambda: condition() or page.clock.run_for(4000) or page.wait_for_timeout(100))


def move(page, activity, seconds):
    """At 25 Hz. The page's clock runs only in here, and in ``page.clock.run_for``."""
    page.evaluate(_MOVE, (motion(activity, seconds) * 9.80665).tolist())
    page.clock.run_for(seconds * 1000)
