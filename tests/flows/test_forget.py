import hashlib
import io
import shutil

from daywell.delivery.audit.runs import run_ids
from daywell.params.file import update_params
from daywell.storage.raw import walk
from daywell.tasks.backup import back_up
from tests.studies import modification_times, write_nights


def test_nothing_is_erased_without_a_yes(ran, daywell, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("\n"))
    before = modification_times(ran.root)
    assert "Nothing was erased" in daywell("forget", "bertil", "--study", ran.root).err
    assert modification_times(ran.root) == before


def test_no_trace_is_left_and_the_others_are_refitted(ran, daywell, monkeypatch):
    their_bytes = {
        hashlib.md5(path.read_bytes()).hexdigest() for path in walk(ran.raw / "bertil") if path.stem != "labels"
    }
    write_nights(ran, "bertil", "2026-02-01", 30, seed=9)
    update_params(ran.root / "params.yaml", {"people": {"bertil": {"until": "2026-12-01"}}})
    write_nights(ran, "bertil", "2026-03-03", 1, name="later.csv")
    back_up(ran, ran.root.parent / "backup")
    (ran.raw / "bertil").rename(ran.root.parent / "share")
    (ran.raw / "p-two").symlink_to(ran.root.parent / "share")
    (ran.history / "runs" / f"{run_ids(ran)[-1]}x.json").write_text('{"failed_people": ["bertil')
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
    outcome = daywell("forget", "p-two", "--study", ran.root)
    assert (outcome.status, "Git history" in outcome.out) == (0, True), outcome.err
    assert "earlier filed under bertil" in outcome.out and "share, which their folder linked to" in outcome.out
    shutil.rmtree(ran.root.parent / "share")
    back_up(ran, ran.root.parent / "backup")

    for path in modification_times(ran.root.parent):
        if ".git" not in path.parts:
            content = path.read_bytes()
            assert "bertil" not in str(path.relative_to(ran.root.parent))
            assert b"bertil" not in content, path
            assert hashlib.md5(content).hexdigest() not in their_bytes
    assert set(ran.table("activities").model_version) == {"2"}
    assert set(ran.table("wellness").person) == {"annika"}
    assert "has since been forgotten" in daywell("rollback", "annika", "--study", ran.root).err

    earlier = daywell("reproduce", run_ids(ran)[0], "--study", ran.root)
    assert "are equal" in earlier.out or "forgotten since this run: 1" in earlier.out
    assert "activities" not in earlier.out
