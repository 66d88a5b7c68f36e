"""Lets Prefect's engine run flows with no server: the little that it asks is answered here, and kept in a journal."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any
from uuid import NAMESPACE_OID, uuid4, uuid5

import httpx
from prefect import flow, settings, task
from prefect.context import SyncClientContext, TaskRunContext

from daywell.tasks.journal import Write

_NOWHERE: dict[Any, Any] = {settings.PREFECT_API_URL: "http://127.0.0.1:0/api"}
"""A client must have an address. Nothing is sent to it."""
_NO_SERVER: dict[Any, Any] = {
    settings.PREFECT_API_URL: None,
    settings.PREFECT_SERVER_EPHEMERAL_ENABLED: False,
    settings.PREFECT_API_KEY: "none",  # Without a key, Prefect would start a server for its events.
    settings.PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED: False,
    settings.PREFECT_CLIENT_CSRF_SUPPORT_ENABLED: False,
}


class _Api:
    """Accepts every state, as a server does for a flow that nobody pauses, cancels or retries."""

    def __init__(self, write: Write) -> None:
        self._write = write
        self._flows: dict[str, str] = {}
        self._runs: dict[str, dict[str, Any]] = {}
        self._running: list[Any] = []

    def answer(self, request: httpx.Request) -> httpx.Response:
        body = json.loads(request.content or "{}")
        match request.method, *request.url.path.strip("/").split("/")[1:]:
            case "POST", "flows":
                self._flows[flow_id := str(uuid5(NAMESPACE_OID, body["name"]))] = body["name"]
                return httpx.Response(201, json=body | {"id": flow_id})
            case "POST", "flow_runs":
                return httpx.Response(201, json=self._create(body))
            case "GET", "flow_runs", run_id:
                return httpx.Response(200, json=self._runs[run_id])
            case "POST", "flow_runs", run_id, "set_state":
                accepted = {"status": "ACCEPT", "details": {"type": "accept_details"}}
                return httpx.Response(201, json=accepted | {"state": self._set_state(run_id, body["state"])})
            case "PATCH", "flow_runs", _, "labels":
                return httpx.Response(204)
        return httpx.Response(404, json={"detail": "Not Found"})

    def task_began(self, task_run: Any) -> None:
        """The engine keeps that object up to date, so its end is read from it later."""
        self._note_ended_tasks()
        self._running.append(task_run)
        self._note(task_run)

    def _create(self, body: dict[str, Any]) -> dict[str, Any]:
        run_id, flow_name = str(uuid4()), self._flows[body["flow_id"]]
        run = {"id": run_id, "name": f"{flow_name}-{run_id[:8]}", "flow_version": body.get("flow_version")}
        self._write("flow_run", run | {"flow": flow_name})
        self._runs[run_id] = run | {"flow_id": body["flow_id"]}
        self._set_state(run_id, body["state"])
        return self._runs[run_id]

    def _set_state(self, run_id: str, proposed: dict[str, Any]) -> dict[str, Any]:
        self._note_ended_tasks()
        state = {name: proposed.get(name) for name in ("type", "name", "message")}
        state |= {"timestamp": datetime.now(UTC).isoformat(), "state_details": {"flow_run_id": run_id}}
        self._write("flow_state", {"flow_run_id": run_id, "state": state})
        self._runs[run_id]["state"] = state
        return state

    def _note_ended_tasks(self) -> None:
        for task_run in [one for one in self._running if one.state.is_final()]:
            self._running.remove(task_run)
            self._note(task_run)

    def _note(self, task_run: Any) -> None:
        fields = ("id", "name", "flow_run_id", "task_key", "dynamic_key", "task_inputs", "start_time", "run_count")
        wanted = dict.fromkeys(fields, True) | {"state": {"type", "name", "message", "timestamp"}}
        self._write("task_run", task_run.model_dump(mode="json", include=wanted))


_api: ContextVar[_Api | None] = ContextVar("journal", default=None)


def note_task() -> None:
    """To be called as a task begins. With a server, the engine tells it by itself."""
    if (api := _api.get()) and (context := TaskRunContext.get()):
        api.task_began(context.task_run)


@contextmanager
def journalled(write: Write) -> Iterator[None]:
    from prefect.logging.handlers import set_api_log_sink

    def keep_log(log: dict[str, Any]) -> None:
        with suppress(OSError):  # Logging would print a traceback. The next change of state raises it for the run.
            write("log", {name: log[name] for name in log if not name.startswith("_")})

    api = _Api(write)
    with ExitStack() as stack:
        stack.enter_context(settings.temporary_settings(_NO_SERVER))
        with settings.temporary_settings(_NOWHERE):
            client = SyncClientContext({"transport": httpx.MockTransport(api.answer), "trust_env": False})
        stack.enter_context(client)
        set_api_log_sink(keep_log)
        stack.callback(set_api_log_sink, None)
        stack.callback(_api.reset, _api.set(api))
        yield


def engine_needs_no_server() -> bool:
    """A later Prefect may ask for more than is answered here. That must cost a night time, and not its scores."""
    ended: list[str] = []

    def keep(kind: str, content: dict[str, Any]) -> None:
        if content.get("state", {}).get("type") == "COMPLETED":
            ended.append(kind)

    def trial() -> None:
        task(persist_result=False)(note_task)()

    try:
        with journalled(keep):
            flow(validate_parameters=False)(trial)()
    except Exception:
        return False
    return ended == ["task_run", "flow_state"]
