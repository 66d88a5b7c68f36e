"""Small files of actigraphs, homes and phones, written from their formats. All begin on 2 May 2025 at 10:00."""

import io
import sqlite3
import struct

import fastavro
from fitdecode.utils import compute_crc

START_S = 1_746_180_000
COUNTS = [0, 120, 35, 0, 900, 4, 0, 0, 61, 7]


def agd():
    database = sqlite3.connect(":memory:")
    database.execute("PRAGMA page_size = 512")
    database.execute("CREATE TABLE settings (settingID INTEGER, settingName TEXT, settingValue TEXT)")
    database.execute("CREATE TABLE data (dataTimestamp INTEGER, axis1 REAL, steps REAL, inclineOff REAL)")
    ticks = [(62_135_596_800 + START_S + 30 * row) * 10**7 for row in range(len(COUNTS))]
    database.executemany("INSERT INTO data VALUES (?, ?, 2, 0)", zip(ticks, COUNTS, strict=True))
    database.commit()
    content = database.serialize()
    database.close()
    return content


def actilife(mode, following):
    return (
        "--- Data File Created By ActiGraph GT3X ActiLife v6 date format M/d/yyyy ---\nSerial Number: A1\n"
        "Start Time 10:00:00\nStart Date 5/2/2025\nEpoch Period (hh:mm:ss) 00:00:30\n-\n-\n-\n"
        f"Current Battery Voltage: 4.1     Mode = {mode}\n-\n" + "".join(f"{count},{following}\n" for count in COUNTS)
    )


def actiware(header="Zeile;Datum;Zeit;Status „Nicht am Handgelenk“;Aktivität;Weißes Licht;Schlaf/Wach;Intervallstatus"):
    rows = (
        f"{row + 1};02.05.2025;10:0{row // 2}:{row % 2 * 3}0;{int(row == 0)};{count};1,5;{int(count > 40)};"
        f"{'RUHE' if row > 5 else 'AKTIV'}\n"
        for row, count in enumerate(COUNTS)
    )
    return (
        f"Actiware-Exportdatei\n\nZeile;Datum;Zeit;Markierung\n1;02.05.2025;10:01:00;x\n\n{header}\n\n{''.join(rows)}"
    )


def fit(totals, began=0):
    """``totals`` has the seconds after the start, the activity (1 running, 6 walking) and its steps since midnight.

    The device's midnight is ``began`` seconds before the start.
    """
    start = START_S - 631_065_600
    body = struct.pack("<BBBHB6B", 0x40, 0, 0, 103, 2, 253, 4, 0x86, 0, 4, 0x86)
    body += struct.pack("<BII", 0, start, start - 36_000 + began)
    body += struct.pack("<BBBHB9B", 0x41, 0, 0, 55, 3, 26, 2, 0x84, 5, 1, 0, 3, 4, 0x86)
    body += b"".join(struct.pack("<BHBI", 1, (start + after) & 0xFFFF, *rest) for after, *rest in totals)
    content = struct.pack("<BBHI4s", 12, 16, 100, len(body), b".FIT") + body
    return content + struct.pack("<H", compute_crc(content))


def embraceplus():
    def schema(name, value):
        if isinstance(value, dict):
            fields = [{"name": key, "type": schema(name + key, each)} for key, each in value.items()]
            return {"type": "record", "name": name, "fields": fields}
        return {"type": "array", "items": "long"} if isinstance(value, list) else "long"

    start = {"timestampStart": START_S * 10**6}
    ranges = {"physicalMin": -8, "physicalMax": 8, "digitalMin": -2048, "digitalMax": 2048}
    axes = {"x": [64] * 64, "y": [0] * 64, "z": [-256] * 64}
    record = {
        "rawData": {
            "accelerometer": start | {"samplingFrequency": 32, "imuParams": ranges} | axes,
            "steps": start | {"samplingFrequency": 1, "values": [2, 1]},
            "temperature": start | {"samplingFrequency": 1, "values": [31, 32]},
        }
    }
    fastavro.writer(packed := io.BytesIO(), schema("Recording", record), [record], sync_marker=bytes(16))
    return packed.getvalue()


_LISTED = ",".join(map(str, COUNTS))
EPOCHS = {
    "a.agd": agd(),
    "mode.csv": actilife(13, "8,9,2"),
    "a.AWD": "P1\r\n02-May-2025\r\n10:00\r\n 2 \r\n40\r\nV1\r\nF\r\n" + "".join(f"{n} , 0,50 M\r\n" for n in COUNTS),
    "a.mtn": "<motionfile><property><name>=StartTime</name><content>2025-05-02 10:00:00</content></property><channel>"
    f'<name>motion</name><epoch>30</epoch><offset>0</offset><data encoding="text">{_LISTED},\n</data></channel>',
    "actiware.csv": actiware(),
}
_DAYS = 25569 + START_S / 86400
FILES = EPOCHS | {
    "events.txt": '"Time","DataCount (samples)","Interval (s)","ActivityCode (0=sedentary, 4=non-wear)",'
    '"CumulativeStepCount","Activity Score (MET.h)"\n'
    + "".join(
        f"{_DAYS + after / 86400:.10f},0,{seconds},{code},{strides},0\n"
        for after, seconds, code, strides in [
            (0, 58, 0, 0),
            (58, 1, 2, 1),
            (59, 2, 2, 2),
            (61, 119, 1, 2),
            (180, 60, 4, 2),
        ]
    ),
    "a.fit": fit([(120, 6, 100), (180, 1, 30), (240, 6, 150)]),
    "a.avro": embraceplus(),
    "polar.csv": "Phone timestamp;sensor timestamp [ns];ecg [uV]\n"
    + "".join(f"2025-05-02T10:00:00.400;{(START_S - 946_684_800) * 10**9 + n * 10**7};{n % 7}\n" for n in range(40)),
    "history.csv": "entity_id,state,last_changed\n"
    + "".join(
        f"{entity},{state},2025-05-02T10:{minute:02}:00.000Z\n"
        for entity, states in {
            "binary_sensor.study_motion": {0: "off", 1: "on", 2: "on", 3: "off", 7: "on", 9: "unavailable", 20: "off"},
            "binary_sensor.back_door_contact": {4: "on", 5: "off"},
            "sensor.study_temperature": {0: "21.5"},
        }.items()
        for minute, state in states.items()
    ),
}
