"""Falls, as they happen."""

import time
from collections.abc import Mapping

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.params import Params
from daywell.recognition.emergencies.falls import detect_falls, fall_placement
from daywell.recognition.emergencies.impacts import AFTER_S, BEFORE_S

_SILENT_S = 10


def watching_sensors(params: Params) -> dict[str, str]:
    """The accelerometers that can tell a fall, each with its placement."""
    return {
        name: placement
        for name, sensor in params.sensors.items()
        if sensor.kind == "accelerometer" and (placement := fall_placement(name, sensor))
    }


class FallWatch:
    """Judges an impact once enough has followed it, or once its sensor has fallen silent: it may have broken."""

    def __init__(self) -> None:
        self._unconfirmed: dict[str, tuple[list[int], float]] = {}

    def falls(self, params: Params, tail: Mapping[str, Recording], new: Mapping[str, Recording]) -> list[int]:
        """The instants of the falls that the new rows complete."""
        found = []
        for name, placement in watching_sensors(params).items():
            if name not in new:
                continue
            first, last = new[name].time[0] - (AFTER_S + 1) * SECOND, new[name].time[-1] + BEFORE_S * SECOND
            around = tail[name].between(first - BEFORE_S * SECOND, last + AFTER_S * SECOND)
            times = [fall.time for fall in detect_falls(around, placement) if first <= fall.time <= last]
            complete = tail[name].time[-1] - AFTER_S * SECOND
            found += [instant for instant in times if instant <= complete]
            # After a gap, nothing more will be learnt about an earlier impact.
            found += [instant for instant in self._unconfirmed.pop(name, ([], 0))[0] if instant < first]
            self._unconfirmed[name] = [instant for instant in times if instant > complete], time.monotonic()
        return found

    def falls_before_silence(self) -> list[int]:
        silent = [name for name, (_, heard) in self._unconfirmed.items() if time.monotonic() - heard > _SILENT_S]
        return [instant for name in silent for instant in self._unconfirmed.pop(name)[0]]
