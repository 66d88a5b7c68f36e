import os

from daywell.storage.raw import walk


def test_a_pipe_and_a_link_back_up_are_passed_over_and_other_links_are_kept(tmp_path):
    person, share = tmp_path / "raw" / "ann", tmp_path / "share"
    for path in (person / "ring" / "a.csv", person / "z.csv", share / "b.csv", tmp_path / "raw" / "bob" / "c.csv"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    os.mkfifo(person / "ring" / "pipe.csv")
    links = {"ring/up": "..", "ring/everyone": "../..", "ring/gone.csv": "nowhere", "ring/self.csv": "self.csv"}
    for name, target in (links | {"cuff": share, "cuff/back": person}).items():
        (person / name).symlink_to(target)
    found = [path.relative_to(person).as_posix() for path in walk(person)]
    assert found == ["z.csv", "cuff/b.csv", "ring/a.csv", "ring/gone.csv", "ring/self.csv"]
