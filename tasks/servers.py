"""Prefect's and MLflow's servers, on loopback, for the length of one command."""

import http.client
import os
import socket
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from daywell.core.errors import DaywellError
from daywell.core.files import write_text

LOOPBACK = "127.0.0.1"
_START_LIMIT_S = 300


@dataclass(frozen=True)
class Server:
    name: str
    port: int
    health_path: str
    process: subprocess.Popen[bytes]
    log: Path

    @property
    def url(self) -> str:
        return f"http://{LOOPBACK}:{self.port}"

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + _START_LIMIT_S
        while self.process.poll() is None and time.monotonic() < deadline:
            connection = http.client.HTTPConnection(LOOPBACK, self.port, timeout=5)
            with suppress(OSError, http.client.HTTPException), closing(connection):
                connection.request("GET", self.health_path)
                if connection.getresponse().status == http.client.OK:
                    write_text(self.log.with_name("started"), version(self.name.lower()))
                    return
            time.sleep(0.1)
        raise DaywellError(f"{self.name}'s server did not start. {self.log} says why.")


def free_port(preferred: int = 0) -> int:
    """``preferred`` if nothing listens there, or else any free port."""
    with socket.socket() as probe:
        try:
            probe.bind((LOOPBACK, preferred))
        except OSError:
            probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


@contextmanager
def prefect_server(home: Path, *, port: int = 0, pages: bool = False, scheduler: bool = False) -> Iterator[Server]:
    """Returns at once, so that the caller can work while it starts."""
    port, migrated = free_port(port), _check_history(home)
    settings = {
        "PREFECT_HOME": str(home),
        "PREFECT_API_URL": f"http://{LOOPBACK}:{port}/api",
        "PREFECT_SERVER_UI_ENABLED": str(pages),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "pages"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://{LOOPBACK}:{port},http://localhost:{port}",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_SERVICES_SCHEDULER_ENABLED": str(scheduler),
        "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "20",
        "PREFECT_SERVER_SERVICES_LATE_RUNS_ENABLED": str(scheduler),
        "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
        "PREFECT_SERVER_SERVICES_FOREMAN_ENABLED": "false",
        "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": str(not migrated),
        "PREFECT_SERVER_DATABASE_TIMEOUT": "60",
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        "PREFECT__SERVER_FINAL": "1",
    }
    command = ["uvicorn", "--factory", "daywell.tasks.prefect_app:prefect_app", "--log-level", "warning"]
    command += ["--timeout-graceful-shutdown", "1"]
    with _serving("Prefect", command, port, "/api/health", settings, home) as server:
        yield server


def _check_history(home: Path) -> bool:
    """Whether Prefect's database is of the installed version. One that is damaged must not stop the night."""
    database, started = home / "prefect.db", home / "started"
    if started.exists() and database.exists():
        try:
            with closing(sqlite3.connect(database, timeout=60)) as connection:
                tables = connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]
            if tables:
                return started.read_bytes() == version("prefect").encode()
        except sqlite3.OperationalError:  # Locked, or not to be opened: the server will say.
            return False
        except sqlite3.DatabaseError:
            database.replace(aside := home / "damaged.db.old")
            print(f"{database} was damaged, and is now {aside.name}. Prefect's history starts anew.", file=sys.stderr)
    for path in [started, *home.glob("prefect.db*")]:
        path.unlink(missing_ok=True)  # Prefect cannot finish a database whose creation was killed.
    return False


@contextmanager
def mlflow_server(store_uri: str, folder: Path, *, port: int = 0) -> Iterator[Server]:
    """With one worker and no job runner it takes a sixth of the memory."""
    command = ["mlflow", "server", "--backend-store-uri", store_uri, "--workers", "1"]
    settings = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    with _serving("MLflow", command, free_port(port), "/health", settings, folder) as server:
        yield server


@contextmanager
def _serving(
    name: str, module: list[str], port: int, health_path: str, settings: Mapping[str, str], folder: Path
) -> Iterator[Server]:
    folder.mkdir(parents=True, exist_ok=True)
    python, log = [sys.executable, "-P", "-m"], folder / "server.log"
    command = [*python, "daywell.tasks.supervisor", *python, *module, "--host", LOOPBACK, "--port", str(port)]
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, **settings},
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    with process:
        yield Server(name, port, health_path, process, log)
