"""Fixtures for every test. Helpers that are no fixtures are in ``tests.studies``."""

import io
import os
import shutil
import tempfile
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from daywell.cli import main
from daywell.tasks.servers import prefect_server
from tests.public_data import DATA, HOW_TO_GET, unpack
from tests.receiver import Receiver

settings.register_profile("quick", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("quick")

_SERVER = "DAYWELL_TEST_PREFECT_URL"
_cleanup = ExitStack()


def _start_prefect():
    home = Path(_cleanup.enter_context(tempfile.TemporaryDirectory()))
    server = _cleanup.enter_context(prefect_server(home))
    server.wait_until_ready()
    os.environ[_SERVER] = f"{server.url}/api"


def pytest_configure(config):
    for name in ("PREFECT_API_URL", "MLFLOW_TRACKING_URI", "DAYWELL_NOTIFY", "DAYWELL_HEARTBEAT"):
        os.environ.pop(name, None)
    os.environ["PREFECT_HOME"] = _cleanup.enter_context(tempfile.TemporaryDirectory())
    os.environ["PREFECT_LOGGING_TO_API_ENABLED"] = "false"
    os.environ["DAYWELL_WORKERS"] = "1"
    if config.getoption("numprocesses", None) and not hasattr(config, "workerinput"):
        _start_prefect()


def pytest_unconfigure():
    _cleanup.close()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"A skip fails in CI: {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def prefect_url():
    """The one server that all end-to-end tests share."""
    if _SERVER not in os.environ:
        _start_prefect()
    return os.environ[_SERVER]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def daywell(request):
    """Calls the command line in this process: ``daywell("run", "--study", folder)``."""

    def call(*arguments):
        out, err, status = io.StringIO(), io.StringIO(), 0
        with pytest.MonkeyPatch.context() as patch, redirect_stdout(out), redirect_stderr(err):
            if {"demo", "run", "prepare", "train", "nightly", "reproduce", "forget", "rename", "schedule"} & set(
                arguments
            ):
                patch.setenv("PREFECT_API_URL", request.getfixturevalue("prefect_url"))
            try:
                main([str(argument) for argument in arguments])
            except SystemExit as stop:
                status = stop.code or 0
        return Outcome(status, out.getvalue(), err.getvalue())

    return call


@pytest.fixture
def receiver():
    """A webhook on loopback for notifications."""
    with Receiver() as listening:
        yield listening


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium, through Playwright."""
    from playwright.sync_api import sync_playwright

    if (program := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("Chromium is not on PATH. Install it with your system's package manager.")
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=quiet)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def public_data(tmp_path_factory):
    """``public_data("hapt")`` is that archive, unpacked. ``public_data("devices")`` is the folder of device files."""
    folder = tmp_path_factory.mktemp("public")

    def get(name):
        if not (DATA / name).is_dir() and not (DATA / f"{name}.tar.xz").is_file():
            pytest.skip(HOW_TO_GET.format(name=name))
        return unpack(name, folder)

    return get


def pytest_collection_modifyitems(items):
    """``make quick`` leaves out what is marked slow: by hand, or here for what it needs."""
    for item in items:
        starts_flows = "daywell" in item.fixturenames and item.path.parent.name in ("flows", "cli", "formats")
        serves = item.path.parent.name in ("service", "client")
        if starts_flows or serves or {"browser", "public_data", "prefect_url"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
