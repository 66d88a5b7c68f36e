"""Keeps modules importable under the names that they had in a release. Stored models name their classes by them."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

MOVED = {
    "activity": "recognition.activity",
    "activity.sampling": "recognition.features.sampling",
    "audit": "delivery.audit",
    "balance": "measures.balance",
    "clock": "core.clock",
    "context": "recognition.context",
    "context.privacy": "storage.privacy",
    "context.spans": "core.spans",
    "datasets": "ingest.datasets",
    "emergencies": "recognition.emergencies",
    "encodings": "core.encodings",
    "errors": "core.errors",
    "export": "delivery.export",
    "features": "recognition.features",
    "heart": "recognition.heart",
    "home": "recognition.home",
    "identity": "recognition.identity",
    "kinds": "core.kinds",
    "notifications": "delivery.notifications",
    "quality": "ingest.quality",
    "quality.check": "core.check",
    "quality.results": "storage.tables",
    "readers": "ingest.readers",
    "readers.exports.fitbit_json": "ingest.readers.exports.apps",
    "readers.inspection": "ingest.inspection",
    "recording": "core.recording",
    "report": "delivery.report",
    "selection": "recognition.selection",
    "signals": "core.signals",
    "steps.activities": "recognition.activity.steps.activities",
    "steps.allocation": "allocation.steps",
    "steps.balance": "measures.balance.steps",
    "steps.bouts": "recognition.context.steps.bouts",
    "steps.calendar": "ingest.steps.calendar",
    "steps.cold_start": "recognition.activity.steps.cold_start",
    "steps.committee": "recognition.context.steps.committee",
    "steps.comparing": "recognition.activity.steps.comparing",
    "steps.contexts": "recognition.context.steps.contexts",
    "steps.corrections": "ingest.steps.corrections",
    "steps.daily": "measures.steps.daily",
    "steps.drift": "measures.steps.drift",
    "steps.emergencies": "recognition.emergencies.steps",
    "steps.enrolling": "recognition.identity.steps.enrolling",
    "steps.frames": "recognition.context.steps.frames",
    "steps.guiding": "recognition.context.steps.guiding",
    "steps.heart": "recognition.heart.steps",
    "steps.home": "recognition.home.steps.events",
    "steps.metrics": "delivery.metrics",
    "steps.minutes": "measures.steps.minutes",
    "steps.notifying": "delivery.notifications.notifying",
    "steps.personalising": "recognition.activity.steps.personalising",
    "steps.places": "measures.steps.places",
    "steps.population": "recognition.activity.steps.population",
    "steps.promotion": "recognition.activity.contest",
    "steps.reading": "ingest.steps.reading",
    "steps.report": "delivery.report.steps",
    "steps.reviewing": "recognition.activity.steps.reviewing",
    "steps.routines": "recognition.home.steps.routines",
    "steps.screening": "recognition.identity.steps.screening",
    "steps.sensor_policy": "recognition.context.steps.sensor_policy",
    "steps.sequences": "measures.steps.sequences",
    "steps.sound_measures": "measures.steps.sound_measures",
    "steps.sounds": "recognition.identity.steps.sounds",
    "steps.validation": "ingest.steps.validation",
    "steps.wellness": "wellness.steps",
    "steps.whole_files": "storage.data_sets",
    "steps.windows": "recognition.activity.steps.windows",
    "storage.files": "core.files",
    "storage.labels": "ingest.labels",
    "tables": "storage.tables",
    "tasks.settled": "tasks.idle",
    "units": "core.units",
    "wellness.catalogue": "core.catalogue",
    "wellness.drift": "measures.drift.classifiers",
    "wellness.sessions": "measures.drift.sessions",
}
"""Below ``daywell``. What lies in a package moved with it, unless it has a line of its own."""

RENAMED = {
    "identity.sound": {"Heard": "recognition.identity.sound:SoundFeatures"},
    "steps.places": {
        "check_goals": "recognition.home.steps.goals:check_goals",
        "from_events": "recognition.home.steps.seen:from_events",
        "seen_bouts": "recognition.home.steps.seen:seen_bouts",
    },
    "steps.population": {
        "FAMILY": "recognition.activity.steps.windows:FAMILY",
        "describe_wearer": "recognition.activity.steps.windows:describe_wearer",
    },
    "tables": {"Table": "storage.data_set:DataSet"},
    "tasks.settled": {
        "settle": "tasks.idle:note_finished",
        "settled_summary": "tasks.idle:idle_summary",
        "unsettle": "tasks.idle:forget_finished",
    },
    "wellness.catalogue": {"CATALOGUE": "core.catalogue:ENTRIES", "describe": "core.catalogue:BUILT_IN.describe"},
}
"""What a moved module offered, and now has another name or home."""


def present_name(name: str) -> str | None:
    """``None`` for a module that has not moved."""
    top, *parts = name.split(".")
    for length in range(len(parts), 0, -1) if top == "daywell" else ():
        if (home := MOVED.get(".".join(parts[:length]))) is not None:
            return ".".join([top, home, *parts[length:]])
    return None


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: Any = None, target: ModuleType | None = None) -> ModuleSpec | None:
        home = present_name(fullname)
        return ModuleSpec(fullname, self, loader_state=home) if home and find_spec(home) else None

    def exec_module(self, module: ModuleType) -> None:
        """Python gives an importer whatever stands in ``sys.modules`` afterwards, so both names are one module."""
        assert module.__spec__ is not None
        present = sys.modules[module.__name__] = import_module(module.__spec__.loader_state)
        for name, home in RENAMED.get(module.__name__.removeprefix("daywell."), {}).items():
            setattr(present, name, resolve_name(f"daywell.{home}"))


def install() -> None:
    sys.meta_path.insert(0, _Finder())
