"""The Prefect API that a command's flows report to."""

import errno
import json
import os
import re
import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from daywell.core.errors import DaywellError, is_disk_full
from daywell.study import Study
from daywell.tasks.journal import erase_from_journals, new_journal
from daywell.tasks.servers import LOOPBACK, Server, prefect_server

_HISTORY_LIMIT_S = 20
_ERASURES = (
    "DELETE FROM log WHERE names(message)",
    "DELETE FROM event_resources WHERE names(resource) OR event_id IN "
    "(SELECT id FROM events WHERE names(resource) OR names(related) OR names(payload))",
    "DELETE FROM events WHERE names(resource) OR names(related) OR names(payload)",
    "UPDATE flow_run_state SET message = without(message), data = NULL WHERE names(message) OR names(data)",
    "UPDATE task_run_state SET message = without(message), data = NULL WHERE names(message) OR names(data)",
    "VACUUM",
    "PRAGMA wal_checkpoint(TRUNCATE)",
)


@contextmanager
def prefect_history(study: Study) -> Iterator[Callable[[], None]]:
    """As ``prefect_api``, but with a journal in the place of a server of our own.

    For flows that run in this process and call no other. The next server to start takes the journal in.
    """
    if os.environ.get("PREFECT_API_URL"):
        with prefect_api(study) as connect:
            yield connect
        return

    def begin() -> None:
        from daywell.tasks.journalling import engine_needs_no_server, journalled

        if engine_needs_no_server():
            stack.enter_context(journalled(stack.enter_context(new_journal(_home(study)))))
        else:
            stack.enter_context(prefect_api(study))()

    os.environ.setdefault("PREFECT_HOME", str(_home(study)))
    with ExitStack() as stack:
        yield begin


def _home(study: Study) -> Path:
    return study.state / "prefect"


@contextmanager
def prefect_api(study: Study, *, scheduler: bool = False) -> Iterator[Callable[[], None]]:
    """The user's ``PREFECT_API_URL``, or else a server of our own that starts now and stops at the end.

    Gives a function that waits for the API and points Prefect at it. Slow imports go before that call.
    """
    with ExitStack() as stack:
        url, server = os.environ.get("PREFECT_API_URL"), None
        if not url:
            home = _home(study)
            os.environ.setdefault("PREFECT_HOME", str(home))
            os.environ["NO_PROXY"] = ",".join(filter(None, [os.environ.get("NO_PROXY"), LOOPBACK]))
            server = stack.enter_context(prefect_server(home, scheduler=scheduler))
        try:
            yield lambda: stack.enter_context(_reporting_to(url or "", server))
        except Exception as error:
            if server is not None and _ran_out_of_space(server):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(server.log.parent)) from error
            raise


def _ran_out_of_space(server: Server) -> bool:
    """The server answers only with status 500. On a full disk not even its log may say why."""
    log = server.log.read_text(encoding="utf-8", errors="replace")
    return is_disk_full(Exception(log)) or shutil.disk_usage(server.log.parent).free < 1 << 20


def erase_logs(study: Study, person: str) -> list[str]:
    """Prefect's history names a person only where something failed. Returns what is out of reach."""
    home, forms = _home(study), {person, json.dumps(person)[1:-1]}
    name = re.compile(rf"(?:(?<!\w)|(?<=\\n))(?:{'|'.join(map(re.escape, forms))})(?!\w)")
    erase_from_journals(home, name)  # First, since a server may move them to the database meanwhile.
    if (home / "started").exists() and (home / "prefect.db").exists():
        with closing(sqlite3.connect(home / "prefect.db", timeout=60, isolation_level=None)) as connection:
            connection.create_function("names", 1, lambda text: bool(name.search(str(text or ""))))
            connection.create_function("without", 1, lambda text: text and name.sub("(erased)", text))
            for statement in _ERASURES:
                connection.execute(statement)
    (home / "damaged.db.old").unlink(missing_ok=True)
    if (log := home / "server.log").exists():
        log.write_bytes(b"")
    return ["Your Prefect server's history, if a run ever failed for them."] * bool(os.environ.get("PREFECT_API_URL"))


@contextmanager
def _reporting_to(url: str, server: Server | None) -> Iterator[None]:
    from prefect import get_client
    from prefect.settings import PREFECT_API_URL, temporary_settings

    if server is not None:
        server.wait_until_ready()
        url = f"{server.url}/api"
    with temporary_settings({PREFECT_API_URL: url}), get_client(sync_client=True) as client:
        if (error := client.api_healthcheck()) is not None:
            raise DaywellError(
                f"Prefect's server does not answer at {url} ({error}). Start it, or unset PREFECT_API_URL."
            )
        try:
            yield
        finally:
            if server is not None and not _ran_out_of_space(server):
                _save_history(client)


def _save_history(client: Any) -> None:
    """Tasks and logs reach the server in the background: wait for them before it is stopped."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=_HISTORY_LIMIT_S)
    APILogWorker.drain_all(timeout=_HISTORY_LIMIT_S)
    deadline, before = time.monotonic() + _HISTORY_LIMIT_S, None
    unfinished = {"task_runs": {"state": {"type": {"any_": ["PENDING", "RUNNING"]}}}}
    while time.monotonic() < deadline:
        now = [client.request("POST", "/task_runs/count", json=query).json() for query in ({}, unfinished)]
        if now == before:
            return
        before = now
        time.sleep(0.25)
