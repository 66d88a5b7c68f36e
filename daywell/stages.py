"""``dvc.yaml``: a stage for each flow, with what its steps declare that they read and write."""

from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from daywell.core.errors import UsageError
from daywell.core.files import write_text
from daywell.params.file import to_yaml
from daywell.pipeline import FLOWS
from daywell.storage.data_set import Stored

_PLOTS = {
    "train": {"metrics/macro_f1.csv": {"cache": False, "x": "macro_f1", "y": "people_at_least"}},
    "nightly": {"metrics/wellness.csv": {"cache": False, "x": "day", "y": "mean_score"}},
}
_UNTRACKED = ("data/interim", "models/population", "reports")
"""DVC gives a folder to one stage, and needs it to exist. The first is shared, and the others may be absent."""


def stages() -> dict[str, Any]:
    found = {}
    for flow, steps in FLOWS.items():
        outs = _folders([data for step in steps for data in step.outputs])
        deps = [folder for folder in _folders([data for step in steps for data in step.inputs]) if folder not in outs]
        found[flow] = {
            "cmd": f"daywell {flow}",
            "deps": deps,
            # The whole file: DVC refuses a listed key that the user has left at its default.
            "params": [{"params.yaml": None}],
            # Each stage rebuilds only what changed, so DVC must not clear its outputs first.
            "outs": [{out: {"cache": False, "persist": True}} for out in outs],
            "metrics": [{f"metrics/{flow}.json": {"cache": False}}],
        } | ({"plots": [_PLOTS[flow]]} if flow in _PLOTS else {})
    return found


def renew_stages(root: Path, *, has_links: bool = False) -> None:
    """Write the file, or add to our stages what they lack. All that the user has written in it stays.

    DVC sees no new file in a folder that is a link. With ``has_links``, it is told never to skip what reads them.
    """
    path, wanted = root / "dvc.yaml", stages()
    if not path.exists():
        write_text(path, to_yaml({"stages": wanted}))
    try:
        document, added = YAML().load(path), False
        for flow, stage in document["stages"].items():
            for section in ("deps", "outs") if flow in wanted else ():
                listed = list(map(_path, stage.setdefault(section, [])))
                missing = [entry for entry in wanted[flow][section] if _path(entry) not in listed]
                stage[section].extend(missing)
                added |= bool(missing)
            if has_links and flow in wanted and "data/raw" in wanted[flow]["deps"] and "always_changed" not in stage:
                stage["always_changed"] = added = True
    except (YAMLError, TypeError, KeyError, AttributeError) as error:
        cause = " ".join(str(error).split())
        raise UsageError(
            f"{path}: it holds no DVC stages ({cause}). Correct it, or delete it to get a new one."
        ) from None
    if added:
        write_text(path, to_yaml(document))


def make_stage_folders(root: Path) -> None:
    """DVC needs all that a stage names to exist."""
    for stage in stages().values():
        for entry in (*stage["deps"], *stage["outs"]):
            (root / _path(entry)).mkdir(parents=True, exist_ok=True)


def _folders(data: list[Stored]) -> list[str]:
    folders = dict.fromkeys(one.place.partition("/{person}")[0] for one in data)
    return [folder for folder in folders if not folder.startswith(_UNTRACKED)]


def _path(entry: Any) -> str:
    return next(iter(entry)) if isinstance(entry, dict) else entry
