"""What a device sends, and the checks that keep it from spoiling the raw file that it will be part of."""

import io
import time
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Base64Bytes, BaseModel, ConfigDict, Field, StrictFloat

from daywell.core.clock import SECOND
from daywell.core.errors import UsageError, suggestion
from daywell.core.kinds import KINDS, Kind
from daywell.core.recording import Recording
from daywell.ingest.quality.files import suite
from daywell.params import Params
from daywell.params.sensors import SensorParams

MOST_ROWS = 20_000
MOST_STREAMS = 16
MOST_CHANNELS = 256
LONGEST_SOUND_S = 60

_EARLIEST_S = 946_684_800  # 2000: a device that has lost its clock starts before this.
_MOST_AHEAD_S = 3600
STREAMED_KINDS = ("accelerometer", "gyroscope", "ecg", "ppg", "epochs", "events", "wifi")

Seconds = Annotated[float, Field(description="Seconds since 1970 in UTC.", examples=[1767225600.0])]
Text = Annotated[str, Field(max_length=100, pattern=r"^[^\x00-\x1f]*$")]


class Message(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Stream(Message):
    """Rows of one sensor, as columns."""

    time: list[Seconds] = Field(min_length=1, max_length=MOST_ROWS)
    channels: dict[Text, list[StrictFloat | None] | list[Text]] = Field(
        min_length=1,
        max_length=MOST_CHANNELS,
        description="The columns of the sensor's kind, each with one value for each time.",
        examples=[{"x": [0.0], "y": [0.0], "z": [1.0]}],
    )
    unit: Text | None = Field(None, description="Default: the sensor's unit in params.yaml.")


class Sound(Message):
    """A clip of ambient sound."""

    time: Seconds
    wav: Base64Bytes = Field(description="A WAV file.")


class Batch(Message):
    streams: dict[Text, Stream] = Field({}, max_length=MOST_STREAMS, description="By the sensor's name.")
    sounds: dict[Text, Sound] = Field({}, max_length=MOST_STREAMS, description="By the sensor's name.")
    place: Text = Field(
        "", description="Where these rows were recorded, in words or degrees. It is shown only in a check-in."
    )


def to_instants(seconds: object, where: str) -> np.ndarray:
    """To the microsecond, which is as much as a JSON number of seconds holds."""
    values = np.asarray(seconds, np.float64)
    wrong = values[~((values >= _EARLIEST_S) & (values <= time.time() + _MOST_AHEAD_S))]
    if wrong.size:
        raise UsageError(
            f"{where}: the time {wrong.flat[0]:.0f} is before 2000 or over an hour ahead. Send seconds since 1970, "
            "and check the device's clock."
        )
    return np.round(values * 1e6).astype(np.int64) * 1000


def to_recording(name: str, stream: Stream, params: Params) -> Recording:
    """The rows in order of time, in the unit that the sensor's raw files have."""
    sensor = _sensor(name, params, STREAMED_KINDS)
    kind = KINDS[sensor.kind]
    known = [*kind.channels, *(channel for channel in kind.optional if channel in stream.channels)]
    if kind.any_numeric:
        known = [channel for channel in stream.channels if channel.strip().lower() not in ("", "time")]
    if set(known) != set(stream.channels):
        wanted = ", ".join((*kind.channels, *kind.optional)) or "any but time"
        raise UsageError(f"{name}: the channels are {', '.join(stream.channels)}. Send these: {wanted}.")
    if any(len(values) != len(stream.time) for values in stream.channels.values()):
        raise UsageError(f"{name}: there are {len(stream.time)} times. Send as many values for each channel.")
    if stream.unit and stream.unit not in (*kind.scales, sensor.unit):
        raise UsageError(f"{name}: {stream.unit} is no unit of {sensor.kind}. {suggestion(stream.unit, kind.scales)}")
    scale = _scale(kind, stream.unit or sensor.unit) / _scale(kind, sensor.unit)
    channels = {channel: _column(name, channel, stream.channels[channel], kind, scale) for channel in known}
    recording = Recording(sensor.kind, to_instants(stream.time, name), channels)
    _check_plausible(name, in_stored_unit(recording, sensor))
    recording = recording[np.argsort(recording.time, kind="stable")]
    return _with_distinct_times(recording) if kind.sampled else recording


def _with_distinct_times(rows: Recording) -> Recording:
    """Samples that arrived together may share a stamp. A microsecond apart, they are not dropped as repeats."""
    repeats = rows.time[1:] == rows.time[:-1]
    if not repeats.any() or not np.diff(rows.matrix())[:, repeats].any():
        return rows
    least = 1000 * np.arange(len(rows))
    return replace(rows, time=least + np.maximum.accumulate(rows.time - least))


def in_stored_unit(recording: Recording, sensor: SensorParams) -> Recording:
    """What the readers will make of these rows."""
    scale = _scale(KINDS[recording.kind], sensor.unit)
    if scale == 1:
        return recording
    return replace(recording, channels={name: values * scale for name, values in recording.channels.items()})


def check_sound(name: str, sound: Sound, params: Params) -> int:
    """The clip's first instant."""
    import soundfile

    _sensor(name, params, ("audio",))
    try:
        info = soundfile.info(io.BytesIO(sound.wav))
    except soundfile.SoundFileError:
        info = None
    if info is None or info.format not in ("WAV", "WAVEX") or not 0 < info.duration <= LONGEST_SOUND_S:
        raise UsageError(f"{name}: that is no WAV file of up to {LONGEST_SOUND_S} s. Send one, in Base64.")
    return int(to_instants(sound.time, name))


def _sensor(name: str, params: Params, kinds: tuple[str, ...]) -> SensorParams:
    fitting = [known for known, sensor in params.sensors.items() if sensor.kind in kinds]
    if name not in fitting:
        raise UsageError(f"params.yaml has no sensor {name} that can be sent this way. {suggestion(name, fitting)}")
    return params.sensors[name]


def _scale(kind: Kind, unit: str | None) -> float:
    return kind.scales.get(unit or "", 1.0)


def _column(name: str, channel: str, values: list, kind: Kind, scale: float) -> np.ndarray:
    where = f"{name}.{channel}"
    if channel in kind.text:
        if not isinstance(values[0], str):
            raise UsageError(f"{where}: it holds no text. Send names.")
        return np.array(values, object)
    if isinstance(values[0], str):
        raise UsageError(f"{where}: it holds text. Send numbers.")
    if channel == "end" and not kind.any_numeric:
        return to_instants(values, where)
    numbers = np.array(values, np.float64)
    if np.any(np.abs(numbers) > 1e15) or (not kind.any_numeric and np.isnan(numbers).any()):
        raise UsageError(f"{where}: a value is null or beyond any sensor's range. Leave that row out.")
    return (numbers * scale).astype(np.float32) if kind.sampled else numbers


def _gate_limit(kind: str, column: str) -> float:
    return min(check.high for check in suite(kind) if check.column == column and check.high is not None)


def _check_plausible(name: str, rows: Recording) -> None:
    """The validation gate would set a whole file aside for these, and every good batch in it."""
    if rows.kind == "gyroscope" and np.abs(rows.matrix()).max() > _gate_limit(rows.kind, "peak"):
        raise UsageError(f"{name}: it turns faster than any body does. State the unit, such as deg/s.")
    if rows.kind == "accelerometer" and np.ptp(rows.time) >= SECOND:
        usual = float(np.median(np.linalg.norm(rows.matrix(), axis=0)))
        if usual > _gate_limit(rows.kind, "size"):
            raise UsageError(f"{name}: acceleration is {usual:.3g} g most of the time. State the unit, such as m/s2.")
    if rows.kind == "events" and np.any(rows.channels["end"] < rows.time):
        raise UsageError(f"{name}: an event ends before it starts. Correct its times.")
