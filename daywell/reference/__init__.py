"""Writes the pages of the docs that follow from the code: ``python -m daywell.reference docs``."""

from collections.abc import Mapping
from math import inf

from daywell.core.catalogue import BUILT_IN
from daywell.core.measure import Measure
from daywell.params.reference import reference as parameters
from daywell.pipeline import FLOWS
from daywell.reference.picture import picture
from daywell.reference.python import python
from daywell.steps.declaring import Step
from daywell.storage.data_sets import DECLARED

_CATALOGUE = """\
# Catalogue of measures

`make docs` writes this page from `daywell/core/catalogue.py`. [Daily measures](measures.md) says how each is found.

A file's column is known by the measure's name or another name, whatever its case and punctuation. A value outside
the possible range, or one that means "no reading", is left out, and the file's row in `validation` says so. Only a
change in the given direction counts towards an alert. A column that is not listed keeps its own name, and counts in
both directions.

A study adds a measure, or changes one, under [`measures`](parameters.md#measuresname) in `params.yaml`:

```yaml
measures:
  body_water: {label: body water, unit: "%", direction: none}
  resting_hr: {other_names: [rhr], no_reading: [0, 255]}
```

| Measure | Called | Unit | Other names | Also read in | Possible | No reading | Readings | Direction |
| --- | --- | --- | --- | --- | --- | --- | --- | --- |"""

_STEPS = """\
# Steps

`make docs` writes this page from the steps' declarations. [Architecture](architecture.md) says what a step is.
An arrow leads from a step to one that needs its output. Arrows that follow from others are left out.
Trainings are in bold.

![The steps in the order of a run, with arrows between them](steps.svg)
"""


def catalogue() -> str:
    return "\n".join([_CATALOGUE, *(_entry(name, measure) for name, measure in sorted(BUILT_IN.entries.items())), ""])


def steps() -> str:
    head = ["| Step | Reads | Parameters | Writes |", "| --- | --- | --- | --- |"]
    tables = (line for flow, own in FLOWS.items() for line in (f"## `{flow}`", "", *head, *map(_step, own), ""))
    return "\n".join([_STEPS, *tables])


PAGES = {
    "parameters.md": parameters,
    "catalogue.md": catalogue,
    "steps.md": steps,
    "steps.svg": picture,
    "python-reference.md": python,
}


def _entry(name: str, measure: Measure) -> str:
    low, high = measure.possible_range
    possible = "" if low == -inf else f"from {low:,g}" if high == inf else f"{low:,g} to {high:,g}"
    cells = [f"`{name}`", measure.label, measure.unit, ", ".join(f"`{other}`" for other in measure.other_names)]
    cells += [", ".join(measure.all_conversions), possible, ", ".join(f"{value:g}" for value in measure.no_reading)]
    return f"| {' | '.join([*cells, measure.combine, measure.direction])} |"


def _step(step: Step) -> str:
    reads = []
    for name, given in step.reads.items():
        own = list(given.values()) if isinstance(given, Mapping) else [given]
        for read in own if name in step.arguments else ():
            first, *others = read.source.data
            what = (
                "everything" if len(others) > len(DECLARED) / 2 else f"recordings as `{name}`" if others else first.name
            )
            reads.append(f"{what} ({read.scope})")
    params = [f"`{how}`" if isinstance(how, str) else name.replace("_", " ") for name, how in step.params.items()]
    cells = [f"`{step.name}`", ", ".join(reads), ", ".join(params + ["plug-ins"] * step.plugins)]
    return f"| {' | '.join([*cells, ', '.join(data.name for data in step.outputs)])} |"
