"""One expectation of a table, stated without Great Expectations so that the library can hold it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Check:
    column: str
    reason: str | Callable[[Mapping[str, Any]], str]
    """The cause and the cure. Text is formatted with the failing row."""
    low: float | None = None
    high: float | None = None
    among: tuple[str, ...] | None = None
    nullable: bool = False
    """A missing value fails, unless this is set."""

    def explain(self, row: Mapping[str, Any]) -> str:
        return self.reason(row) if callable(self.reason) else self.reason.format_map(row)
