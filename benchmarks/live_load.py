"""200 people stream to ``daywell serve`` on loopback. Midway it is killed and started again.

Each sends real hapt acceleration and rotation at 50 Hz, and has a model and a policy of their own to load.
An answer's time counts from when its batch was due, so a client that falls behind hides nothing.
"""

import http.client
import json
import shutil
import tempfile
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.live_agreement import trained_on_first_sessions
from daywell.storage.models import MODEL_FILE
from tests.public_data import unpack
from tests.services import START, batches, enrol, free_port, raw_rows, start_service
from tests.studies import make_study

BATCH_S, RATE_HZ = 4, 50
_GIVE_UP_S = 240


def _cohort(root, trained, people, count):
    """The study, and for each person their token and request bodies."""
    sensors = {name: sensor.model_dump(exclude_defaults=True) for name, sensor in trained.params.sensors.items()}
    study, wearers, originals = make_study(root, sensors), {}, trained.people()
    signals = {
        (original, name): pd.read_parquet(sorted((trained.raw / original / name).glob("*.parquet"))[1])[list("xyz")]
        for original in originals
        for name in sensors
    }
    for number in range(people):
        person, original = f"p{number:03}", originals[number % len(originals)]
        champion = study.model_store(person, "activity").folder / "champion"
        shutil.copytree(trained.model_store(original, "activity").champion.folder, champion)
        shutil.copytree(trained.stored("policy", original).folder, study.stored("policy", person).folder)
        with zipfile.ZipFile(champion / MODEL_FILE, "a") as model:
            model.comment = person.encode()  # The service would load identical files only once.
        values = {name: np.roll(signals[original, name], -70 * number, 0) for name in sensors}
        cut = [
            batches(np.resize(values[name], (count * BATCH_S * RATE_HZ, 3)), rate_hz=RATE_HZ, sensor=name)
            for name in sensors
        ]
        bodies = [
            json.dumps({"streams": {name: rows for part in parts for name, rows in part["streams"].items()}}).encode()
            for parts in zip(*cut, strict=True)
        ]
        wearers[person] = enrol(study, person), bodies
    return study, wearers


def _stream(port, person, token, bodies, first_due):
    """Send each batch when it is due, and again until it is acknowledged."""
    connection, rows = http.client.HTTPConnection("127.0.0.1", port, timeout=60), []
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    for number, body in enumerate(bodies):
        due = first_due + number * BATCH_S
        time.sleep(max(0, due - time.monotonic()))
        while time.monotonic() < due + _GIVE_UP_S:
            try:
                connection.request("POST", f"/people/{person}/batches", body, headers)
                response = connection.getresponse()
                answer = json.load(response)
            except (OSError, http.client.HTTPException):
                connection.close()
                time.sleep(1)
            else:
                assert response.status == 200, answer
                rows.append({"due": due, "answered": time.monotonic(), "labelled": answer["activity"] is not None})
                break
        else:
            raise TimeoutError(f"{person} got no answer in {_GIVE_UP_S} s")
    connection.close()
    return rows


def _usage(service):
    """CPU seconds and bytes of memory, with the workers'."""
    processes = [main := psutil.Process(service.pid), *main.children()]
    return sum(sum(each.cpu_times()[:2]) for each in processes), sum(each.memory_info().rss for each in processes)


def _times(rows):
    seconds = rows.answered - rows.due
    return (
        f"{len(rows):,} batches, median {seconds.median() * 1000:.0f} ms, 99th percentile "
        f"{seconds.quantile(0.99) * 1000:.0f} ms, {(seconds <= BATCH_S / 4).mean():.1%} within {BATCH_S / 4:.0f} s"
    )


def measure(trained, root, people=200, seconds=160):
    count, port = seconds // BATCH_S, free_port()
    study, wearers = _cohort(root, trained, people, count)
    service = start_service(study, port)
    try:
        with ThreadPoolExecutor(people) as pool:
            begin, (idle_cpu_s, _) = time.monotonic() + 1, _usage(service)
            streams = [
                pool.submit(_stream, port, person, *wearer, begin + BATCH_S * number / people)
                for number, (person, wearer) in enumerate(wearers.items())
            ]
            time.sleep(1 + seconds / 2)
            cpu_s, memory = _usage(service)
            service.kill()
            killed = time.monotonic()
            service.wait()
            service = start_service(study, port)
            back = time.monotonic()
            rows = pd.DataFrame([row for stream in streams for row in stream.result()])
    finally:
        service.terminate()
        service.wait()

    before = rows[rows.answered < killed]
    caught_up = rows.answered[(rows.answered >= killed) & (rows.due < back)].max()
    print(f"{people} people, {len(study.params.sensors)} sensors each at {RATE_HZ} Hz, {BATCH_S} s batches")
    print(f"Before the kill: {_times(before)}")
    print(f"Service: {(cpu_s - idle_cpu_s) / len(before) * 1000:.1f} ms of CPU a batch, {memory / 2**20:.0f} MB")
    print(f"Away for {back - killed:.1f} s; the backlog took {caught_up - back:.1f} s more")
    print(f"After that: {_times(rows[rows.due > caught_up])}")
    print(f"All, with the outage: {_times(rows)}; {rows.labelled.mean():.1%} had a label")
    sent = np.round((START + np.arange(count * BATCH_S * RATE_HZ) / RATE_HZ) * 1000)
    stored = [np.round(raw_rows(study, who, name).time * 1000) for who in wearers for name in study.params.sensors]
    missing = sum(len(np.setdiff1d(sent, times)) for times in stored)
    extra = sum(map(len, stored)) - (len(sent) * len(stored) - missing)
    print(f"Of {len(sent) * len(stored):,} acknowledged samples, {missing} are missing and {extra} stored again")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        trained = trained_on_first_sessions(Path(scratch, "hapt"), unpack("hapt", Path(scratch)))
        measure(trained, Path(scratch, "study"))
