"""The files of a new study."""

from pathlib import Path
from typing import Any

from daywell.params import Params
from daywell.params.file import to_yaml
from daywell.storage.files import write_json, write_text
from daywell.study import FORMAT

_PARAMS_HEAD = """\
# Times without an offset are read in this zone, and a day runs from its midnight.
timezone: {timezone}

# One entry for each folder under data/raw/<person>/. For example:
#   wrist: {{kind: accelerometer, unit: g}}
#   fitbit: {{kind: daily, columns: {{nremhr: resting_hr}}}}
sensors:

# Everything below is at its default, and may be left out.
"""

_IGNORED = (
    "/.daywell/",
    "/dvc_plots/",
    "/data/raw",
    "/data/clean/",
    "/data/features/",
    "/data/interim/",
    "/data/results/",
    "/history/",
    "/models/",
    "/reports/",
)


def write_scaffold(root: Path, *, timezone: str = "UTC") -> None:
    """Add whichever of a study's files are missing. Those that exist are left as they are."""
    (root / "data" / "raw").mkdir(parents=True, exist_ok=True)
    if not (root / "params.yaml").exists():
        defaults = Params(timezone=timezone, sensors={}).model_dump(mode="json")
        sections = {key: value for key, value in defaults.items() if value and isinstance(value, dict)}
        write_text(root / "params.yaml", _PARAMS_HEAD.format(timezone=timezone) + to_yaml(sections))
    if not (root / "dvc.yaml").exists():
        write_text(root / "dvc.yaml", to_yaml(_pipeline()))
    if not (root / "study.json").exists():
        write_json(root / "study.json", {"format": FORMAT})
    ignore = root / ".gitignore"
    lines = ignore.read_text(encoding="utf-8").splitlines() if ignore.exists() else []
    write_text(ignore, "\n".join([*lines, *(line for line in _IGNORED if line not in lines)]) + "\n")


def _pipeline() -> dict[str, Any]:
    from daywell.tables import TABLES  # It loads pyarrow, which a run with nothing to do can do without.

    def results(flow: str) -> list[str]:
        return [f"data/results/{name}" for name, table in TABLES.items() if table.flow == flow]

    def stage(flow: str, deps: list[str], outs: list[str]) -> dict[str, Any]:
        # Each stage rebuilds only what changed, so DVC must not clear its outputs first.
        return {
            "cmd": f"daywell {flow}",
            "deps": deps,
            # The whole file: DVC refuses a listed key that the user has left at its default.
            "params": [{"params.yaml": None}],
            "outs": [{out: {"cache": False, "persist": True}} for out in outs],
            "metrics": [{f"metrics/{flow}.json": {"cache": False}}],
        }

    prepared = ["data/clean", "data/features", *results("prepare")]
    train = stage("train", [*prepared], results("train"))
    train["plots"] = [{"metrics/macro_f1.csv": {"cache": False, "x": "macro_f1", "y": "people_at_least"}}]
    nightly = stage("nightly", [*prepared, *results("train")], results("nightly"))
    nightly["plots"] = [{"metrics/wellness.csv": {"cache": False, "x": "day", "y": "mean_score"}}]
    return {"stages": {"prepare": stage("prepare", ["data/raw"], prepared), "train": train, "nightly": nightly}}
