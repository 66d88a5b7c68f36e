"""A user's mistake gets one clear line."""

import subprocess
import sys
from importlib.metadata import version

import pytest

from tests.studies import make_study


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ("timezone: UTC\nsensors: {}\nwelness: {}", "welness: unknown parameter. Did you mean wellness?"),
        ("timezone: UTC\nsensors: {a: {kind: acelerometer}}", "sensors.a.kind: acelerometer is not a kind"),
        ("timezone: Europe/Lodnon\nsensors: {}", "Did you mean Europe/London?"),
        ("timezone: UTC\nsensors: {}\nfeatures: {overlap: 3}", "features.overlap: should be less than"),
        ("sensors: {}", "timezone: this key is needed"),
        ("timezone: [UTC\nsensors: {}", "not valid YAML"),
        ("timezone: UTC\nsensors:\n", "holds no recordings"),
    ],
)
def test_wrong_parameters_and_an_empty_study(tmp_path, daywell, params, expected):
    (tmp_path / "params.yaml").write_text(params)
    outcome = daywell("run", "--study", tmp_path)
    assert outcome.status == 2
    assert expected in outcome.err
    assert outcome.err.count("\n") == 1


def test_a_folder_that_is_no_study(tmp_path, daywell):
    assert "daywell init" in daywell("status", "--study", tmp_path).err


def test_an_unknown_table_names_the_nearest(tmp_path, daywell):
    assert "Did you mean wellness?" in daywell("export", "welness", "--study", make_study(tmp_path).root).err


def test_a_newer_study_is_refused_by_name(tmp_path, daywell):
    make_study(tmp_path)
    (tmp_path / "study.json").write_text('{"format": 99}')
    assert "format 99" in daywell("status", "--study", tmp_path).err


def test_a_persons_number_keeps_its_zeros(tmp_path):
    from daywell import Study

    (tmp_path / "params.yaml").write_text("timezone: UTC\nsensors:\npeople:\n  007: {timezone: Asia/Tokyo}")
    assert Study.open(tmp_path).timezone("007") == "Asia/Tokyo"


def test_help_imports_nothing_big():
    loaded = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "daywell.cli", "--help"], capture_output=True, text=True, check=True
    )
    modules = {line.split("|")[-1].strip() for line in loaded.stderr.splitlines()}
    assert "typer" in modules
    assert not modules & {"prefect", "mlflow", "dvc", "great_expectations", "pandas", "sklearn"}


def test_the_version_is_the_installed_one(daywell):
    assert daywell("--version")[:2] == (0, f"daywell {version('daywell')}\n")
