import pytest

from daywell.core.errors import UsageError
from daywell.params.file import load_params, remove_params, update_params

TEXT = "# Étude\ntimezone: UTC\nsensors:\n  clé:\n    kind: accelerometer\n    unit: m/s²\n    cost: 0,776\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ending(tmp_path, encoding, ending):
    (path := tmp_path / "params.yaml").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    sensor = load_params(path).sensors["clé"]
    assert (sensor.unit, sensor.cost) == ("m/s2", 0.776)


@pytest.mark.parametrize(
    "text",
    [
        "a: " + "[" * 40 + "]" * 40,
        "a: &a0 [1]\n" + "".join(f"k{n}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)),
    ],
)
def test_deep_nesting_and_runaway_aliases_are_refused(tmp_path, text):
    (path := tmp_path / "params.yaml").write_text(text)
    with pytest.raises(UsageError, match="limit"):
        load_params(path)


def test_a_numbered_person_is_found_for_changing_and_for_removing(tmp_path):
    (path := tmp_path / "params.yaml").write_text(
        "# Ours\ntimezone: UTC\nsensors:\npeople:\n  007: {timezone: Asia/Tokyo}"
    )
    update_params(path, {"people": {"007": {"until": "2026-03-14"}}})
    assert load_params(path).people["007"].timezone == "Asia/Tokyo"
    remove_params(path, "people", "007")
    assert load_params(path).people == {}
    assert path.read_text().startswith("# Ours")
