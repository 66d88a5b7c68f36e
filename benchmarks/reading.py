"""Reading simulated acceleration at 100 Hz: speed against Arrow's own CSV reader, and memory against length."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as pa_csv
import pyarrow.parquet as pq

from daywell import Study
from daywell.ingest import readers
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.steps.reading import read_files
from tests.ingest.readers import samples
from tests.studies import make_study

HOUR_ROWS = 360_000
SHORT_HOURS, LONG_HOURS = 2, 20


def write_table(path, hours):
    values = samples.wobble(HOUR_ROWS).T
    steps = np.datetime64(samples.START, "ms") + np.arange(HOUR_ROWS) * 10
    tables = (
        pa.table({"time": steps + hour * 3_600_000, **dict(zip("xyz", values, strict=True))}) for hour in range(hours)
    )
    first = next(tables)
    with (pa_csv.CSVWriter if path.suffix == ".csv" else pq.ParquetWriter)(path, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)


def write_device(path, hours):
    counts = np.rint(samples.wobble(HOUR_ROWS) * 256).astype(int)
    page_hour = samples.geneactiv_bin(counts, samples.START.replace(hour=0)) if path.suffix == ".bin" else b""
    with path.open("wb") as file:
        for hour in range(hours):
            if page_hour:
                content = page_hour.replace(b"14 00:", b"14 %02d:" % hour)
                file.write(content[content.index(b"Recorded Data") if hour else 0 :])
            else:
                file.write(samples.cwa(counts, samples.START + timedelta(hours=hour))[1024 if hour else 0 :])


def cpu_seconds(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def arrow_seconds(path):
    """The quicker of its two ways: whole, and streamed."""
    return min(cpu_seconds(lambda: pa_csv.read_csv(path)), cpu_seconds(lambda: sum(map(len, pa_csv.open_csv(path)))))


def drain(path):
    return sum(len(chunk) for chunk in readers.read(path, ReadOptions("accelerometer"), Notes()))


def clean(root):
    """In a process of its own, for its peak memory: the whole step, with hashing, measuring and storing."""
    study = Study.open(root)
    seconds = cpu_seconds(lambda: read_files(study, "p1"))
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would report the parent's peak.
        megabytes = int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    else:
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2
    print(json.dumps([seconds, megabytes]))


def measure(ending, hours):
    with tempfile.TemporaryDirectory() as scratch:
        path = make_study(Path(scratch)).raw / "p1" / "wrist" / f"recording.{ending}"
        path.parent.mkdir(parents=True)
        (write_table if ending in ("csv", "parquet") else write_device)(path, hours)
        if ending == "csv" and hours == LONG_HOURS:
            pairs = [(arrow_seconds(path), cpu_seconds(lambda: drain(path))) for _ in range(3)]
            arrow, ours = np.min(pairs, axis=0)
            print(f"CSV of {hours} h: Arrow {arrow:.2f} CPU s, daywell {ours:.2f} CPU s, ratio {ours / arrow:.2f}")
        command = [sys.executable, "-c", f"from benchmarks.reading import clean; clean({scratch!r})"]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def main():
    for ending in ("csv", "parquet", "cwa", "bin"):
        (_, small), (seconds, large) = measure(ending, SHORT_HOURS), measure(ending, LONG_HOURS)
        print(
            f"{ending:8} file to clean Parquet: {seconds / LONG_HOURS * 24:.2f} CPU s a day; "
            f"{small:.0f} MB for {SHORT_HOURS} h, {large:.0f} MB for {LONG_HOURS} h, ratio {large / small:.2f}"
        )
