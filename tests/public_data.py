"""Where tests and benchmarks find real recordings."""

import os
import tarfile
from pathlib import Path

DATA = Path(os.environ.get("DAYWELL_TEST_DATA", Path(__file__).parents[2] / "shared" / "data")).resolve()
HOW_TO_GET = (
    "The {name} data is missing. docs/datasets.md says where it comes from: put it in a folder as {name}/ or "
    "{name}.tar.xz, and name that folder in DAYWELL_TEST_DATA."
)


def unpack(name, scratch):
    if (DATA / name).is_dir():
        return DATA / name
    if not (DATA / f"{name}.tar.xz").is_file():
        raise SystemExit(HOW_TO_GET.format(name=name))
    if not (scratch / name).exists():
        with tarfile.open(DATA / f"{name}.tar.xz") as archive:
            archive.extractall(scratch, filter="data")
    return scratch / name
