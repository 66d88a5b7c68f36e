"""Great Expectations as the gate: for raw files on the way in, and for result tables before anything relies on them."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from daywell.core.errors import DaywellError
from daywell.core.files import digest, read_json, write_json
from daywell.ingest.quality import files, suites
from daywell.ingest.quality.suites import Expectation
from daywell.ingest.steps.validation import quality_table, record_strays, validate_files
from daywell.steps.declaring import Step
from daywell.steps.runner import Work
from daywell.steps.shards import Failure
from daywell.storage.data_set import DataSet
from daywell.storage.names import as_text, is_text
from daywell.storage.partitions import Partitions, parquet_files, read_together
from daywell.storage.tables import TABLES
from daywell.tasks.expecting import Verdict, evaluate
from daywell.tasks.progress import progress
from daywell.tasks.run import Run

_BATCH_ROWS = 500_000


def judge_files(run: Run) -> dict[str, str]:
    """The reason for each file that fails, among those of everyone whose files have changed."""
    try:
        record_strays(run.study)
    except UnicodeError:
        names = ", ".join(as_text(path.name) for path in run.study.raw.iterdir() if not is_text(path.name))
        run.problems.append(f"{run.study.raw}: the name of {names} is not UTF-8. Rename it, or move it.")
    sources = []
    for person in run.people():
        work = Work(validate_files, run.study, person, date.max, {"refusals": {}})
        sources += [source for part, _ in work.outdated() for source in work.arguments(part)["clean"].sources]
    reasons: dict[str, str] = {}
    for kind, rows in quality_table(sources).groupby("kind"):
        checks = [(check, expectation) for check in files.suite(str(kind)) for expectation in suites.of_check(check)]
        columns = list(dict.fromkeys(check.column for check, _ in checks))
        verdicts = evaluate(rows.reindex(columns=columns), [expectation for _, expectation in checks])
        for (check, _), verdict in zip(checks, verdicts, strict=True):
            if verdict.error:
                raise RuntimeError(f"an expectation could not be evaluated: {verdict.error}")
            for row in verdict.rows:
                reasons.setdefault(rows.file.iloc[row], check.explain(rows.iloc[row].to_dict()))
    return reasons


def validate_results(run: Run, steps: Sequence[Step]) -> None:
    """Check each partition of these steps' tables that has not passed its present suite, whichever run wrote it."""
    names = {data.name.partition("/")[0] for step in steps for data in step.outputs}
    with progress("Validate results"):
        for table in (table for name, table in TABLES.items() if name in names):
            _Gate(run, table).check()


class _Gate:
    def __init__(self, run: Run, table: DataSet) -> None:
        self._run, self._table, self._suite = run, table, suites.suite_path(run.study, table)
        try:
            self._expectations = suites.renew_suite(run.study, table)
        except DaywellError as error:
            run.problems.append(str(error))
            self._expectations = suites.generated(table, run.study.params.catalogue)
        self._suite_key = digest(self._expectations)
        self._results: list[dict[str, Any]] = []
        self._unsure: set[str] = set()
        """The people whose rows are to be checked again."""

    def check(self) -> None:
        contents = {person: self._contents(person) for person in self._run.people()}
        for batch in self._batches(contents):
            self._check_batch(batch)
        for person, parts in contents.items():
            if parts and person not in self._unsure:
                write_json(self._memo(person), {self._suite_key: sorted(content for content, _ in parts.values())})
        if self._results:
            success = all(result["success"] for result in self._results)
            record = {"suite_name": self._table.name, "success": success, "results": self._results}
            write_json(self._run.study.validations / self._run.id / f"{self._table.name}.json", record)

    def _contents(self, person: str) -> dict[Path, tuple[str, int]]:
        paths = parquet_files(self._table.folder(self._run.study.root, person))
        headers = {path: Partitions(path.parent).header(path.stem) for path in paths}
        return {path: (header.content, header.rows) for path, header in headers.items() if header and header.rows}

    def _memo(self, person: str) -> Path:
        return self._run.study.state / "hashes" / person / f"passed-{self._table.name}.json"

    def _batches(self, contents: dict[str, dict[Path, tuple[str, int]]]) -> Iterator[dict[Path, int]]:
        batch, size = {}, 0
        for person, parts in contents.items():
            passed = set(read_json(self._memo(person), {}).get(self._suite_key, ()))
            for path, (content, rows) in parts.items():
                if content not in passed:
                    batch[path], size = rows, size + rows
                if size >= _BATCH_ROWS:
                    yield batch
                    batch, size = {}, 0
        if batch:
            yield batch

    def _check_batch(self, batch: dict[Path, int]) -> None:
        rows = read_together(batch, self._table.schema)
        paths = pd.Series(list(batch)).repeat(list(batch.values())).to_numpy()
        measures = {None, *rows.get("measure", pd.Series()).unique()}
        relevant = [one for one in self._expectations if suites.measure_of(one) in measures]
        for expectation, verdict in zip(relevant, evaluate(rows, relevant), strict=True):
            self._results.append(
                {"expectation_config": expectation, "success": verdict.success, "result": verdict.counts}
            )
            if not verdict.success and expectation.get("severity", "critical") == "critical":
                self._fail(expectation, verdict, rows, paths)

    def _fail(self, expectation: Expectation, verdict: Verdict, rows: pd.DataFrame, paths: Any) -> None:
        """A part that fails one of our own rules is withdrawn. The user's rules remove nothing."""
        rule, table = expectation.get("description") or expectation.get("type"), self._table.name
        if not verdict.rows:
            self._unsure.update(rows.person)
            cause = f"cannot be evaluated ({verdict.error}). Correct it" if verdict.error else f"fails on {table}"
            if (problem := f"{self._suite}: the rule {rule} {cause}.") not in self._run.problems:
                self._run.problems.append(problem)
        for path, place in {paths[place]: place for place in reversed(verdict.rows)}.items():
            row, column = rows.iloc[place], expectation["kwargs"].get("column")
            what = (
                f"{column} is {row[column]}"
                if column
                else "a row stands twice"
                if suites.is_ours(expectation)
                else "a row"
            )
            what += f" ({', '.join(str(row[name]) for name in self._table.identity)})"
            if suites.is_ours(expectation):
                path.unlink(missing_ok=True)
                message = f"the {table} table failed its check: {what}. Please report this as a bug."
            else:
                message = f"the {table} table failed the rule {rule}: {what}. Correct the data, or {self._suite}."
            self._unsure.add(row["person"])
            self._run.failures.setdefault(row["person"], Failure(message))
