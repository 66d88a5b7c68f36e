"""The context at one instant, for callers that hold recordings in memory."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from daywell.core.recording import Recording
from daywell.core.spans import spans
from daywell.params.scenarios import Scenario
from daywell.recognition.context.frames import epoch_evidence, frames_at, scan_evidence
from daywell.recognition.context.guidance import likely_private
from daywell.recognition.context.sound import sound_features


def predict_context(
    committee: Any,
    instant: int,
    timezone: str,
    recordings: Mapping[str, Recording],
    sound: tuple[np.ndarray, float] | None = None,
) -> dict[str, float]:
    """The probability of each context, ``unknown`` among them.

    ``recordings`` holds the last minutes of each stream by name; those of kind ``wifi`` and ``epochs`` count.
    ``sound`` is the last seconds of one channel, and their rate in hertz.
    """
    scans = [scan_evidence(rows) for rows in recordings.values() if rows.kind == "wifi" and len(rows)]
    evidence = [epoch_evidence(name, rows) for name, rows in recordings.items() if rows.kind == "epochs" and len(rows)]
    if scans:
        evidence.append(pd.concat(scans))
    if sound is not None and len(sound[0]):
        evidence.append(spans([instant], [instant + 1], **sound_features(*sound)))
    frame = frames_at(spans([instant], [instant + 1]), evidence, timezone)
    return dict(zip(map(str, committee.classes_), committee.predict_proba(frame)[0].tolist(), strict=True))


def is_private(chances: Mapping[str, float], scenario: Scenario) -> bool:
    return bool(likely_private(pd.DataFrame([chances]), scenario)[0])
