"""A simulated wrist recording at 100 Hz, as a GENEActiv file: the one format that every peer reads."""

import numpy as np
import pandas as pd

_PAGE, _HOUR = 300, 360_000
_SECTIONS = {
    "Device Identity": {
        "Device Unique Serial Code": "000000",
        "Device Type": "GENEActiv",
        "Device Model": "1.2",
        "Device Firmware Version": "simulated",
        "Calibration Date": "2026-01-01 00:00:00:000",
    },
    "Device Capabilities": {
        "Accelerometer Range": "-8 to 8",
        "Accelerometer Resolution": "0.0039",
        "Accelerometer Units": "g",
        "Light Meter Range": "0 to 20000",
        "Light Meter Resolution": "3 to 48",
        "Light Meter Units": "lux",
        "Temperature Sensor Range": "0 to 70",
        "Temperature Sensor Resolution": "0.1",
        "Temperature Sensor Units": "deg. C",
    },
    "Configuration Info": {
        "Measurement Frequency": "100 Hz",
        "Measurement Period": "240 Hours",
        "Start Time": "2026-01-05 00:00:00:000",
        "Time Zone": "GMT +00:00",
    },
    "Trial Info": dict.fromkeys(
        (
            *("Study Centre", "Study Code", "Investigator ID", "Exercise Type", "Config Operator ID", "Config Time"),
            *("Config Notes", "Extract Operator ID", "Extract Time", "Extract Notes"),
        ),
        "",
    ),
    "Subject Info": dict.fromkeys(
        (
            *("Device Location Code", "Subject Code", "Date of Birth", "Sex", "Height", "Weight"),
            *("Handedness Code", "Subject Notes"),
        ),
        "",
    ),
    "Calibration Data": {
        **{f"{axis} {name}": value for axis in "xyz" for name, value in (("gain", 25600), ("offset", 0))},
        "Volts": 54,
        "Lux": 997,
    },
}


def write_geneactiv(path, days):
    """Asleep from 23:00 to 07:00, and a brisk walk from 10:00 to 11:00."""
    path.parent.mkdir(parents=True, exist_ok=True)
    rng, pages = np.random.default_rng(0), days * 24 * _HOUR // _PAGE
    stamps = pd.date_range("2026-01-05", periods=pages, freq="3s").strftime("%Y-%m-%d %H:%M:%S:000")
    with path.open("w", newline="\r\n") as file:
        for title, fields in (_SECTIONS | {"Memory Status": {"Number of Pages": pages}}).items():
            file.write("\n".join([title, *(f"{name}:{value}" for name, value in fields.items()), "\n"]))
        for hour in range(days * 24):
            counts = np.round(_hour(hour % 24, rng) * 256).astype(np.int64) & 0xFFF
            words = (counts[:, 0] << 36 | counts[:, 1] << 24 | counts[:, 2] << 12).astype(">u8")
            text = words.view(np.uint8).reshape(-1, 8)[:, 2:].tobytes().hex().upper()
            for place in range(_HOUR // _PAGE):
                page = hour * _HOUR // _PAGE + place
                file.write(
                    f"Recorded Data\nDevice Unique Serial Code:000000\nSequence Number:{page}\n"
                    f"Page Time:{stamps[page]}\nUnassigned:\nTemperature:32.0\nBattery voltage:4.0000\n"
                    f"Device Status:Recording\nMeasurement Frequency:100.0\n{text[place * 3600 : (place + 1) * 3600]}\n"
                )


def _hour(hour, rng):
    asleep = hour < 7 or hour == 23
    postures = rng.normal(size=(3 if asleep else 120, 3))
    gravity = np.repeat(postures / np.linalg.norm(postures, axis=1, keepdims=True), _HOUR // len(postures), axis=0)
    stride = 0.6 * np.sin(2 * np.pi * 1.9 * np.arange(_HOUR) / 100)[:, None] * (hour == 10)
    return gravity * (1 + stride) + rng.standard_normal((_HOUR, 3), np.float32) * (0.004 if asleep else 0.03)
