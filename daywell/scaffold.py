"""The files of a new study."""

from pathlib import Path

from daywell.core.files import write_json, write_text
from daywell.params import Params
from daywell.params.file import to_yaml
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
    "/gx/uncommitted/",
    "/gx/validations/",
    "/history/",
    "/models/",
    "/reports/",
)


def write_scaffold(root: Path, *, timezone: str = "UTC") -> None:
    """Add whichever of a study's files are missing. Of those that exist, only ``dvc.yaml`` is renewed."""
    from daywell.stages import renew_stages  # It loads pandas, which a run with nothing to do can do without.

    (root / "data" / "raw").mkdir(parents=True, exist_ok=True)
    if not (root / "params.yaml").exists():
        defaults = Params(timezone=timezone, sensors={}).model_dump(mode="json")
        sections = {key: value for key, value in defaults.items() if value and isinstance(value, dict)}
        write_text(root / "params.yaml", _PARAMS_HEAD.format(timezone=timezone) + to_yaml(sections))
    renew_stages(root)
    if not (root / "study.json").exists():
        write_json(root / "study.json", {"format": FORMAT})
    ignore = root / ".gitignore"
    lines = ignore.read_text(encoding="utf-8").splitlines() if ignore.exists() else []
    write_text(ignore, "\n".join([*lines, *(line for line in _IGNORED if line not in lines)]) + "\n")
