"""Small files in each format, written from the formats' descriptions, and a way to read them back."""

import io
import json
import struct
import zipfile
from datetime import datetime, timedelta
from functools import reduce
from operator import xor

import numpy as np
import pandas as pd

from daywell.core.clock import SECOND
from daywell.core.recording import concatenate
from daywell.ingest import readers
from daywell.ingest.readers.request import Notes, ReadOptions

START = datetime(2026, 3, 14, 13, 0)


def instant(text):
    return pd.Timestamp(text).value


class Read:
    """Everything that one file gave, by kind."""

    def __init__(self, path, kind=None, timezone="UTC", **options):
        self.notes = Notes()
        chunks = list(readers.read(path, ReadOptions(kind, timezone, **options), self.notes))
        self.kinds = {
            name: concatenate([chunk for chunk in chunks if chunk.kind == name])
            for name in dict.fromkeys(chunk.kind for chunk in chunks)
        }
        self.rows = self.kinds.get(kind) or min(self.kinds.values(), key=lambda rows: rows.kind == "epochs")
        self.repairs, self.warnings = "; ".join(self.notes.repairs), "; ".join(self.notes.warnings)


def wobble(count, seed=0):
    """Acceleration in g, with one row for each sample."""
    return np.random.default_rng(seed).normal([0, 0, 1], 0.1, (count, 3)).round(3)


def signal_csv(times, values=None, header="time,x,y,z"):
    values = wobble(len(times)) if values is None else values
    return "\n".join([header, *(f"{time},{x},{y},{z}" for time, (x, y, z) in zip(times, values, strict=True)), ""])


def seconds_since(time, start=START):
    return (time - pd.Timestamp(start).value) / SECOND


