"""The study with every kind of sensor: its tables against their snapshots, and against a rebuild after each edit."""

import json
import shutil
import sys

import numpy as np
import pytest

from daywell import Study, pipeline
from daywell.core.files import file_md5, remove
from daywell.core.kinds import SENSOR_KINDS
from daywell.params import Params
from daywell.params.file import update_params
from daywell.storage.raw import walk
from daywell.storage.tables import TABLES
from tests.formats import snapshots
from tests.running import run
from tests.studies import assert_same_tables, copy_study, write_nights, write_session

pytestmark = pytest.mark.slow

PLUGIN = """
from sklearn.naive_bayes import GaussianNB

class Mine(GaussianNB):
    def predict_proba(self, X):
        return super().predict_proba(X){}
"""

PARAMS = {
    "timezone": "Europe/Lisbon",
    "sensors": {"ankle": {"cost": 4, "placement": "waist"}, "plate": {"unit": "mm"}},
    "people": {"home": {"until": "2026-03-03"}, "minutes": {"timezone": "Asia/Tokyo"}},
    "date_order": "day_first",
    "simulated": False,
    "scenarios": {
        "mornings": {"contexts": {"bathroom": {"private": True}}},
        "rehab": {"contexts": {"gym": {"goals": {"cycling": 5}}}},
    },
    "measures": {"resting_hr": {"label": "pulse at rest", "possible": [59, 90]}, "steps": {"possible": [0, 100]}},
    "features": {"window_length_s": 4},
    "activity": {"classifier": "naive_bayes"},
    "context": {"guidance": False, "max_loss": 0.5, "wifi": "tree"},
    "home": {"bathrooms": ["kitchen"], "exits": ["toilet"]},
    "heart": {"pulse": "blind_period"},
    "identity": {"false_accept_rate": 0.2, "fuse_within_s": 0},
    "wellness": {"min_wear_hours": 18, "alert_rate": 0.2, "drift": {"classifier": "tree"}},
    "allocation": {"samples": 6, "idle_cost": 2},
    "days": {"min_wear_hours": 16},
    "notifications": {"silent_days": 5},
    "live": {"smoothing_s": 2},
    "schedule": {"cron": "0 5 * * *"},
    "tracking": {"name": "other"},
}
_UNREAD = list(PARAMS).index("days")
"""From here on, no step reads a section, so they are tried together."""


@pytest.mark.parametrize("table", TABLES)
def test_a_table_is_its_snapshot(every_sensor, table):
    assert len(every_sensor.table(table))
    assert not snapshots.difference(every_sensor, table), "If that is meant, raise a version and run: make snapshots"


def test_snapshots_change_only_with_a_steps_version():
    record = json.loads(snapshots.RECORD.read_text())
    hashes = {table: file_md5(snapshots.FOLDER / f"{table}.csv") for table in TABLES}
    assert record == {"versions": snapshots.versions(), "md5": hashes}, "run: make snapshots"
    assert snapshots.unexplained(["heart", "balance"], record["versions"] | {"measure_heart": 0}) == ["balance"]


def test_the_study_has_every_kind_and_uses_every_step(every_sensor, tmp_path):
    assert {sensor.kind for sensor in every_sensor.params.sensors.values()} == set(SENSOR_KINDS)
    built = run(copy_study(every_sensor, tmp_path / "copy"))
    assert set(built) == {step.name for step in pipeline.STEPS if step not in pipeline.REPORT}
    assert built.total() == 0


def assert_equals_a_rebuild(study, root):
    """The models stay: which one is champion depends on its rivals, by design."""
    run(study := Study.open(study.root))
    rebuilt = copy_study(study, root)
    for folder in (rebuilt.clean, rebuilt.features, rebuilt.interims, rebuilt.results, rebuilt.state):
        remove(folder)
    built = run(rebuilt)
    assert_same_tables(study, rebuilt)
    assert built["personalise"] == 0
    shutil.rmtree(root)


def test_every_section_of_the_parameters_is_tried():
    assert set(PARAMS) == set(Params.model_fields)


@pytest.mark.parametrize(
    "sections", [*([name] for name in list(PARAMS)[:_UNREAD]), list(PARAMS)[_UNREAD:]], ids=" ".join
)
def test_other_parameters_end_where_a_rebuild_does(every_sensor, tmp_path, sections):
    study = copy_study(every_sensor, tmp_path / "study")
    update_params(study.root / "params.yaml", {name: PARAMS[name] for name in sections})
    assert_equals_a_rebuild(study, tmp_path / "rebuilt")


def test_an_edited_plugin_and_another_champion_end_where_a_rebuild_does(every_sensor, tmp_path, monkeypatch):
    study = copy_study(every_sensor, tmp_path / "study")
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    update_params(study.root / "params.yaml", {"activity": {"classifier": "edited_models.Mine"}})
    for edit in ("", "[:, ::-1]"):
        (study.root / "edited_models.py").write_text(PLUGIN.format(edit))
        sys.modules.pop("edited_models", None)
        built = run(Study.open(study.root))
    assert built["try_sensors"] == 1 and built["predict_activities"] > 0
    assert_equals_a_rebuild(study, tmp_path / "rebuilt")

    store, before = study.model_store("ann", "activity"), study.table("activities", "ann")
    store.champion.folder.rename(store.folder / "challenger")
    shutil.copytree(every_sensor.model_store("ann", "activity").champion.folder, store.folder / "champion")
    assert_equals_a_rebuild(study, tmp_path / "rebuilt")
    assert list(study.table("activities", "ann").activity) != list(before.activity)


def test_random_edits_of_the_recordings_end_where_a_rebuild_does(every_sensor, tmp_path):
    study, rng = copy_study(every_sensor, tmp_path / "study"), np.random.default_rng(0)
    for seed in range(3):
        files = list(walk(study.raw))
        damaged, *removed = (files[place] for place in rng.choice(len(files), 5, replace=False))
        damaged.write_bytes(rng.bytes(300))
        for path in removed:
            path.unlink()
        write_session(study, str(rng.choice(study.people())), f"2026-03-0{seed + 1} 23:59", labelled=False, seed=seed)
        write_nights(study, str(rng.choice(study.people())), "2026-02-20", 14, seed=seed, name=f"{seed}.csv")
        assert_equals_a_rebuild(study, tmp_path / "rebuilt")
