"""What a run says when it ends."""

import sys
from collections.abc import Sequence

from daywell.tasks.run import Run

_MOST_LINES = 10


def print_summary(run: Run, flows: Sequence[str]) -> int:
    """Returns how many files stand rejected."""
    study, people = run.study, run.people()
    names = ", ".join(people[:_MOST_LINES]) + (", ..." if len(people) > _MOST_LINES else "")
    print(f"Processed {len(people)} {'simulated ' * study.params.simulated}people: {names}")
    print(
        f"Data version {run.data_version}: {run.built.total()} parts computed, {len(run.registered)} models registered."
    )
    rejected = study.table("validation").query("status == 'rejected'")
    _print_list("Set aside", list(rejected.file + ": " + rejected.reason), "daywell export validation")
    if "nightly" in flows:
        latest = study.table("wellness").groupby("person").tail(1)
        latest = latest[(latest.day == latest.day.max()) & latest.status.isin(["alert", "watch", "no_data"])]
        lines = [
            f"{row.person} on {row.day}: {row.status}. {row.reasons}".rstrip()
            for row in latest.sort_values("score").itertuples()
        ]
        _print_list("Needs a look", lines, "daywell status")
    print(f"Results are in {study.results}. See them with daywell status, export or ui.")
    for person, failure in run.failures.items():
        print(f"Failed for {person}: {failure.message}", file=sys.stderr)
    return len(rejected)


def _print_list(title: str, lines: list[str], command: str) -> None:
    print(f"{title}:{'' if lines else ' none'}")
    for line in lines[:_MOST_LINES]:
        print(f"  {line}")
    if len(lines) > _MOST_LINES:
        print(f"  and {len(lines) - _MOST_LINES} more: {command}")
