"""Wi-Fi, sound and epochs to the frames that a context committee reads."""

from datetime import date

import pandas as pd

from daywell.core.clock import day_bounds
from daywell.core.spans import as_spans, clip, spans, union
from daywell.ingest import readers
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.recognition.context.frames import epoch_evidence, make_frames, scan_evidence
from daywell.recognition.context.sound import describe_sound
from daywell.steps.declaring import Each, step
from daywell.steps.reads import (
    last,
    same_day,
)
from daywell.steps.recordings import File, Files, Labels, SignalDays, Signals, by_span
from daywell.steps.stored import Parts
from daywell.storage.data_sets import FRAMES, WINDOWS

_READINGS, _SOUNDS = Signals("wifi", "epochs"), Files("audio", group=by_span)
_WITHOUT_WINDOWS = Files("ecg", "ppg", "voice", "footsteps", "force_plate", group=by_span)


@step(
    version=1,
    parts=Each(_READINGS, _SOUNDS, _WITHOUT_WINDOWS, WINDOWS, if_any=[Signals("wifi"), _SOUNDS, Labels("context")]),
    reads={
        "readings": same_day(_READINGS),
        "sounds": same_day(_SOUNDS),
        "others": same_day(_WITHOUT_WINDOWS),
        "windows": last(1, WINDOWS),
    },
    writes=[FRAMES],
    sees_private_time=True,
)
def extract_frames(
    day: date, timezone: str, readings: SignalDays, sounds: list[File], others: list[File], windows: Parts
) -> pd.DataFrame:
    """All recorded time, for someone who has Wi-Fi, ambient sound or labelled contexts."""
    scans = [scan_evidence(rows) for stream in readings.streams("wifi") if (rows := readings.load(stream))]
    clips = [_describe(file, timezone) for file in sounds]
    evidence = [
        *(pd.concat(tables) for tables in (scans, clips) if tables),
        *(epoch_evidence(stream, rows) for stream in readings.streams("epochs") if (rows := readings.load(stream))),
    ]
    recorded = [spans([one.start], [one.end]) for file in others for one in file.source.streams.values()]
    recorded += [as_spans(windows.read(name, ["start", "end"])) for name in windows.names]
    bounds = day_bounds(day, timezone)
    return make_frames([clip(table, *bounds) for table in evidence], clip(union(*recorded), *bounds), timezone)


def _describe(file: File, timezone: str) -> pd.DataFrame:
    options = ReadOptions.for_sensor(file.source.sensor, file.settings, timezone)
    return describe_sound(readers.read(file.path, options, Notes()))