def zipped(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return packed.getvalue()


def cwa(counts, start=START, true_hz=100.0, jumps=None):
    """An AX3 at a nominal 100 Hz. ``counts`` are 256ths of a g; ``jumps`` moves the clock from a sector on."""
    sectors, moved = [b"MD\xfc\x03".ljust(1024, b"\0")], 0
    for number, rows in enumerate(counts.reshape(-1, 120, 3)):
        moved += (jumps or {}).get(number, 0)
        at = start + timedelta(seconds=number * 120 / true_hz + moved)
        stamp = (at.year - 2000) << 26 | at.month << 22 | at.day << 17 | at.hour << 12 | at.minute << 6 | at.second
        fraction = int(at.microsecond * 32768 / 1e6)
        head = (b"AX", 508, 0x8000 | fraction, 0, number, stamp, 0, 256, 0, 0, 0x4A, 0x30, -(fraction * 100 >> 15), 120)
        words = (rows[:, 0] & 0x3FF) | (rows[:, 1] & 0x3FF) << 10 | (rows[:, 2] & 0x3FF) << 20
        body = struct.pack("<2sHHIIIHHBBBBhH", *head) + words.astype("<u4").tobytes()
        sectors.append(body + struct.pack("<H", -int(np.frombuffer(body, "<u2").sum()) & 0xFFFF))
    return b"".join(sectors)


def geneactiv_bin(counts, start=START, rate_hz=100.0, page_s=3.0):
    """``counts`` are 256ths of a g. The clock is at UTC+01:00."""
    axes = "".join(f"{axis} gain:25600\r\n{axis} offset:0\r\n" for axis in "xyz")
    text = [f"Device Identity\r\nDevice Type:GENEActiv\r\nTime Zone:GMT +01:00\r\n{axes}Volts:300\r\nLux:800\r\n\r\n"]
    for number, rows in enumerate(counts.reshape(-1, 300, 3)):
        at = start + timedelta(seconds=number * page_s)
        digits = "".join(f"{x & 0xFFF:03X}{y & 0xFFF:03X}{z & 0xFFF:03X}000" for x, y, z in rows.tolist())
        text.append(
            f"Recorded Data\r\nSequence Number:{number}\r\nPage Time:{at:%Y-%m-%d %H:%M:%S}:{at.microsecond // 1000:03}"
            f"\r\nUnassigned:\r\nTemperature:30.5\r\nMeasurement Frequency:{rate_hz}\r\n{digits}\r\n"
        )
    return "".join(text).encode()


GT3X_INFO = (
    "Serial Number: MOS1A\r\nSample Rate: 30\r\nTimeZone: 00:00:00\r\n"
    f"Start Date: {(START - datetime(1, 1, 1)) // timedelta(microseconds=1) * 10}\r\n"
)


def gt3x_record(kind, second, payload):
    body = struct.pack("<BBIH", 0x1E, kind, pd.Timestamp(START).value // SECOND + second, len(payload)) + payload
    return body + bytes([~reduce(xor, body) & 0xFF])


def gt3x_log(counts):
    """Packed records at 30 Hz. ``counts`` are 256ths of a g."""
    digits = (
        "".join(f"{y & 0xFFF:03x}{x & 0xFFF:03x}{z & 0xFFF:03x}" for x, y, z in rows)
        for rows in counts.reshape(-1, 30, 3)
    )
    return b"".join(gt3x_record(0, second, bytes.fromhex(text)) for second, text in enumerate(digits))


def edf(seconds=4):
    import edfio

    time = np.arange(seconds * 100) / 100
    signals = [
        edfio.EdfSignal(np.sin(time), 100, label="ECG II", physical_dimension="mV"),
        *(
            edfio.EdfSignal(wobble(seconds * 25)[:, 2 - n] * 1000, 25, label=f"Acc {axis}", physical_dimension="mg")
            for n, axis in enumerate("ZYX")
        ),
        edfio.EdfSignal(np.full(seconds, 97.0), 1, label="SpO2", physical_range=(0, 100)),
    ]
    written = io.BytesIO()
    edfio.Edf(signals, recording=edfio.Recording(startdate=START.date()), starttime=START.time(), annotations=()).write(
        written
    )
    return written.getvalue()


def apple_record(kind, start, end, value, source="Watch", unit=""):
    name = "HKCategoryTypeIdentifier" if kind == "SleepAnalysis" else "HKQuantityTypeIdentifier"
    dates = f'startDate="2026-03-{start}:00 +0100" endDate="2026-03-{end}:00 +0100"'
    return f'<Record type="{name}{kind}" sourceName="{source}" unit="{unit}" {dates} value="{value}"/>\n'


APPLE = (
    '<?xml version="1.0"?>\n<!DOCTYPE HealthData [\n<!ELEMENT HealthData (Record*)>\n]>\n<HealthData>\n'
    + apple_record("StepCount", "14 09:00", "14 09:10", 700, "Phone")
    + apple_record("StepCount", "14 09:01", "14 09:09", 800)
    + apple_record("StepCount", "14 15:00", "14 15:10", 50, "Phone")
    + apple_record("RestingHeartRate", "14 00:01", "14 23:50", 58)
    + apple_record("OxygenSaturation", "14 03:00", "14 03:00", 0.97)
    + apple_record("HeartRate", "14 09:05", "14 09:05", 90)
    + apple_record("SleepAnalysis", "13 22:30", "14 07:00", "HKCategoryValueSleepAnalysisInBed")
    + apple_record("SleepAnalysis", "13 23:00", "13 23:45", "HKCategoryValueSleepAnalysisAsleepCore")
    + apple_record("SleepAnalysis", "13 23:30", "14 06:00", "HKCategoryValueSleepAnalysisAsleepUnspecified", "App")
    + "</HealthData>\n"
)
_SECOND = pd.Timestamp(START).value // SECOND
EMPATICA = {
    "ACC.csv": f"{_SECOND}.000000, {_SECOND}.000000, {_SECOND}.000000\n32.000000, 32.000000, 32.000000\n"
    + "-2,16,64\n2,16,62\n" * 32,
    "BVP.csv": f"{_SECOND}.00\n64.000000\n" + "-1.5\n2.5\n" * 64,
    "HR.csv": f"{_SECOND + 10}.000000\n1.000000\n" + "70.00\n72.00\n",
    "TEMP.csv": f"{_SECOND}.000000\n4.000000\n" + "33.5\n" * 8,
    "EDA.csv": f"{_SECOND}.000000\n4.000000\n" + "0.25\n" * 8,
    "IBI.csv": f"{_SECOND}.000000, IBI\n1.5,0.8\n",
    "tags.csv": "",
    "info.txt": "The .csv files in this archive are in the following format.\n",
}
PHYPHOX = {
    "Raw Data.csv": '"Time (s)","Acceleration x (m/s^2)","Acceleration y (m/s^2)","Acceleration z (m/s^2)",'
    '"Absolute acceleration (m/s^2)"\n' + "".join(f"{n / 10:E},{n}.0E-2,0.0E0,9.80665E0,9.8E0\n" for n in range(20)),
    "meta/time.csv": '"event","experiment time","system time","system time text"\n'
    f'"START",0.000000000E0,{_SECOND}.000,""\n'
    f'"PAUSE",1.0E0,{_SECOND + 1}.000,""\n"START",1.0E0,{_SECOND + 60}.000,""\n',
    "meta/device.csv": '"property","value"\n"version","1.1.16"\n',
}


def _logged(z, y, x):
    rows = (f"{_SECOND * SECOND + n * 10**7},{n / 100},{z},{y},{x}\n" for n in range(30))
    return "time,seconds_elapsed,z,y,x\n" + "".join(rows)


SENSOR_LOGGER = {
    "Accelerometer.csv": _logged(0, 0, 0.980665),
    "Gravity.csv": _logged(-9.80665, 0, 0),
    "Gyroscope.csv": _logged(0.3, 0.2, 0.1),
    "Magnetometer.csv": _logged(40, 20, 10),
    "Metadata.csv": "version,device name,recording time,platform\n3,iPhone,2026-03-14_13-00-00,ios\n",
}
FITBIT = {
    "Fitbit/steps-2026-03-14.json": json.dumps(
        [{"dateTime": f"03/14/26 13:0{n}:00", "value": f"{n}0"} for n in (1, 2)]
    ),
    "Fitbit/heart_rate-2026-03-14.json": json.dumps(
        [{"dateTime": f"03/14/26 13:05:{n}0", "value": {"bpm": 60 + n, "confidence": 2}} for n in (1, 3)]
    ),
    "Fitbit/resting_heart_rate-2026-03-14.json": json.dumps(
        [{"dateTime": f"03/{day}/26 00:00:00", "value": {"value": rate}} for day, rate in ((14, 57.5), (15, 0.0))]
    ),
    "Fitbit/sleep-2026-03-14.json": json.dumps(
        [{"logId": log, "dateOfSleep": "2026-03-14", "minutesAsleep": n} for log, n in ((1, 400), (2, 30), (1, 400))]
    ),
    "Fitbit/Daily SpO2 - 2026-03-14.csv": "timestamp,average_value,lower_bound,upper_bound\n"
    "2026-03-14T00:00:00Z,96,93,99\n",
    "Fitbit/badges.csv": "date,value\n2026-03-14,5000\n",
}
FITBIT_WEBSITE = (
    'Activities\nDate,Calories Burned,Steps\n"2026-03-14","2,345","8,833"\n\n'
    "Sleep\nStart Time,End Time,Minutes Asleep\n"
    '"2026-03-13 11:12PM","2026-03-14 7:11AM","420"\n"2026-03-14 2:00PM","2026-03-14 2:40PM","35"\n\n'
)
GCDC = (
    ";Title, http://www.gcdataconcepts.com, X16-1D, ADXL345\n;Version, 1110, SN:CCDC1\n"
    ";Start_time, 2026-03-14, 13:00:00.500\n;SampleRate, 50,Hz\n;Headers, time,Ax,Ay,Az\n"
    + "".join(f"{n / 50:.3f},{n},512,-2048\n" for n in range(20))
    + ";shutdown: switched off\n"
)
GENEACTIV_CSV = (
    "Device Type,GENEActiv\nDevice Model,1.1\nTime Zone,GMT +01\n"
    + "\n" * 97
    + "".join(f"2026-03-14 13:00:00:{n * 20:03},0.{n:02},-0.5,0.9,12,0,28.5\n" for n in range(20))
)
ACTILIFE_EPOCHS = (
    "------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.4 date format dd/MM/yyyy Filter Normal ---\n"
    "Serial Number: NEO1\nStart Time 13:00:00\nStart Date 04/03/2026\nEpoch Period (hh:mm:ss) 00:01:00\n"
    + "-\n" * 5
    + "Axis1,Axis2,Axis3,Steps\n120,30,40,5\n0,0,0,0\n"
)
