"""One person's trouble stays theirs, what is derived heals, and a failure is made known."""

import json
import os
import shutil
import stat
import subprocess
import sys

import pytest

from daywell.delivery.audit.ledger import ledger_folder
from daywell.delivery.audit.runs import load_run, run_ids
from daywell.tasks.connection import RegistryError, connected
from tests.studies import RING, assert_same_tables, make_study, write_nights


def truncate(path):
    os.truncate(path, path.stat().st_size // 2)
    return path


def zero_unseen(path):
    """As a disk does it: the file keeps its size and its date."""
    status = path.stat()
    with path.open("r+b") as file:
        file.seek(40)
        file.write(bytes(512))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    return path


def first(folder, pattern="*.parquet"):
    return min(folder.rglob(pattern))


def test_damaged_derived_files_are_named_and_built_again(ran, calm_run, daywell):
    damaged = [
        truncate(first(ran.results / "wellness" / "annika")),
        truncate(first(ran.features / "bertil")),
        truncate(first(ledger_folder(ran, "bertil"), "*.json")),
        truncate(ran.reports / "people" / "annika" / "index.html"),
        truncate(first(ran.models / "people" / "bertil", "model.skops")).parent,
        truncate(first(ran.clean / "annika")).parents[1],
        zero_unseen(first(ran.results / "daily" / "bertil")),
    ]
    status = daywell("export", "wellness", "--study", ran.root)
    assert (status.status, f"{damaged[0]} is damaged" in status.err) == (1, True)
    outcome = daywell("run", "--study", ran.root)
    assert outcome.status == 0, outcome.err
    assert [path for path in damaged if str(path) not in outcome.err] == []
    assert_same_tables(ran, calm_run)
    audit = json.loads(daywell("audit", "bertil", "2026-03-01", "--json", "--study", ran.root).out)
    assert (len(audit["files"]), len(audit["damaged"])) == (3, 1)


def test_odd_files_and_an_unmounted_share_stop_nobody_else(ran, daywell, receiver, tmp_path, monkeypatch):
    monkeypatch.setenv("DAYWELL_NOTIFY", receiver.url)
    monkeypatch.setenv("DAYWELL_HEARTBEAT", f"{receiver.url}/heartbeat")
    kept = ran.table("wellness", "annika")
    shutil.move(ran.raw / "annika", tmp_path / "unmounted")
    (ran.raw / "annika").symlink_to(tmp_path / "share")
    latin = write_nights(ran, "bertil", "2026-03-03", 2, name="x.csv")
    latin.rename(latin.with_name(os.fsdecode(b"caf\xe9.csv")))
    (ran.raw / "bertil" / "ring" / "gone.csv").symlink_to(tmp_path / "nowhere")
    (ran.raw / os.fsdecode(b"j\xf6rg")).mkdir()
    (ran.raw / os.fsdecode(b"\xfcbersicht.txt")).touch()
    truncate(ran.models / "mlflow.db")

    outcome = daywell("run", "--study", ran.root)
    assert outcome.status == 1
    for words in ("Mount the share", "j%F6rg", "%FCbersicht.txt", "mlflow.db is damaged"):
        assert words in outcome.err and words in receiver.wait_for("the nightly run failed")
    assert "bertil/ring/gone.csv" in outcome.out
    assert ran.table("wellness", "annika").equals(kept) and ran.model_store("annika", "activity").champion
    assert str(ran.table("daily", "bertil").day.max()) == "2026-03-04"
    assert "/heartbeat" not in [message["path"] for message in receiver.messages]


_WITHOUT_ROOTS_RIGHTS = """
import ctypes, os, sys
if os.geteuid() == 0:  # Root reads any file, unless it gives up CAP_DAC_OVERRIDE and CAP_DAC_READ_SEARCH.
    assert [ctypes.CDLL(None).prctl(24, right, 0, 0, 0) for right in (1, 2)] == [0, 0]  # PR_CAPBSET_DROP
os.execv(sys.executable, [sys.executable, "-m", "daywell.cli", *sys.argv[1:]])
"""


def test_a_file_and_a_folder_without_read_permission_stop_nobody_else(ran):
    kept = ran.table("wellness", "annika")
    write_nights(ran, "bertil", "2026-03-03", 2, name="open.csv")
    write_nights(ran, "bertil", "2026-03-05", 2, name="closed.csv").chmod(0)
    (ran.raw / "annika").chmod(0)
    command = [sys.executable, "-c", _WITHOUT_ROOTS_RIGHTS, "run", "--study", ran.root]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    (ran.raw / "annika").chmod(0o700)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    assert "annika: it cannot be opened (Permission denied)" in done.stderr
    assert "bertil/ring/closed.csv: the file cannot be opened (Permission denied)" in done.stdout
    assert str(ran.table("daily", "bertil").day.max()) == "2026-03-04"
    assert ran.table("wellness", "annika").equals(kept) and ran.model_store("annika", "activity").champion


_WITH_A_FAILING_SHARE = """
import errno, sys, traceback
from daywell.cli import main

def fail(event, arguments):
    if event == "open" and str(arguments[0]).endswith("late.csv"):
        if sys.argv[1] == "at once" or all(call.name != "file_md5" for call in traceback.extract_stack()):
            raise OSError(errno.EIO, "Input/output error", arguments[0])

sys.addaudithook(fail)
main(sys.argv[2:])
"""


@pytest.mark.parametrize("fails", ["at once", "after hashing"])
def test_a_file_that_could_not_be_opened_is_read_once_it_can_be_though_it_is_unchanged(ran, daywell, fails):
    write_nights(ran, "bertil", "2026-03-03", 2, name="late.csv")
    command = [sys.executable, "-c", _WITH_A_FAILING_SHARE, fails, "run", "--study", ran.root]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert "bertil/ring/late.csv: the file cannot be opened (Input/output error)" in done.stdout, done.stderr

    assert "Set aside: none" in daywell("run", "--study", ran.root).out
    assert str(ran.table("daily", "bertil").day.max()) == "2026-03-04"


def test_a_run_that_cannot_start_says_so_on_the_report_until_one_finishes(ran, daywell, receiver, monkeypatch):
    monkeypatch.setenv("DAYWELL_NOTIFY", receiver.url)
    monkeypatch.setenv("DAYWELL_HEARTBEAT", receiver.url.replace("json", "http") + "/ping")
    params, pages = ran.root / "params.yaml", [ran.reports / "index.html", ran.reports / "people/annika/index.html"]
    right = params.read_text()
    params.write_text("timezone: Nowhere")
    assert [daywell("run", "--study", ran.root).status for _ in range(2)] == [2, 2]
    assert "Nowhere" in receiver.wait_for("the nightly run failed")
    assert [page.read_text().count("failed, so this page is out of date") for page in pages] == [1, 1]
    assert (load_run(ran, run_ids(ran)[-1]).status, receiver.fetched) == ("failed", [])

    params.write_text(right)
    assert daywell("run", "--study", ran.root).status == 0
    assert not any("failed-run" in page.read_text() for page in pages)
    assert receiver.fetched == ["/ping"]


def test_an_emptied_database_is_not_taken_for_a_new_one(ran):
    (ran.models / "mlflow.db").write_bytes(b"")
    with pytest.raises(RegistryError, match="is damaged"), connected(ran):
        pass


@pytest.mark.slow
def test_a_disk_too_full_for_the_tools_databases_is_called_full(tmp_path):
    write_nights(make_study(tmp_path, RING), "ann", "2026-02-01", 3)
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))"
    command = [sys.executable, "-B", "-c", f"{limit}; from daywell.cli import main; main()", "run", "--study", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert (done.returncode, "the disk is full" in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def test_only_the_owner_and_group_can_read_a_study(calm_run):
    for name in ("data", "history", "models", "reports", ".daywell", ".dvc/cache", "reports/index.html"):
        assert not (calm_run.root / name).stat().st_mode & stat.S_IRWXO, name
