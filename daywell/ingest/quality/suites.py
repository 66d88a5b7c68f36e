"""Each result table's expectations, from its schema and the catalogue, in Great Expectations' own JSON.

They are kept in ``gx/expectations/<table>.json``. Ours are marked and renewed by each run, and any other stays.
"""

import json
from math import isfinite
from pathlib import Path
from typing import Any
from uuid import NAMESPACE_OID, uuid5

from daywell.core.catalogue import Catalogue
from daywell.core.check import Check
from daywell.core.errors import DaywellError
from daywell.core.files import write_json
from daywell.storage.data_set import DataSet
from daywell.storage.tables import DAILY
from daywell.study import Study

Expectation = dict[str, Any]

_OURS = "daywell"


def suite_path(study: Study, table: DataSet) -> Path:
    return study.expectations / f"{table.name}.json"


def is_ours(expectation: Expectation) -> bool:
    return _OURS in (expectation.get("meta") or {})


def measure_of(expectation: Expectation) -> str | None:
    """For one of ours that comes from the catalogue."""
    return expectation["meta"][_OURS].get("measure") if is_ours(expectation) else None


def of_check(check: Check) -> list[Expectation]:
    """A range or a set passes on missing values, so those need an expectation of their own."""
    present = [] if check.nullable else [_expect("column_values_to_not_be_null", column=check.column)]
    if check.among is not None:
        return [*present, _expect("column_values_to_be_in_set", column=check.column, value_set=list(check.among))]
    return [
        *present,
        _expect("column_values_to_be_between", column=check.column, min_value=check.low, max_value=check.high),
    ]


def generated(table: DataSet, catalogue: Catalogue) -> list[Expectation]:
    expectations = [
        _expect("table_columns_to_match_set", column_set=table.schema.names),
        *(expectation for check in table.checks for expectation in of_check(check)),
        _expect("compound_columns_to_be_unique", column_list=["person", *table.identity]),
    ]
    for name, measure in catalogue.entries.items() if table is DAILY else ():
        rows = {"type": "comparison", "column": {"name": "measure"}, "operator": "==", "parameter": name}
        low, high = (end if isfinite(end) else None for end in measure.possible_range)
        about: dict[str, Any] = {"column": "value", "row_condition": rows, "measure": name}
        if (low, high) != (None, None):
            expectations.append(_expect("column_values_to_be_between", min_value=low, max_value=high, **about))
        if measure.no_reading:
            expectations.append(_expect("column_values_to_not_be_in_set", value_set=list(measure.no_reading), **about))
    return expectations


def renew_suite(study: Study, table: DataSet) -> list[Expectation]:
    """Write the table's suite with our present expectations, and give all of them."""
    path = suite_path(study, table)
    suite: dict[str, Any] = {"name": table.name, "id": _id(table.name), "expectations": []}
    try:
        suite |= json.loads(path.read_bytes()) if path.exists() else {}
        theirs = [one for one in suite["expectations"] if not is_ours(one)]
    except (ValueError, TypeError, AttributeError) as error:
        raise DaywellError(f"{path}: it is no suite in JSON ({error}). Correct it, or delete it.") from None
    expectations = [*generated(table, study.params.catalogue), *theirs]
    write_json(path, suite | {"expectations": expectations})
    return expectations


def _expect(what: str, measure: str | None = None, **arguments: Any) -> Expectation:
    given = {name: value for name, value in arguments.items() if value is not None}
    meta = {_OURS: {"measure": measure} if measure else {}}
    return {"type": f"expect_{what}", "kwargs": given, "meta": meta, "id": _id(what, given)}


def _id(*parts: Any) -> str:
    return str(uuid5(NAMESPACE_OID, json.dumps(parts)))
