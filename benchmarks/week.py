"""A simulated week at 100 Hz from file to daily measures on one core, against scikit-digital-health and wristpy.

Each reads the file, calibrates, finds non-wear, and measures activity and sleep. All but wristpy count steps.
Imports are not timed.
"""

import json
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

from benchmarks.measuring import NO_PEERS, ONE_THREAD, PEERS, measure, whole_run
from benchmarks.wrist_file import write_geneactiv
from daywell import Study, pipeline
from daywell.core.files import remove
from daywell.steps.runner import run_step
from tests.studies import make_study

_STEPS = ("read_files", "find_corrections", "validate_files", "tabulate_minutes", "measure_minutes", "gather_measures")


def to_daily_measures(study):
    """The library's own steps. The gate is left out, since the peers have none."""
    started = time.process_time()
    for name in _STEPS:
        run_step(getattr(pipeline, name), study, "sim", date.max, {"refusals": {}})
    cpu_s = time.process_time() - started
    days = study.table("daily").pivot(index="day", columns="measure", values="value")
    active = days.moderate_minutes + days.vigorous_minutes
    sleep = days.sleep_minutes.median() if "sleep_minutes" in days else float("nan")
    return {"cpu_s": cpu_s, "active_minutes": active.mean(), "sleep_minutes": sleep, "steps": days.steps.median()}


def _study_of(days, scratch):
    study = make_study(Path(scratch, str(days)), {"wrist": {"kind": "accelerometer", "placement": "wrist"}})
    write_geneactiv(study.raw / "sim" / "wrist" / "wrist.bin", days)
    return study


def _ours(study):
    for folder in (study.clean, study.interims, study.results, study.state):
        remove(folder)
    return measure(sys.executable, "-m", "benchmarks.week", study.root, **ONE_THREAD)


def _print(name, cost, ours):
    found = cost.result
    print(
        f"{name:22} {found['cpu_s']:6.1f} s ({found['cpu_s'] / ours.result['cpu_s']:4.1f}x) {cost.peak_gb:5.2f} GB; "
        f"a day has {found['active_minutes']:.0f} active minutes and {found['sleep_minutes']:.0f} of sleep"
        + (f", and {found['steps']:.0f} steps" if "steps" in found else "")
    )
    if lap := found.get("without_steps_s"):
        print(f"{'  without steps':22} {lap:6.1f} s ({lap / ours.result['cpu_s']:4.1f}x)")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        day = _study_of(1, scratch)
        _ours(day)  # Numba compiles once for an installation.
        one, ten = _ours(day), _ours(_study_of(10, scratch))
        remove(Path(scratch, "10"))
        print(
            f"ten days against one: {ten.result['cpu_s'] / one.result['cpu_s']:.1f}x the time, "
            f"{ten.peak_gb / one.peak_gb:.2f}x the memory"
        )
        week = _study_of(7, scratch)
        ours = _ours(week)
        _print("daywell", ours, ours)
        for peer in ("skdh", "wristpy") if PEERS.exists() else ():
            script = Path(__file__).with_name("peers") / "daily_measures.py"
            _print(peer, measure(PEERS, script, peer, week.raw / "sim" / "wrist" / "wrist.bin", **ONE_THREAD), ours)
        if not PEERS.exists():
            print(NO_PEERS)
        remove(week.clean)
        remove(week.interims)
        whole = whole_run(week)
        print(f"all of daywell run on the week: {whole.cpu_s:.0f} CPU s, {whole.peak_gb:.2f} GB")


if __name__ == "__main__":
    print(json.dumps(to_daily_measures(Study.open(sys.argv[1]))))
