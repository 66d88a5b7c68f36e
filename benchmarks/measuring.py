"""What a command costs, measured in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

PEERS = Path(__file__).parents[1] / ".venv-peers" / "bin" / "python"
NO_PEERS = "The peers are not installed, so they are left out. Run: make peers"
DAYWELL = (sys.executable, "-m", "daywell.cli")
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS", "RAYON_NUM_THREADS", "DAYWELL_WORKERS"), "1"
)


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_gb: float
    """Of the largest single process."""
    output: str

    @property
    def result(self):
        """The JSON on the last line of the output."""
        return json.loads(self.output.splitlines()[-1])


def measure(*command, cwd=None, **environment):
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=cwd, env=os.environ | environment, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{errors.read()[-3000:]}")
        peak = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
        return Cost(wall, usage.ru_utime + usage.ru_stime, peak, errors.read() + output.read())


def whole_run(study, environment=ONE_THREAD):
    return measure(*DAYWELL, "run", "--study", study.root, **environment)


def print_ratio(name, cost, against):
    print(
        f"{name}: {cost.cpu_s:.1f} against {against.cpu_s:.1f} CPU s, {cost.cpu_s / against.cpu_s:.2f}x; "
        f"by the clock {cost.wall_s:.1f} against {against.wall_s:.1f} s, {cost.wall_s / against.wall_s:.2f}x",
        flush=True,
    )
