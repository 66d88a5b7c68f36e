"""The parts of a person's page. Each is a module here and a template of the same name, found without a list.

A module has a ``TITLE``, an ``ORDER`` (lower is higher on the page) and ``content(page)``, which returns the
template's variables, or ``None`` where the person has nothing for it. It may read the parameters and the person's own
results, interim data and models: the page is made again when any of those changes.
"""

import pkgutil
from functools import cache
from importlib import import_module
from types import ModuleType


@cache
def sections() -> dict[str, ModuleType]:
    modules = {found.name: import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)}
    return dict(sorted(modules.items(), key=lambda item: item[1].ORDER))
