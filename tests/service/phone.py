"""A phone in Chromium, with emulated motion events and a clock that runs as fast as they can be made."""

import time
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.services import PASSWORD, motion

expect.set_options(timeout=60_000)

_RECORD_SPEECH = "window.spoken = []; speechSynthesis.speak = (utterance) => spoken.push(utterance.text);"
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
        yield page
        assert not problems


def tap(page, name):
    page.get_by_role("button", name=name, exact=True).tap()


def move(page, activity, seconds):
    """At 25 Hz. The page's clock runs only in here, and in ``page.clock.run_for``."""
    page.evaluate(_MOVE, (motion(activity, seconds) * 9.80665).tolist())
    page.clock.run_for(seconds * 1000)
