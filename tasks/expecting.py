"""Great Expectations' verdicts on a table in memory."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import great_expectations as gx
import pandas as pd
from great_expectations.data_context.types.base import ProgressBarsConfig
from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

from daywell.core.errors import describe
from daywell.ingest.quality.suites import Expectation

_COUNTS = ("element_count", "unexpected_count", "unexpected_percent", "missing_count")


class Verdict(NamedTuple):
    success: bool
    rows: list[int]
    """The positions of the rows that fail. Empty where the table fails as a whole."""
    counts: dict[str, Any]
    """No values and no names, so that a verdict can be kept when a person is forgotten."""
    error: str = ""
    """Why it could not be evaluated."""


def evaluate(rows: pd.DataFrame, expectations: Sequence[Expectation]) -> list[Verdict]:
    # A context shared between threads gives wrong verdicts silently, so each call has its own.
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("study").add_dataframe_asset("rows")
    batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": rows.reset_index(drop=True)})
    verdicts, valid = [Verdict(False, [], {}, "it gave no result")] * len(expectations), []
    for place, given in enumerate(expectations):
        try:
            valid.append(ExpectationConfiguration(given["type"], given["kwargs"], {"place": place}).to_domain_obj())
        except Exception as error:  # A user wrote it, and the library's errors share no base.
            verdicts[place] = Verdict(False, [], {}, describe(error))
    form = {"result_format": "COMPLETE", "return_unexpected_index_query": True}
    for found in batch.validate(gx.ExpectationSuite("suite", expectations=valid), result_format=form).results:
        counts = {name: found.result[name] for name in _COUNTS if name in found.result}
        failing = [] if found.success else found.result.get("unexpected_index_list", [])
        verdicts[found.expectation_config.meta["place"]] = Verdict(bool(found.success), failing, counts, _error(found))
    return verdicts


def _error(found: Any) -> str:
    infos = [found.exception_info, *found.exception_info.values()]
    return next(
        (str(info["exception_message"]) for info in infos if isinstance(info, dict) and info.get("raised_exception")),
        "",
    )
