"""The live service on loopback, for tests and benchmarks, and what it takes to use it."""

import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import cache

import httpx
import numpy as np
import pandas as pd
import uvicorn
from argon2 import PasswordHasher

from daywell import pipeline
from daywell.live.accounts import new_token, token_hash
from daywell.live.database import Database
from daywell.service.app import create_app
from tests import running

PASSWORD = "correct horse"
START = pd.Timestamp("2026-03-02T09:00:00Z").timestamp()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(study, port=None):
    """In a thread of this process, which spares the imports. Gives the URL."""
    port = port or free_port()
    url = f"http://127.0.0.1:{port}"
    server = uvicorn.Server(uvicorn.Config(create_app(study, url), port=port, log_config=None, ws="none"))
    thread = threading.Thread(target=server.run)
    thread.start()
    try:
        until(lambda: server.started or not thread.is_alive())
        yield url
    finally:
        server.should_exit = True
        thread.join()


def start_service(study, port, *options):
    """``daywell serve`` in a process of its own, once it answers."""
    command = [sys.executable, "-m", "daywell.cli", "serve", "--study", study.root, "--port", str(port), *options]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    with process.stdout:
        assert process.stdout.readline().startswith("Serving on"), "the service did not start"
    return process


def link_in(message):
    return next(word for word in message.split() if "#acknowledge=" in word)


def until(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


@cache
def _hash():
    return PasswordHasher().hash(PASSWORD)


def enrol(study, name, role="wearer", people=None):
    """An account with ``PASSWORD`` and a token for it, without the CPU time that Argon2 is made to take."""
    token, people = new_token(), [name] if people is None else people
    with Database(study) as database, database.transaction() as connection:
        connection.execute("INSERT INTO accounts VALUES (?, ?, ?)", (name, role, _hash()))
        connection.executemany("INSERT INTO reach VALUES (?, ?)", [(name, person) for person in people])
        connection.execute("INSERT INTO tokens VALUES (?, ?, ?)", (token_hash(token), name, time.time() + 86400))
    return token


def caller(url, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(base_url=url, headers=headers, timeout=120, verify=False, trust_env=False)


def train(study):
    """Champions for everyone, without MLflow."""
    running.run(study, pipeline.personalise, pipeline.train_committee)
    return study


def motion(activity, seconds, *, rate_hz=25, seed=0):
    """Simulated acceleration in g, as ``write_session`` has it; ``fall`` is five seconds of walking, then the fall."""
    rng, clock = np.random.default_rng(seed), np.arange(round(seconds * rate_hz))[:, None] / rate_hz
    rhythm, size = {"sitting": (0.3, 0.01), "running": (2.8, 0.9)}.get(activity, (1.8, 0.3))
    values = size * np.sin(2 * np.pi * rhythm * clock + [0, 1, 2]) + [0, 0, 1]
    if activity == "fall":
        values[clock[:, 0] >= 5] = 0, 0, 0.2
        values[clock[:, 0] >= 5.5] = 4, 2, -3
        values[clock[:, 0] >= 5.7] = 1, 0, 0
    return values + rng.normal(0, 0.02, values.shape)


def batches(values, start=START, *, rate_hz=25, sensor="wrist"):
    """Request bodies of four seconds each."""
    times, size = start + np.arange(len(values)) / rate_hz, 4 * rate_hz
    return [
        batch(times[first : first + size], values[first : first + size], sensor)
        for first in range(0, len(values), size)
    ]


def batch(times, values, sensor="wrist", **more):
    channels = dict(zip("xyz", np.round(values, 4).T.tolist(), strict=True))
    return {"streams": {sensor: {"time": np.asarray(times).tolist(), "channels": channels, **more}}}


def send(http, person, bodies):
    return [http.post(f"/people/{person}/batches", json=body).raise_for_status().json() for body in bodies]


def raw_rows(study, person, sensor="wrist"):
    """Every row of the streamed files, read with nothing of daywell's, repeats and all."""
    files = sorted((study.raw / person / sensor).glob("live/*.parquet"))
    rows = pd.concat(map(pd.read_parquet, files)).sort_values("time", ignore_index=True)
    return rows.assign(time=rows.time.astype("int64") // 1000 / 1e6)
