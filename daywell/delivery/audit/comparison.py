"""What differs between a run's recorded results and the same results computed again."""

from collections.abc import Iterator
from math import isclose
from typing import Any

from daywell.delivery.audit.ledger import state_after
from daywell.delivery.audit.snapshot import NOT_COMPARABLE, snapshot
from daywell.study import Study


def compare_with_history(rebuilt: Study, person: str, original: Study, run_id: str) -> list[str]:
    """One line for each day or partition that differs."""
    return list(_differences(state_after(original, person, run_id), snapshot(rebuilt, person)))


def _differences(then: dict[str, Any], now: dict[str, Any]) -> Iterator[str]:
    for section, table in (("files", "validation"), ("daily", "daily"), ("wellness", "wellness")):
        for key in sorted({*then[section], *now[section]}):
            old, new = then[section].get(key) or {}, now[section].get(key) or {}
            changed = [name for name in sorted({*old, *new}) if not _same(old.get(name), new.get(name))]
            if changed and old.get("md5") != "":
                values = ", ".join(f"{name} was {old.get(name)}, is {new.get(name)}" for name in changed[:3])
                yield f"{table} {key}: {values}"
    for name in sorted({*then["parts"], *now["parts"]}):
        if then["parts"].get(name, {}).get("rows") not in (NOT_COMPARABLE, now["parts"].get(name, {}).get("rows")):
            yield f"{name.replace('/', ' ')}: the rows differ"


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return isclose(old, new, rel_tol=1e-6, abs_tol=1e-8)
    return bool(old == new)
