"""A wearer's connection to the service. Nothing handed to it is lost while the service is away."""

import base64
import json
import logging
import random
import ssl
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

import httpx
import numpy as np
from numpy.typing import ArrayLike

from daywell.client.outbox import Outbox
from daywell.core.errors import DaywellError, UsageError
from daywell.core.files import read_json, write_json

Json = dict[str, Any]

_LONGEST_RETRY_S = 10
_CATCH_UP_S = 2
_EDGE_S = 0.1
"""A sensor is on a little longer than asked, so that its samples cover the windows whatever their jitter."""

_log = logging.getLogger(__name__)


class ServiceAwayError(DaywellError):
    """No answer, or one that says to come back later."""

    def __init__(self, message: str, wait_s: float = 0) -> None:
        super().__init__(message)
        self.wait_s = wait_s


class Client:
    """``buffer`` is a folder for this account alone. What waits there is sent first, also by a later process.

    ``on_answer`` is called with the answer to every batch, those sent from the buffer included. ``trust`` is the
    certificate of a service whose issuer the system does not know.
    """

    def __init__(
        self,
        url: str,
        name: str,
        password: str,
        *,
        buffer: str | Path,
        on_answer: Callable[[Json], None] | None = None,
        trust: str | Path | None = None,
    ) -> None:
        if not url.startswith(("http://", "https://")):
            raise UsageError(f"{url} is no URL. Write it as http://127.0.0.1:8000 or https://host.")
        verify = url.startswith("https") and ssl.create_default_context(cafile=trust)
        self._http = httpx.Client(base_url=url, verify=verify, timeout=30, trust_env=False)
        self._credentials, self._on_answer = {"name": name, "password": password}, on_answer
        self._outbox, self._me = Outbox(Path(buffer)), Json()
        self._failures, self._retry_at = 0, 0.0
        self.sampling: Json | None = None
        """The timetable in the latest answer. ``None`` keeps every sensor on."""
        self.refused: list[str] = []
        """Why the service refused each request that now lies in ``buffer/refused``."""
        if (known := read_json(self._outbox.folder / "account.json")) and known["name"] != name:
            self.close()
            raise UsageError(f"{buffer} holds the data of {known['name']}. Give each account a folder of its own.")

    @property
    def waiting(self) -> int:
        """How many requests are in the buffer."""
        return len(self._outbox)

    def account(self, timeout_s: float = 0) -> Json:
        """The account and the study's sensors. If the service is away, as last heard; failing that, it waits."""
        deadline = time.monotonic() + timeout_s
        while not self._me:
            try:
                self._log_in_once()
                self._failures = 0
            except ServiceAwayError as away:
                if known := read_json(self._outbox.folder / "account.json"):
                    return known
                if time.monotonic() >= deadline:
                    raise
                time.sleep(self._pause_s(away))
        return self._me

    def send(
        self,
        streams: Mapping[str, Mapping[str, ArrayLike]],
        *,
        units: Mapping[str, str] | None = None,
        sounds: Mapping[str, tuple[float, bytes]] | None = None,
        place: str = "",
    ) -> Json | None:
        """Send a batch, and give its answer, or ``None`` if it stays in the buffer for now.

        Each stream is a table with ``time`` in seconds since 1970, and a column for each channel. Each sound is
        its start and a WAV file.
        """
        batch = {
            "streams": {name: _stream(rows, (units or {}).get(name)) for name, rows in streams.items()},
            "sounds": {
                name: {"time": start, "wav": base64.b64encode(wav).decode()}
                for name, (start, wav) in (sounds or {}).items()
            },
            "place": place,
        }
        return self._post("batches", batch)

    def label(self, start: float, end: float, activity: str = "", context: str = "") -> None:
        self._post("labels", [{"start": start, "end": end, "activity": activity, "context": context}])

    def stop(self) -> None:
        """Say that the wearer has stopped on purpose. Otherwise a long silence is reported to their expert."""
        self._post("stop", {})

    def answer_check_in(self, check_in: Json, *, fine: bool) -> Json:
        """Never buffered: it raises if the service is away, since a late "fine" would mislead."""
        self._log_in_once()
        body = json.dumps({"answer": "fine" if fine else "help"}).encode()
        return _content(self._as_wearer(f"check-ins/{check_in['id']}/answer", body))

    def wanted(self, sensor: str, times: ArrayLike) -> np.ndarray:
        """Whether the policy wants this sensor on at each of these times."""
        times = np.asarray(times, float)
        if self.sampling is None or sensor not in self.sampling["on"]:
            return np.ones(times.shape, bool)
        first, seconds = self.sampling["on"][sensor]
        into_span = (times - self.sampling["origin"] - first + _EDGE_S) % self.sampling["cycle_s"]
        return (into_span < seconds + 2 * _EDGE_S) & (seconds > 0)

    def flush(self, timeout_s: float = 60) -> bool:
        """Send until the buffer is empty, or nothing has gone for ``timeout_s``. Says whether it is empty."""
        deadline = time.monotonic() + timeout_s
        while before := self.waiting:
            time.sleep(max(0.0, min(self._retry_at, deadline) - time.monotonic()))
            self._retry_at = 0.0
            self._drain()
            if self.waiting < before:
                deadline = time.monotonic() + timeout_s
            elif time.monotonic() >= deadline:
                return False
        return True

    def close(self) -> None:
        """Revoke the token. What still waits stays in the buffer."""
        if self._me and not self._failures:
            with suppress(httpx.TransportError):
                self._http.post("/logout")
        self._http.close()
        self._outbox.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _post(self, route: str, content: object) -> Json | None:
        self._outbox.add(route, json.dumps(content, separators=(",", ":")).encode())
        answer = self._drain() if time.monotonic() >= self._retry_at else None
        return None if self.waiting else answer

    def _drain(self) -> Json | None:
        """Send in order, for a while: a long backlog must not keep the caller from its sensors."""
        answer, until = None, time.monotonic() + _CATCH_UP_S
        try:
            while self.waiting and time.monotonic() < until:
                answer = self._send_first()
                self._failures = 0
        except ServiceAwayError as away:
            self._retry_at = time.monotonic() + self._pause_s(away)
        return answer

    def _pause_s(self, away: ServiceAwayError) -> float:
        """As long as the service asks, or else longer with each failure, and not in step with other clients."""
        if away.wait_s:
            return away.wait_s
        self._failures, self.sampling = self._failures + 1, None  # The activity that it was for is no longer known.
        if self._failures == 1:
            _log.warning("%s Trying again; batches wait in %s.", away, self._outbox.folder)
        return min(0.25 * 2 ** min(self._failures, 10), _LONGEST_RETRY_S) * random.uniform(0.5, 1)

    def _send_first(self) -> Json | None:
        self._log_in_once()
        route, body = self._outbox.first()
        response = self._as_wearer(route, body)
        if response.status_code in (400, 409, 413, 422):  # It will never be taken, and must not hold up the rest.
            self.refused.append(_detail(response))
            _log.warning("%s It is kept as %s.", self.refused[-1], self._outbox.set_first_aside())
            return None
        answer = _content(response)
        self._outbox.drop_first()
        if route == "batches":
            self.sampling = answer["sampling"]
            if self._on_answer:
                self._on_answer(answer)
        return answer

    def _as_wearer(self, route: str, body: bytes) -> httpx.Response:
        path = f"/people/{quote(self._me['people'][0], safe='')}/{route}"
        if (response := self._request("POST", path, body)).status_code == 401:
            self._me = {}
            self._log_in_once()
            return self._request("POST", path, body)
        return response

    def _log_in_once(self) -> None:
        if self._me:
            return
        token = _content(self._request("POST", "/login", json.dumps(self._credentials).encode()))["token"]
        self._http.headers["Authorization"] = f"Bearer {token}"
        me = _content(self._request("GET", "/me"))
        if me["role"] != "wearer":
            raise UsageError(f"{me['name']} is an expert, and only a wearer sends data. Use the wearer's account.")
        write_json(self._outbox.folder / "account.json", me)
        self._me = me

    def _request(self, method: str, path: str, body: bytes | None = None) -> httpx.Response:
        try:
            response = self._http.request(method, path, content=body, headers={"Content-Type": "application/json"})
        except httpx.TransportError as error:
            raise ServiceAwayError(f"{self._http.base_url} does not answer ({error}).") from None
        if response.status_code in (408, 429) or response.is_server_error:
            wait = response.headers.get("Retry-After", "")
            raise ServiceAwayError(_detail(response), float(wait) if wait.isdigit() else 0)
        return response


def _stream(rows: Mapping[str, ArrayLike], unit: str | None) -> Json:
    """JSON has no NaN, so a missing value goes as null."""
    channels = {name: [None if value != value else value for value in np.asarray(rows[name]).tolist()] for name in rows}
    return {"time": channels.pop("time"), "channels": channels, "unit": unit}


def _content(response: httpx.Response) -> Json:
    if not response.is_success:
        raise DaywellError(_detail(response))
    try:
        return response.json() if response.content else {}
    except ValueError:  # As from the sign-in page of a guest network.
        raise ServiceAwayError(f"{response.url} does not answer as daywell does.") from None


def _detail(response: httpx.Response) -> str:
    try:
        return f"{response.url.netloc.decode()}: {response.json()['detail']}"
    except (ValueError, KeyError, TypeError):
        return f"{response.url} answers {response.status_code} {response.reason_phrase}."
