"""``read``, ``daily_measures``, ``label_activities`` and ``score_days``"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from daywell import pipeline
from daywell.analysis.memory import MemoryStudy
from daywell.analysis.reading import Data, read_signals
from daywell.core.clock import timestamps
from daywell.core.errors import UsageError
from daywell.core.recording import concatenate
from daywell.core.signals.merging import merge
from daywell.ingest.readers.request import ReadOptions
from daywell.params import Params
from daywell.params.file import validate_params
from daywell.recognition.activity.labelling import bouts
from daywell.recognition.features.table import feature_columns, stream_of
from daywell.steps.runner import Work
from daywell.storage.data_sets import WINDOWS
from daywell.storage.models import MODEL_FILE
from daywell.storage.tables import DAILY, WELLNESS

_SOMEONE = "someone"


def read(path: Data, *, timezone: str | None = None, kind: str | None = None, unit: str | None = None) -> pd.DataFrame:
    """A file's main signal, indexed by time, in daywell's units. Acceleration is in g, and not yet calibrated.

    ``path`` is a device's file, an export, a table, or a DataFrame. ``timezone`` is that of times without an offset,
    and of the index; the default is UTC. ``kind`` picks another signal of the file, such as ``"epochs"``, and ``unit``
    is that of a file that states none. What was left out or mended comes as a ``DataWarning``.
    """
    params = _params(None, timezone, "sensor", {"kind": kind or "accelerometer", "unit": unit})
    chunks = next(iter(read_signals(path, _options(params, "sensor", kind, timezone)).values()))
    rows = merge([concatenate(chunks)])
    columns = {
        name: timestamps(values).tz_convert(params.timezone) if name == "end" else values
        for name, values in rows.channels.items()
    }
    return pd.DataFrame(columns, timestamps(rows.time).tz_convert(params.timezone).rename("time"))


def daily_measures(
    samples: Data, *, placement: str | None = None, timezone: str | None = None, params: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """``day, measure, value`` from one person's recording: raw signals, minute data, an export or a home's events.

    ``samples`` is a path, or a DataFrame with times in its index or a column. ``timezone`` sets the local day; the
    default is that of the index, or UTC. ``params`` takes any section of ``params.yaml``. Measures of labelled
    activities, such as ``minutes_walking``, are left out for worn sensors: ``label_activities`` gives their bouts.
    """
    study = _study_of(samples, placement or "sensor", placement, timezone, params)
    study.compute(pipeline.gather_measures, skip=[pipeline.extract_features])
    return study.stored(DAILY, _SOMEONE).read_all()[["day", "measure", "value"]]


def label_activities(
    samples: Data,
    *,
    placement: str | None = None,
    model: Any = None,
    timezone: str | None = None,
    params: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """``start, end, activity, confidence`` for each bout of a recording.

    Without ``model``, it is labelled as in a study that has no labels. Or give a champion, from
    ``mlflow.pyfunc.load_model``. One from ``mlflow.sklearn.load_model`` needs its study's ``features`` and ``activity``
    in ``params``, if they are not the defaults. The other arguments are those of ``daily_measures``.
    """
    if hasattr(model, "get_raw_model"):
        usage, model = (model.metadata.metadata or {}).get("daywell", {}), model.get_raw_model()
        params = {name: part for name, part in usage.get("params", {}).items() if name != "timezone"} | {
            **(params or {})
        }
        sensors = usage.get("accelerometers", {})
        named = [name for name, place in sensors.items() if len(sensors) == 1 or placement in (name, place)]
        placement = named[0] if len(named) == 1 else placement
    study = _study_of(samples, _sensor_of(model, placement), placement, timezone, params)
    study.compute(pipeline.describe_wearer)
    if model is None:
        work = Work(pipeline.personalise, study, _SOMEONE, date.max, {})
        if not work.parts:
            raise UsageError("No built-in model reads this recording. Give raw acceleration, or a model of your own.")
        model = work.results(work.parts[0])[0][1].files[MODEL_FILE]
    stored = study.stored(WINDOWS, _SOMEONE)
    days = [bouts(rows, *model.label(rows)[:2]) for rows in map(stored.read, stored.names()) if len(rows)]
    if not days:
        raise UsageError(f"The recording is shorter than one window of {study.params.features.window_length_s} s.")
    found = pd.concat(days, ignore_index=True)
    return found.assign(**{side: found[side].dt.tz_convert(study.params.timezone) for side in ("start", "end")})


def score_days(table: pd.DataFrame, *, params: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """The rows of the ``wellness`` table, for a cohort's days.

    ``table`` has ``person`` and ``day``, and either ``measure`` and ``value``, or a column for each measure. Without
    ``person`` it is one person's. Measures are known by the names of the catalogue. ``params`` takes any section of
    ``params.yaml``, such as ``{"wellness": {"alert_rate": 0.02}}``.
    """
    table = table.reset_index() if any(table.index.names) else table
    if table.empty or not {"day", "date"} & set(table):
        raise UsageError("The table needs rows, with a column day and the measures. Add it, or rename your own.")
    table = table if "person" in table else table.assign(person=_SOMEONE)
    if table.person.isna().any():
        raise UsageError("The table has rows without a person. Name them, or drop them.")
    settings = _params(params, None, "table", {"kind": "daily"})
    options, names, people = _options(settings, "table", "daily", None), {}, {}
    for person, rows in table.groupby("person", observed=True):
        names[name := str(person)] = person
        own = replace(options, timezone=settings.timezone_of(name))
        people[name] = read_signals(
            rows.drop(columns=["person", "source"], errors="ignore"), own, f"The rows of {name}"
        )
    study = MemoryStudy.of(settings, "table", people)
    study.compute(pipeline.score_wellness)
    rows = pd.concat((study.stored(WELLNESS, name).read_all() for name in people), ignore_index=True)
    return rows.assign(person=rows.person.map(names)).drop(columns="data_version")


def _params(given: Mapping[str, Any] | None, timezone: str | None, sensor: str, settings: Mapping[str, Any]) -> Params:
    zone = {"timezone": timezone} if timezone else {}
    return validate_params({"timezone": "UTC", **(given or {}), **zone, "sensors": {sensor: dict(settings)}}, "params")


def _options(params: Params, sensor: str, kind: str | None, timezone: str | None) -> ReadOptions:
    options = ReadOptions.for_sensor(sensor, params.sensors[sensor], params.timezone, params.catalogue)
    catalogue = options.catalogue if kind else params.catalogue
    return replace(options, kind=kind, clock_timezone=timezone, date_order=params.date_order, catalogue=catalogue)


def _study_of(
    samples: Data, sensor: str, placement: str | None, timezone: str | None, given: Mapping[str, Any] | None
) -> MemoryStudy:
    if isinstance(samples, pd.DataFrame) and not (given or {}).get("timezone"):
        timezone = timezone or getattr(getattr(samples.index, "tz", None), "key", None)
    params = _params(given, timezone, sensor, {"kind": "accelerometer"})
    signals = read_signals(samples, _options(params, sensor, None, timezone))
    params = _params(given, timezone, sensor, {"kind": next(iter(signals)), "placement": placement})
    return MemoryStudy.of(params, sensor, {_SOMEONE: signals})


def _sensor_of(model: Any, placement: str | None) -> str:
    """A model knows its features by the names of its study's sensors."""
    if model is None:
        return placement or "sensor"
    if not hasattr(model, "label"):
        raise UsageError(
            f"{type(model).__name__} is no activity model of daywell's. Give a person's activity champion."
        )
    columns = feature_columns(pd.DataFrame(columns=getattr(model.features_, "columns_", [])))
    streams = sorted({*map(stream_of, columns), *getattr(model.features_, "streams", [])})
    own = [stream for stream in streams if stream.rpartition(".")[0] not in streams]
    if len(own) > 1 and placement not in own:
        raise UsageError(f"The model reads several sensors. Say which this is: placement= one of {', '.join(own)}.")
    return own[0] if len(own) == 1 else placement or "sensor"
