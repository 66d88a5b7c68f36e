"""Home Assistant's history: a row for each change of an entity's state, in UTC, one entity after another."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.exports.layout import plain
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.states import on_to_off
from daywell.ingest.readers.tables.text import text_table
from daywell.ingest.readers.tables.timing import Origin, TimeColumn
from daywell.ingest.readers.tables.values import as_text
from daywell.ingest.readers.times import plausible

_COLUMNS = ("entityid", "state", "lastchanged")
_DEVICE_WORDS = re.compile(
    r"\b(motion|occupancy|presence|pir|sensor|detector|detection|detected|contact|opening|pressure|mat|\d+$"
    r"|(?<=\w )(bed|chair|sofa|door|window)\b(?! room))\b"
)
_NO_PERSON = re.compile(r"battery|tamper|update|connect|online|status|problem|charging|smoke|leak|moisture|power|sun\b")
_PERSON = re.compile(r"motion|occupancy|presence|pir\b|door|contact|opening")
_HARDLY_A_PERSON = re.compile(
    r"\b(?:workday|holiday|running|light|dark|night|rain\w*|wi ?fi|ping|reachable|plug\w*|heat\w*|overheat\w*|valve"
    r"|alarm|gas|cloud|remote ui|backup|restart|firmware)\b"
)
_OUTER_DOOR = re.compile(r"\b((front|main|back|entrance|entry) door|(haus|wohnungs|eingangs)tue?r|(voor|achter)deur)")
_ROOMS = {
    "bathroom": r"bad(ezimmer|kamer)?|salle de bains?|bano|bagno",
    "bedroom": r"schlafzimmer|slaapkamer|chambre|dormitorio|camera da letto",
    "kitchen": r"kue?che|keuken|cuisine|cocina|cucina",
    "living room": r"wohnzimmer|woonkamer|salon|soggiorno",
    "hall": r"flur|diele|gang|entree|pasillo|ingresso",
}
"""An entity's name has no accents."""


def recognises(file: File) -> bool:
    lines = (line for line in file.head_text[:1000].split("\n", 8)[:8] if "entity" in line.lower())
    headers = (set(map(plain, re.split("[,;\t]", line))) for line in lines)
    return any(set(_COLUMNS) <= header for header in headers)


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """An event lasts from ``on`` to ``off``. One whose end is unknown, as before ``unavailable``, has no length."""
    notes.format = "home_assistant"
    changes = _changes(file, options, notes).sort_values(["entity", "time"], kind="stable")
    names = changes.entity.str.replace("_", " ")
    of_people = changes.entity.str.startswith("binary_sensor.") & ~names.str.contains(_NO_PERSON)
    of_people &= names.str.contains(_PERSON) | ~names.str.contains(_HARDLY_A_PERSON)
    if others := sorted(set(changes.entity[~of_people])):
        notes.caution(f"left out {len(others)} entities that are no sensors of motion or doors, such as {others[0]}")
    changes = changes[of_people]
    changes = changes[(changes.state != changes.state.shift()) | (changes.entity != changes.entity.shift())]
    sensors = changes.entity.str.removeprefix("binary_sensor.")
    rooms = {sensor: _room(sensor) for sensor in sorted(set(sensors))}
    notes.warn(f"rooms are taken from the entities' names: {', '.join(sorted(set(rooms.values())))}")
    on, off = changes.state == "on", changes.state == "off"
    yield on_to_off(changes.assign(sensor=sensors, room=sensors.map(rooms), on=on, off=off))


def _changes(file: File, options: ReadOptions, notes: Notes) -> pd.DataFrame:
    table = text_table(file, notes, renamed=("entity_id", "state", "last_changed"))
    header = list(map(plain, table.header))
    if not set(_COLUMNS) <= set(header):
        raise UnreadableFileError("its rows do not match its header. Export it again.")
    entity, state, changed = map(header.index, _COLUMNS)
    times, parts = TimeColumn(table, [changed], "events", file.name, options, notes, Origin(offset=0)), []
    for batch in table.batches(dict.fromkeys((entity, state, changed), pa.string())):
        if len(batch[changed]):
            texts = {"entity": as_text(batch[entity]).to_pandas(), "state": as_text(batch[state]).to_pandas()}
            parts.append(pd.DataFrame(texts).assign(time=times.instants(batch)))
    if not parts:
        raise UnreadableFileError("it holds no changes of state. Export it again.")
    changes = pd.concat(parts, ignore_index=True)
    known = plausible(changes.time.to_numpy())
    notes.tally("dropped {} rows without a readable time", np.sum(~known))
    return changes.assign(state=changes.state.str.lower())[known]


def _room(sensor: str) -> str:
    words = sensor.replace("_", " ")
    if _OUTER_DOOR.search(words):
        return "entrance"
    if known := next((room for room, names in _ROOMS.items() if re.search(rf"\b({names})\b", words)), None):
        return known
    room = " ".join(_DEVICE_WORDS.sub("", words).split()) or words
    return "bedroom" if room == "bed" else room
