"""``data/raw`` in DVC's cache, held against DVC itself."""

import os
import shutil
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from daywell.core.files import file_md5
from daywell.storage.names import as_text, on_disk
from daywell.storage.objects import Objects
from daywell.storage.versions import scan
from daywell.tasks.dvc_store import cached_objects
from daywell.tasks.versioning import data_version, dvc, git, version_data
from tests.studies import RING, make_study, write_nights


@pytest.fixture
def study(tmp_path):
    study = make_study(tmp_path / "study", RING)
    for seed, person in enumerate(("ann", "bo b", "zoë")):
        write_nights(study, person, "2026-02-01", 5, seed=seed)
    return study


def move_to_share(study, person, share):
    shutil.move(study.raw / person, share)
    (study.raw / person).symlink_to(share)


@pytest.mark.slow
def test_an_ordinary_folder_gets_the_pointer_that_dvc_add_writes(study):
    for name in ("ann/.hidden", "ann/empty.csv", "ann-b.txt", "ann/scratch/a.csv", "ann/ring/b.bak"):
        (study.raw / name).parent.mkdir(exist_ok=True)
        (study.raw / name).touch()
    (study.root / ".dvcignore").write_text("*.bak\nscratch/\n")
    version_data(study.root)
    pointer = study.root / "data" / "raw.dvc"
    ours = pointer.read_text()
    pointer.unlink()
    dvc(study.root, "add", "data/raw")
    assert pointer.read_text() == ours


@pytest.mark.slow
def test_dvc_pushes_and_pulls_links_odd_names_and_hand_written_parameters(study, tmp_path):
    move_to_share(study, "ann", tmp_path / "share")
    latin = write_nights(study, "bo b", "2026-03-01", 2, name="x.csv")
    latin = latin.rename(latin.with_name(os.fsdecode(b"caf\xe9.csv")))
    (study.raw / "zoë" / "ring" / "gone.csv").symlink_to(tmp_path / "nowhere")
    (study.raw / "zoë" / "ring" / "loop").symlink_to(study.raw)
    os.mkfifo(study.raw / "zoë" / "pipe")
    with (study.root / "params.yaml").open("ab") as params:
        params.write("people:\n  ann: {until: 2026-02-05}  # Moved to Malmö.\n".encode("cp1252"))
    version_data(study.root)
    assert "'2026-02-05'} # Moved to Malmö." in (study.root / "params.yaml").read_text().replace("  #", " #")

    dvc(study.root, "remote", "add", "--default", "team", str(tmp_path / "remote"))
    version_data(study.root)
    dvc(study.root, "push")
    git(tmp_path, "clone", str(study.root), "clone")
    dvc(tmp_path / "clone", "pull")
    raw = tmp_path / "clone" / "data" / "raw"
    assert len([path for path in raw.rglob("*") if path.is_file()]) == 4
    assert file_md5(raw / "ann/ring/nights.csv") == file_md5(tmp_path / "share/ring/nights.csv")
    assert file_md5(raw / "bo b/ring/caf%E9.csv") == file_md5(latin)


@pytest.mark.parametrize("left_behind", ["nothing", "an empty mount point"])
def test_a_share_that_is_not_mounted_keeps_its_files_in_the_version(study, tmp_path, left_behind):
    before = version_data(study.root)
    move_to_share(study, "ann", tmp_path / "share")
    assert version_data(study.root) == before
    (tmp_path / "share").rename(tmp_path / "elsewhere")
    if left_behind != "nothing":
        (tmp_path / "share").mkdir()
    assert version_data(study.root) == before
    assert "Mount the share" in scan(study.root).out_of_reach["ann"]
    (study.raw / "ann").unlink()
    assert len(cached_objects(study.root).listing(version_data(study.root))) == 2


def test_a_file_that_grows_while_it_is_copied_is_stored_under_its_true_hash(tmp_path):
    def copy_while_it_grows(source, target):
        source.write_bytes(source.read_bytes() + b"more")
        shutil.copyfile(source, target)

    (path := tmp_path / "log.csv").write_bytes(b"first")
    objects = Objects(tmp_path / "cache", copy_while_it_grows)
    md5 = objects.add(path)
    assert (list(objects.hashes()), file_md5(objects.path(md5))) == ([md5], md5)


@pytest.mark.parametrize("name", [b"caf\xe9 100%41.csv", b"100%41.csv", "é.csv".encode()])
def test_a_name_as_text_leads_back_to_its_file(tmp_path, name):
    (path := tmp_path / Path(os.fsdecode(name))).touch()
    assert on_disk(tmp_path, as_text(path.name).encode().decode()) == path


@pytest.mark.slow
def test_dvc_repro_neither_skips_nor_unversions_what_lies_behind_a_link(study, tmp_path, monkeypatch):
    version_data(study.root)
    assert "always_changed" not in (study.root / "dvc.yaml").read_text()
    move_to_share(study, "ann", tmp_path / "share")
    version_data(study.root)
    dvc(study.root, "commit", "--force", "data/raw.dvc")  # As dvc repro does before its first stage.
    assert len(cached_objects(study.root).listing(data_version(study.root))) == 2

    write_nights(study, "ann", "2026-03-01", 2, name="later.csv")
    monkeypatch.setenv("DVC_STAGE", "prepare")
    assert version_data(study.root) == data_version(study.root)
    assert "ann/ring/later.csv" in cached_objects(study.root).listing(data_version(study.root))
    stages = YAML().load(study.root / "dvc.yaml")["stages"]
    assert [name for name, stage in stages.items() if stage.get("always_changed")] == ["prepare", "nightly"]
