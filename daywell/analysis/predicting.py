"""A registered model as it answers outside its study: what it takes, an example of that, and its predictions."""

import io
import tempfile
import wave
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from daywell.analysis.functions import label_activities
from daywell.core.clock import SECOND, instants, timestamps
from daywell.core.errors import UnreadableFileError, UsageError
from daywell.core.spans import as_spans, value_at
from daywell.recognition.activity.labelling import UNKNOWN

SAMPLES, WAV = ("time", "x", "y", "z"), "wav"
_SPAN = ("start", "end")
_EXAMPLE_START, _EXAMPLE_HZ = pd.Timestamp("2026-01-01 12:00", tz="UTC"), 20
_STEPS_NS = (250_000, 250_000_000)
"""From 4 to 4,000 samples a second. The ends differ a thousandfold, so one unit of time fits."""


class Usage(BaseModel):
    """What a model needs to know of its study. It is stored with the model, and holds none of anyone's data."""

    sound: tuple[str, str] | None = None
    """A verifier's kind of sensor, and its method."""
    accelerometers: dict[str, str | None] = {}
    """The placement of each one whose raw samples the model can label."""
    params: dict[str, Any] = {}
    """The sections of ``params.yaml`` that turn those samples into its windows."""
    needed: list[str] = []
    """The columns that a table must have beside its features."""
    times_as_numbers: bool = False
    """Whether the model reads ``start`` and ``end`` as nanoseconds."""

    def example(self, features: list[str]) -> pd.DataFrame:
        """Made up: some seconds of an even gait, a row of zeros, or a moment of silence."""
        if self.sound:
            with wave.open(content := io.BytesIO(), "wb") as file:
                file.setparams((1, 2, 8000, 0, "NONE", ""))
                file.writeframes(bytes(1600))
            return pd.DataFrame({WAV: [content.getvalue()]})
        if self.accelerometers:
            seconds = np.arange(3 * self.params["features"]["window_length_s"] * _EXAMPLE_HZ) / _EXAMPLE_HZ
            times = [time.isoformat() for time in _EXAMPLE_START + pd.to_timedelta(seconds.round(3), "s")]
            x, y, z = (np.sin(2 * np.pi * np.outer([0.9, 1.3, 1.8], seconds)) * [[0.1], [0.05], [0.3]]).round(3)
            return pd.DataFrame({"time": times, "x": x, "y": y, "z": z + 1})
        ends = {"start": _EXAMPLE_START.isoformat(), "end": (_EXAMPLE_START + pd.Timedelta("1min")).isoformat()}
        texts = {name: ends.get(name, "") for name in self.needed}
        return pd.DataFrame([texts | {name: None if is_text(name) else 0.0 for name in features}])


def is_text(column: str) -> bool:
    return column in ("context", "wifi:scan")


class Predictor:
    """What ``mlflow.pyfunc`` calls."""

    def __init__(self, model: Any, usage: Usage) -> None:
        self._model, self._usage = model, usage

    def get_raw_model(self) -> Any:
        return self._model

    def predict(self, data: pd.DataFrame, params: Mapping[str, Any] | None = None) -> np.ndarray | pd.DataFrame:
        """One answer for each row."""
        if self._usage.sound:
            return pd.DataFrame([self._verdict(content, *self._usage.sound) for content in data[WAV]])
        features = set(data) - {*SAMPLES, *self._usage.needed}
        if self._usage.accelerometers and not features:
            return self._label_samples(data, (params or {}).get("sensor", ""))
        if missing := [name for name in self._usage.needed if name not in data] + ["every feature"] * (not features):
            raise UsageError(f"The table lacks {', '.join(missing)}. The model's signature lists its columns.")
        spans = {name: pd.to_datetime(data[name], format="ISO8601", utc=True) for name in _SPAN if name in data}
        if self._usage.times_as_numbers:
            spans = {name: instants(times) for name, times in spans.items()}
        return self._model.predict(data.assign(**spans))

    def _label_samples(self, data: pd.DataFrame, sensor: str) -> np.ndarray:
        if "time" not in data and isinstance(data.index, pd.DatetimeIndex):
            data = data.assign(time=data.index)
        if missing := [name for name in SAMPLES if name not in data]:
            raise UsageError(
                f"The recording lacks {', '.join(missing)}. Give time, x, y and z, or a table from Study.windows."
            )
        known = self._usage.accelerometers
        if sensor not in known and (sensor or len(known) > 1):
            raise UsageError(f"Say which sensor this is: params={{'sensor': NAME}}, with one of {', '.join(known)}.")
        sensor, params = sensor or next(iter(known)), self._usage.params
        times = _times(data.time, params["timezone"])
        samples = data[list("xyz")].set_axis(times.rename("time"))[times.notna()]
        bouts = label_activities(samples, placement=sensor, model=self._model, params=params)
        return value_at(as_spans(bouts), "activity", instants(times), UNKNOWN).astype(str)

    def _verdict(self, content: bytes, kind: str, method: str) -> dict[str, Any]:
        from daywell.recognition.identity.sound import UnusableSoundError, load_sound
        from daywell.recognition.identity.speech import hear_voice
        from daywell.recognition.identity.treads import hear_footsteps

        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "sound.wav")).write_bytes(content)
            try:
                heard = (hear_voice if kind == "voice" else hear_footsteps)(load_sound(path), method)
                verdict = self._model.judge(heard.rows)
            except (UnusableSoundError, UnreadableFileError) as error:
                return {"score": np.nan, "accepted": False, "reason": str(error)}
        return {"score": verdict.score, "accepted": verdict.score >= verdict.threshold, "reason": ""}


def _times(given: pd.Series, timezone: str) -> pd.DatetimeIndex:
    """Times with no offset keep that of the first, as a device's clock does. Numbers get the unit that fits a rate."""
    if pd.api.types.is_numeric_dtype(given):
        step = given.drop_duplicates().diff().abs().median()
        scale = next((ns for ns in (SECOND, 10**6, 10**3, 1) if _STEPS_NS[0] <= step * ns < _STEPS_NS[1]), None)
        if scale is None:
            raise UsageError("The column time gives no rate of 4 Hz or more. Give each sample's own time.")
        elapsed = pd.to_timedelta((given - given.min()).to_numpy(float) * scale, "ns")
        start = int(given.min() * scale)
        return (timestamps(np.array([start]))[0] if start > 10**17 else _EXAMPLE_START) + elapsed
    try:
        naive = pd.Timestamp(first := given.dropna().iloc[0]).tzinfo is None
        times = pd.DatetimeIndex(pd.to_datetime(given, format="ISO8601", utc=True))
    except (ValueError, IndexError):
        raise UsageError("The column time cannot be read. Write it in ISO 8601, or as seconds since 1970.") from None
    return times - pd.Timestamp(first).tz_localize(timezone, False, "shift_forward").utcoffset() if naive else times
