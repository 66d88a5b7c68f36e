"""Great Expectations as the gate: for raw files on the way in, and for results on the way out."""

from collections.abc import Sequence

import great_expectations as gx
import pandas as pd
from great_expectations import expectations as expect
from great_expectations.data_context.types.base import ProgressBarsConfig

from daywell.quality import files, results
from daywell.quality.check import Check
from daywell.steps.shards import Failure
from daywell.steps.validation import awaiting_verdict, quality_table, record_strays, record_verdicts
from daywell.storage.partitions import read_parquet
from daywell.tables import TABLES
from daywell.tasks.people import uncached_task
from daywell.tasks.progress import progress
from daywell.tasks.run import Run

_BATCH_ROWS = 500_000


@uncached_task
def validate_files(run: Run) -> None:
    """Give each file its row in ``validation``. Later steps read only the files that passed."""
    with progress("Validate files"):
        record_strays(run.study)
        waiting = {person: awaiting_verdict(run.study, person) for person in run.people()}
        changed = {person: sources for person, sources in waiting.items() if sources is not None}
        quality = quality_table([source for sources in changed.values() for source in sources])
        reasons: dict[str, str] = {}
        for kind, rows in quality.groupby("kind"):
            for row, reason in failures(rows, files.suite(str(kind))).items():
                reasons.setdefault(rows.file.iloc[row], reason)
        for person, sources in changed.items():
            record_verdicts(run.study, person, sources, reasons)


@uncached_task
def validate_results(run: Run, flow: str) -> None:
    """Check what this run wrote to a flow's tables. A part that fails is withdrawn, and its person has failed."""
    for name in (name for name, table in TABLES.items() if table.flow == flow):
        paths = (run.study.results / name).rglob("*.parquet")
        fresh = [path for path in paths if path.stat().st_mtime_ns >= run.started_ns]
        while fresh:
            batch, size = {}, 0
            while fresh and size < _BATCH_ROWS:
                path = fresh.pop()
                batch[path] = read_parquet(path).to_pandas()
                size += len(batch[path])
            rows = pd.concat(batch, names=["path", None]).reset_index("path")
            for row, reason in failures(rows, results.SUITES[name], ("person", *TABLES[name].identity)).items():
                rows.path.iloc[row].unlink(missing_ok=True)
                message = f"the {name} table failed its check: {reason}. Please report this as a bug."
                run.failures.setdefault(rows.person.iloc[row], Failure(message))


def failures(rows: pd.DataFrame, checks: Sequence[Check], unique: Sequence[str] = ()) -> dict[int, str]:
    """For each row that fails, by position, the reason of the first check that it fails."""
    if rows.empty:
        return {}
    rows = rows.reset_index(drop=True)
    repeated = Check("", "a row stands twice")
    failed = _evaluate(rows, checks, unique)
    reasons: dict[int, str] = {}
    for place, check in enumerate([*checks, repeated]):
        for row in failed.get(place, []):
            if row not in reasons:
                reasons[row] = check.explain(rows.iloc[row].to_dict())
    return reasons


def _evaluate(rows: pd.DataFrame, checks: Sequence[Check], unique: Sequence[str]) -> dict[int, list[int]]:
    # A context shared between threads gives wrong verdicts silently, so each call has its own.
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    wanted = []
    for place, check in enumerate(checks):
        about = {"column": check.column, "meta": {"check": place}}
        if not check.nullable:  # A range or a set passes on missing values.
            wanted.append(expect.ExpectColumnValuesToNotBeNull(**about))
        if check.among is not None:
            wanted.append(expect.ExpectColumnValuesToBeInSet(value_set=list(check.among), **about))
        else:
            wanted.append(expect.ExpectColumnValuesToBeBetween(min_value=check.low, max_value=check.high, **about))
    if unique:
        wanted.append(expect.ExpectCompoundColumnsToBeUnique(column_list=list(unique), meta={"check": len(checks)}))
    columns = list(dict.fromkeys([*(check.column for check in checks), *unique]))
    asset = context.data_sources.add_pandas("study").add_dataframe_asset("rows")
    batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": rows.reindex(columns=columns)})
    suite = gx.ExpectationSuite("suite", expectations=wanted)
    failed: dict[int, list[int]] = {}
    form = {"result_format": "COMPLETE", "return_unexpected_index_query": True}
    for verdict in batch.validate(suite, result_format=form).results:
        if not verdict.success:
            if "unexpected_index_list" not in verdict.result:
                raise RuntimeError(f"an expectation could not be evaluated: {verdict.exception_info}")
            failed.setdefault(verdict.expectation_config.meta["check"], []).extend(
                verdict.result["unexpected_index_list"]
            )
    return failed
