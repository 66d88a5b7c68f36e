"""Wi-Fi, sound and epochs to the frames that a context committee reads."""

from collections import defaultdict
from datetime import date

import pandas as pd

from daywell import readers
from daywell.clock import day_bounds
from daywell.context.frames import epoch_evidence, make_frames, scan_evidence
from daywell.context.sound import describe_sound
from daywell.context.spans import as_spans, clip, days_between, spans, union
from daywell.readers.request import Notes, ReadOptions
from daywell.storage.clean import Source
from daywell.storage.files import digest
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 1
_WITHOUT_WINDOWS = ("ecg", "ppg", "voice", "footsteps", "force_plate")


def extract_frames(study: Study, person: str) -> int:
    """All recorded time, for someone who has Wi-Fi, ambient sound or labelled contexts."""
    recordings, timezone = Recordings(study, person), study.timezone(person)
    stored, windows = study.derived(person, "frames"), study.derived(person, "windows")
    if not recordings.streams("wifi", "audio") and not (recordings.labels().context != "").any():
        return stored.sync({}, stored.read)
    wifi, epochs, window_keys = recordings.streams("wifi"), recordings.streams("epochs"), windows.keys()
    sounds, others = _by_day(recordings, timezone, "audio"), _by_day(recordings, timezone, *_WITHOUT_WINDOWS)

    def build(name: str) -> pd.DataFrame:
        day = date.fromisoformat(name)
        scans = [scan_evidence(rows) for stream in wifi if (rows := recordings.load(stream, day))]
        clips = [_describe(study, recordings, source, timezone) for source in sounds[name]]
        evidence = [
            *(pd.concat(tables) for tables in (scans, clips) if tables),
            *(epoch_evidence(stream, rows) for stream in epochs if (rows := recordings.load(stream, day))),
        ]
        recorded = [spans([one.start], [one.end]) for source in others[name] for one in source.streams.values()]
        if name in window_keys:
            recorded.append(as_spans(windows.read(name, ["start", "end"])))
        bounds = day_bounds(day, timezone)
        return make_frames([clip(table, *bounds) for table in evidence], clip(union(*recorded), *bounds), timezone)

    def key(name: str) -> str:
        files = [source.key for source in sounds[name] + others[name]]
        tables = recordings.key(wifi + epochs, date.fromisoformat(name))
        return digest(VERSION, timezone, tables, files, window_keys.get(name))

    days = {*map(str, recordings.days(wifi + epochs)), *window_keys, *sounds, *others}
    return stored.sync({name: key(name) for name in sorted(days)}, build)


def _by_day(recordings: Recordings, timezone: str, *kinds: str) -> dict[str, list[Source]]:
    found = defaultdict(list)
    for source in recordings.sources:
        stream = source.streams.get(source.sensor)
        if stream and stream.kind in kinds and stream.start > 0:  # An undated recording starts at 0.
            for day in days_between(stream.start, stream.end, timezone):
                found[day].append(source)
    return found


def _describe(study: Study, recordings: Recordings, source: Source, timezone: str) -> pd.DataFrame:
    options = ReadOptions.for_sensor(source.sensor, study.params.sensors[source.sensor], timezone)
    return describe_sound(readers.read(recordings.raw_path(source), options, Notes()))
