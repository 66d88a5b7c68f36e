"""``make snapshots``: stores the result tables of the study with every sensor, and the step versions behind them."""

import io
import json
import sys
import tempfile
from pathlib import Path

import pandas as pd

from daywell.core.files import file_md5, write_json
from daywell.pipeline import STEPS
from daywell.steps.graph import ancestors
from daywell.storage.tables import TABLES
from tests.formats.stored import only_inputs
from tests.running import run

FOLDER = Path(__file__).with_name("snapshots")
RECORD = FOLDER / "record.json"


def versions():
    return {step.name: step.version for step in STEPS}


def as_text(study, table):
    return study.table(table).drop(columns="data_version", errors="ignore").to_csv(index=False, float_format="%.6g")


def difference(study, table):
    """Empty if the table is its snapshot. Numbers may differ as they do between processors."""
    now, then = pd.read_csv(io.StringIO(as_text(study, table))), pd.read_csv(FOLDER / f"{table}.csv")
    try:
        pd.testing.assert_frame_equal(now, then, rtol=2e-3, atol=2e-3, check_dtype=False, obj=table)
    except AssertionError as error:
        return str(error)
    return ""


def unexplained(tables, recorded):
    """Those of the tables behind which no step is new or has a higher version than the recorded one."""

    def raised(table):
        writers = [step for step in STEPS if any(data.name.partition("/")[0] == table for data in step.outputs)]
        behind = set(writers).union(*(ancestors(step, STEPS) for step in writers))
        return any(step.version > recorded.get(step.name, 0) for step in behind)

    return [table for table in tables if not raised(table)]


def main():
    with tempfile.TemporaryDirectory() as scratch:
        run(study := only_inputs(Path(scratch)))
        changed = [table for table in TABLES if not (FOLDER / f"{table}.csv").exists() or difference(study, table)]
        if refused := unexplained(changed, json.loads(RECORD.read_text())["versions"]):
            sys.exit(f"{', '.join(refused)} changed, but no step's version was raised. Studies would keep old rows.")
        for table in changed:
            (FOLDER / f"{table}.csv").write_text(as_text(study, table))
    write_json(RECORD, {"versions": versions(), "md5": {table: file_md5(FOLDER / f"{table}.csv") for table in TABLES}})
    print(f"Changed: {', '.join(changed) or 'nothing'}. Read the difference before you commit it.")


if __name__ == "__main__":
    main()
