"""Streams and single readings to each day's extremes, against which the limits are held."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from daywell.core.catalogue import Catalogue
from daywell.core.clock import HOUR, MINUTE, day_bounds, instants, timestamps, wall_times
from daywell.core.measure import Limits
from daywell.params import Params
from daywell.steps.declaring import Each, Once, step
from daywell.steps.job import days_to
from daywell.steps.reads import last, whole
from daywell.steps.recordings import SignalDays, Signals
from daywell.steps.stored import Parts
from daywell.storage.data_sets import EXTREMES, HELD_MINUTES, MINUTES, STREAM_EXTREMES
from daywell.storage.tables import HEART, READINGS
from daywell.wellness.extremes import Day, extremes

_EPOCHS = Signals("epochs")
_SERIES = ["day", "source", "measure"]
_LEAST_QUALITY = 0.4
"""A clean ECG of an irregular rhythm has 0.5."""
_MOST_SINGLE_VITALS, _MOST_SINGLE_READINGS = 12, 80
"""More in a day are a stream. A cuff that is worn all day takes about 60, and a glucose monitor 96 or more."""

Channels = Mapping[str, tuple[np.ndarray, np.ndarray]]
"""One device's instants and values, by measure."""


def limited(params: Params, _person: str) -> Catalogue:
    """The measures that have a limit, or that a person's profile may well give one."""
    entries = params.catalogue.entries
    names = {name for name, one in entries.items() if one.vital or one.spot or one.limits != Limits()}
    plain = params.catalogue.for_values()
    described = {name: plain.describe(name) for name in sorted({*names, *params.wellness.limits})}
    return Catalogue({name: one for name, one in described.items() if one.combine != "sum"})


@step(
    version=2,
    parts=Each(_EPOCHS, HEART),
    reads={"epochs": last(2, _EPOCHS), "heart": last(2, HEART), "minutes": last(2, MINUTES)},
    params=[limited],
    writes=[STREAM_EXTREMES],
)
def find_extremes(
    day: date, timezone: str, epochs: SignalDays, heart: Parts, minutes: Parts, limited: Catalogue
) -> pd.DataFrame | None:
    """The lowest and the highest level that each vital sign held, from each device."""
    devices: list[tuple[str, Channels]] = []
    for stream in epochs.streams():
        parts = [rows for one in days_to(day, 2) if (rows := epochs.load(stream, one))]
        names = {name for rows in parts for name in rows.channels if name in limited.entries or name == "steps"}
        channels = {
            name: (
                np.concatenate([rows.time for rows in parts if name in rows.channels]),
                np.concatenate([rows.channels[name] for rows in parts if name in rows.channels]),
            )
            for name in names
        }
        devices += [(stream, channels)] * bool(names - {"steps"})
    if heart:
        for sensor, own in heart.read_all().query(f"quality >= {_LEAST_QUALITY}").groupby("sensor"):
            devices.append((str(sensor), {"heart_rate": (instants(own.time), own.bpm.to_numpy())}))
    return _table(_held(day, timezone, devices, minutes, limited))


@step(
    version=2,
    parts=Once("days", STREAM_EXTREMES, READINGS),
    reads={"streams": whole(STREAM_EXTREMES), "readings": whole(READINGS), "minutes": whole(MINUTES)},
    params=[limited],
    writes=[EXTREMES],
)
def gather_extremes(
    timezone: str, streams: Parts, readings: Parts, minutes: Parts, limited: Catalogue
) -> pd.DataFrame | None:
    """With those of ``daily`` sensors. A day's only reading is left out, since it is the day's value."""
    rows = readings.read_all()
    if not _has_second_readings(rows, timezone):
        return streams.read_all() if streams else None
    local = rows.time.dt.tz_convert(timezone).dt.tz_localize(None)
    rows = rows.assign(day=local.dt.normalize(), timed=local - local.dt.normalize() >= timedelta(seconds=1))
    rows = rows[rows.duplicated(_SERIES, keep=False)]
    vital = rows.measure.isin([name for name, one in limited.entries.items() if one.vital])
    most = np.where(vital, _MOST_SINGLE_VITALS, _MOST_SINGLE_READINGS)
    streamed = rows.measure.isin(limited.entries) & (rows.groupby(_SERIES).timed.transform("sum") > most)
    ends = rows[~streamed].groupby(_SERIES).value.agg(low="min", high="max").reset_index()
    found = [streams.read_all(), ends.assign(day=ends.day.dt.date).melt(_SERIES, var_name="side")]
    for day, source in rows[streamed].drop_duplicates(["day", "source"])[["day", "source"]].itertuples(index=False):
        near = rows[rows.day.between(day - timedelta(1), day) & rows.timed]
        near = near[near.source == source]
        names = {"steps", *near.measure[streamed[near.index] & (near.day == day)]}
        own = near[near.measure.isin(names)].groupby("measure")
        channels = {str(name): (instants(one.time), one.value.to_numpy()) for name, one in own}
        found.append(_table(_held(day.date(), timezone, [(source, channels)], minutes, limited)))
    kept = [part for part in found if part is not None and len(part)]
    return pd.concat(kept, ignore_index=True).reindex(columns=list(EXTREMES.columns)) if kept else None


def _has_second_readings(rows: pd.DataFrame, timezone: str) -> bool:
    """Of one measure on one day. Most daily tables have none, and this is the quick way to tell."""
    days = wall_times(instants(rows["time"]), timezone) // (24 * HOUR)
    series = pa.table({"day": days, "source": rows["source"].array, "measure": rows["measure"].array})
    return len(series.group_by(_SERIES, use_threads=False).aggregate([])) < len(rows)


def _held(
    day: date, timezone: str, devices: list[tuple[str, Channels]], minutes: Parts, limited: Catalogue
) -> Iterator[dict[str, Any]]:
    if not devices:
        return
    known = _day(day, timezone, minutes)
    for source, channels in devices:
        usable = {}
        for name, (time, values) in channels.items():
            minute = time // MINUTE
            if (kept := np.isfinite(values) & (minute >= known.minute[0]) & (minute <= known.minute[-1])).any():
                usable[name] = minute[kept], values[kept]
        own = known.with_steps(*usable.pop("steps")) if "steps" in usable else known
        for name in sorted(usable):
            yield from (row | {"day": day, "source": source} for row in extremes(name, *usable[name], own, limited))


def _day(day: date, timezone: str, minutes: Parts) -> Day:
    first, end = (instant // MINUTE for instant in day_bounds(day, timezone))
    minute = np.arange(first - max(HELD_MINUTES), end)
    local = timestamps(minute * MINUTE).tz_convert(timezone)
    steps, intensity = np.full((2, len(minute)), np.nan)
    for name in days_to(day, 2):
        if name in minutes and (table := minutes.arrays(name)):
            at = table["time"].astype("datetime64[m]").astype(np.int64) - minute[0]
            steps[at[at >= 0]] = table["steps"][at >= 0]
            intensity[at[at >= 0]] = np.where(table["basis"] == "steps", np.nan, table["intensity"])[at >= 0]
    return Day(minute, np.asarray(local.hour * 60 + local.minute), first, steps, intensity)


def _table(rows: Iterable[dict[str, Any]]) -> pd.DataFrame | None:
    return pd.DataFrame(found).reindex(columns=list(EXTREMES.columns)) if (found := list(rows)) else None
