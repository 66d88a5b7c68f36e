"""The system's Firefox, driven over WebDriver BiDi. Playwright drives only a build of its own."""

import json
import os
import re
import shutil
import subprocess
from contextlib import contextmanager

import pytest
from websockets.sync.client import connect

from tests.services import until

_PREFERENCES = {"network.dns.disabled": True, "network.proxy.type": 0, "fission.autostart": False}


class Tab:
    def __init__(self, connection):
        self._connection, self._number = connection, 0
        self.errors = []
        """What the page's scripts threw."""
        self._command("session.new", capabilities={})
        self._command("session.subscribe", events=["log.entryAdded"])
        self._context = self._command("browsingContext.create", type="tab")["context"]

    def _command(self, method, **params):
        self._number += 1
        self._connection.send(json.dumps({"id": self._number, "method": method, "params": params}))
        while (reply := json.loads(self._connection.recv(timeout=120))).get("id") != self._number:
            if reply["params"].get("type") == "javascript" and reply["params"]["level"] == "error":
                self.errors.append(reply["params"]["text"])
        assert reply["type"] == "success", reply
        return reply["result"]

    def open(self, url):
        for address in ("about:blank", url):  # Else a link that differs only in its fragment loads twice.
            self._command("browsingContext.navigate", context=self._context, url=address, wait="complete")

    def evaluate(self, script):
        outcome = self._command(
            "script.evaluate", expression=script, target={"context": self._context}, awaitPromise=True
        )
        assert outcome["type"] == "success", outcome
        return outcome["result"]

    def wait_for(self, words):
        until(lambda: words in self.evaluate("document.body.innerText")["value"])

    def click(self, selector):
        """With the mouse, once the element is shown."""
        found = f"""(() => {{
            const element = [...document.querySelectorAll({json.dumps(selector)})].find((one) => one.checkVisibility());
            element?.scrollIntoView({{block: "center"}});
            return element;
        }})()"""
        origin = {"type": "element", "element": {"sharedId": until(lambda: self.evaluate(found).get("sharedId"))}}
        presses = [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        self._perform("pointer", [{"type": "pointerMove", "x": 0, "y": 0, "origin": origin}, *presses])

    def type(self, selector, text):
        self.click(selector)
        self._perform("key", [{"type": kind, "value": key} for key in text for kind in ("keyDown", "keyUp")])

    def _perform(self, source, actions):
        steps = [{"type": source, "id": source, "actions": actions}]
        self._command("input.performActions", context=self._context, actions=steps)


@contextmanager
def firefox(profile):
    if (program := shutil.which("firefox-esr") or shutil.which("firefox")) is None:
        pytest.skip("Firefox is not on PATH. Install it with your system's package manager.")
    profile.mkdir()
    (profile / "user.js").write_text("".join(f'user_pref("{k}", {json.dumps(v)});\n' for k, v in _PREFERENCES.items()))
    command = [program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    with (log := profile / "output").open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, env=os.environ | {"HOME": str(profile)})
    try:
        address = until(lambda: re.search(r"listening on (ws://\S+)\n", log.read_text()))[1]
        with connect(f"{address}/session", proxy=None, open_timeout=120, ping_interval=None) as connection:
            yield (tab := Tab(connection))
            assert not tab.errors
    finally:
        process.kill()
        process.wait()
