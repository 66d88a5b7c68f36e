import gzip
import io
import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers.tables import text
from tests.ingest.readers.samples import START, Read, instant, seconds_since, signal_csv, wobble, zipped

ZONE = "Europe/Berlin"
TIME_FORMS = {
    "iso": lambda t: t.strftime("%Y-%m-%dT%H:%M:%S.%f"),
    "offset": lambda t: t.tz_convert("Asia/Kolkata").strftime("%Y-%m-%d %H:%M:%S.%f%z"),
    "comma": lambda t: t.strftime("%Y-%m-%d %H:%M:%S,%f"),
    "day first": lambda t: t.strftime("%d/%m/%Y %H:%M:%S.%f"),
    "dots": lambda t: t.strftime("%d.%m.%y %H:%M:%S,%f"),
    "month first": lambda t: [f"{s.month}/{s.day}/{s.year} {s.hour % 12 or 12}:{s:%M:%S.%f %p}" for s in t],
    "month name": lambda t: t.strftime("%a, %B %d, %Y %I:%M:%S.%f %p"),
    "short month": lambda t: t.strftime("%d-%b-%Y %H:%M:%S.%f"),
    "excel": lambda t: (t.tz_localize(None) - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1),
    "s": lambda t: t.as_unit("ms").asi8 / 1000,
    "ms": lambda t: t.as_unit("ms").asi8,
    "us": lambda t: t.as_unit("us").asi8,
    "ns": lambda t: t.as_unit("ns").asi8,
}
HEADERS = {
    ("time", "x", "y", "z"): 1,
    ("Timestamp", "Acc X", "Acc Y", "Acc Z"): 1,
    (" DateTime ", "X [m/s²]", "Y [m/s²]", "Z [m/s²]"): 9.80665,
    ("TIME", "x (mg)", "y (mg)", "z (mg)"): 1000,
    ("ts", "accelX_g", "accelY_g", "accelZ_g"): 1,
}


@settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    form=st.sampled_from([*TIME_FORMS, "two columns"]),
    header=st.sampled_from(list(HEADERS)),
    order=st.permutations(range(4)),
    dialect=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", ",,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Café study, week 2\n\n", "Date: 2026-03-01\nDevice;A,1\n", "# exported\n"]),
    packing=st.sampled_from([bytes, gzip.compress, lambda content: zipped({"a.csv": content})]),
    start=st.sampled_from(["2026-03-14 11:59:59", "2026-07-30 23:59:59", "2025-12-31 00:00:00"]),
    count=st.sampled_from([60, 60, 1100]),
)
def test_any_form_reads_as_the_clean_table(
    save, form, header, order, dialect, encoding, ending, title, packing, start, count
):
    times, values = pd.date_range(start, periods=count, freq="20ms", tz=ZONE), wobble(count)
    stamps = times.strftime("%H:%M:%S.%f") if form == "two columns" else TIME_FORMS[form](times)
    table = pd.DataFrame(dict(zip(header, [stamps, *(values.T * HEADERS[header]).round(6)], strict=True))).iloc[
        :, order
    ]
    if form == "two columns":
        table.insert(0, "Date", times.strftime("%d/%m/%Y"))
    lines = table.to_csv(index=False, sep=dialect[0], decimal=dialect[1]).splitlines()
    content = title + "\n".join([*lines[:5], "", dialect[0] * 3, *lines[5:]] if title else lines)
    read = Read(save("a", packing(content.replace("\n", ending).encode(encoding))), timezone=ZONE)
    np.testing.assert_array_equal(read.rows.time, times.as_unit("ns").asi8)
    np.testing.assert_allclose(read.rows.matrix().T, values, atol=1e-5)
    assert not read.repairs


@pytest.mark.parametrize("form", ["parquet", "xlsx"])
def test_parquet_and_workbooks(save, form):
    table = pd.DataFrame(
        wobble(50) * 3, columns=list("XYZ"), index=pd.date_range(START, periods=50, freq="20ms", name="Time")
    )
    content = io.BytesIO()
    if form == "parquet":
        table.to_parquet(content)
    else:
        with pd.ExcelWriter(content) as workbook:
            pd.DataFrame([["Exported for the study"]]).to_excel(workbook, sheet_name="Notes", header=False, index=False)
            table.to_excel(workbook, sheet_name="Data", startrow=2, startcol=1)
    read = Read(save("a.zip", zipped({"a": content.getvalue()})))
    np.testing.assert_allclose(seconds_since(read.rows.time), np.arange(50) / 50)
    np.testing.assert_allclose(read.rows.matrix().T, table, atol=1e-6)
    assert read.notes.format == form


def test_decimal_commas_after_a_block_of_zeros(save, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 4096)
    rows = [f"{1773493200000 + n * 20};{'0;0;0' if n < 1500 else '0,125;-1,500;2'}" for n in range(3000)]
    read = Read(save("a.csv", "\n".join(["time;x;y;z", *rows])), "gyroscope")
    assert read.rows.matrix().mean(axis=1).tolist() == [0.0625, -0.75, 1]
    assert "decimal commas" in read.warnings


@pytest.mark.parametrize(
    ("rows", "steps", "other"),
    [
        ('date,steps,km\n2026-03-14,"8,833",1.5\n2026-03-15,950,"1,234"', [8833, 950], [1.5, 1234]),
        ("date;steps;km\n2026-03-14;8.833;1,5\n2026-03-15;950;1.234", [8833, 950], [1.5, 1234]),
        ("date;steps;km\n2026-03-14;8\xa0833;1,234\n2026-03-15;950;−2 km", [8833, 950], [1.234, -2]),
        ("Date,Total Steps,km,Notes\n2026-03-14,8833,1.234,ill\n2026-03-15,950,2\n", [8833, 950], [1.234, 2]),
        ("day,measure,value\n2026-03-14,Steps,1\n2026-03-14,km,2\n2026-03-15,steps,3\n2026-03-15,km,4", [1, 3], [2, 4]),
    ],
)
def test_daily_numbers(save, rows, steps, other):
    channels = Read(save("a.csv", rows), "daily").rows.channels
    assert {name: values.tolist() for name, values in channels.items()} == {"steps": steps, "km": other}


@pytest.mark.parametrize("rows", ["date;kcal\n2026-03-14;1.833\n2026-03-15;950", 'date,kcal\n2026-03-14,"1,833"'])
def test_a_number_that_could_be_thousands_or_a_fraction_is_refused(save, rows):
    with pytest.raises(UnreadableFileError, match=r"1.833 in the column kcal"):
        Read(save("a.csv", rows))


def test_a_cell_that_is_no_number_is_missing_and_reported(save):
    read = Read(save("a.csv", "date,Resting HR (bpm)\n2026-03-14,#DIV/0!\n2026-03-15,n/a\n2026-03-16,61\nTotal,61\n"))
    np.testing.assert_array_equal(read.rows.channels["resting_hr"], [np.nan, np.nan, 61])
    assert "1 cells" in read.repairs
    assert "such as Total" in read.repairs


@pytest.mark.parametrize(
    "stamp", ["2026-03-14", "2026-03-14T00:00:00Z", "2026-03-15T02:00:00Z", "46095", "20260314", "14 März 2026"]
)
def test_a_daily_row_stays_on_its_day(save, stamp):
    rows = Read(save("a.csv", f"date,steps\n{stamp},5\n"), "daily", "America/New_York").rows
    assert rows.time.tolist() == [instant(f"2026-03-14T{22 if 'T02' in stamp else 0:02}:00-04:00")]


def test_dates_that_could_be_either_name_the_setting(save, daywell):
    path = save("a.csv", "date,steps\n03/04/2026,5\n03/07/2026,6\n")
    with pytest.raises(UnreadableFileError, match=r"03/04/2026.*sensors\.fitbit\.date_order"):
        Read(path, "daily", sensor="fitbit")
    assert json.loads(daywell("inspect", path, "--json", "--date-order", "day_first").out)["start"][:10] == "2026-04-03"


def test_the_order_of_day_and_month_is_sought_in_the_whole_file(save, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 4096)
    times = pd.date_range("2026-03-12 12:00", periods=800, freq="min")
    rows = Read(save("a.csv", "time,steps\n" + "".join(f"{time:%m/%d/%Y %H:%M},1\n" for time in times))).rows
    assert pd.Timestamp(rows.time[0]).date() == date(2026, 3, 12)


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Café"), ("cp1251", "Прогулка в парке"), ("utf-16", "散歩")])
def test_labels_that_differ_in_case_or_spaces_are_one(save, encoding, name):
    rows = [
        f"2026-03-14 0{n}:00,2026-03-14 0{n}:30,{label}"
        for n, label in enumerate([name, f" {name.upper()} ".replace(" ", "  ")])
    ]
    read = Read(save("labels.csv", "\n".join(["Start Time,End Time,Label", *rows]).encode(encoding)), "labels")
    assert read.rows.channels["activity"].tolist() == [name.lower()] * 2


def test_labels_with_one_date_run_past_midnight(save):
    rows = Read(save("a.csv", "date,start,end,activity\n2026-03-14,23:30,0:15,sleep\n")).rows
    assert (rows.time[0], rows.channels["end"][0]) == (instant("2026-03-14 23:30Z"), instant("2026-03-15 00:15Z"))


def test_events_without_an_end_last_no_time_and_those_that_end_first_are_dropped(save):
    rows = ["2026-03-14 08:00,,door,Hall", "2026-03-14 09:00,2026-03-14 08:59,bed,hall", "2026-03-14 10:00,,door,Hall"]
    read = Read(save("a.csv", "\n".join(["start,end,sensor,room", *rows])))
    np.testing.assert_array_equal(read.rows.channels["end"], read.rows.time)
    assert read.rows.channels["room"].tolist() == ["Hall", "Hall"]
    assert "1 events" in read.repairs


def test_a_table_yields_all_its_signals(save):
    rows = [f"{1773493200 + n / 10},0,0.5,1,90,0,0,{n},{70 if n == 3 else ''}" for n in range(9)]
    header = "time,ax,ay,az,Gyro X (deg/s),Gyro Y (deg/s),Gyro Z (deg/s),ECG,Heart Rate"
    found = Read(save("a.csv", "\n".join([header, *rows])), "accelerometer").kinds
    assert found["gyroscope"].channels["x"] == pytest.approx(np.pi / 2)
    assert found["ecg"].channels["value"].tolist() == list(range(9))
    assert found["epochs"].channels["heart_rate"].tolist() == [70]


def test_columns_can_be_mapped(save):
    path = save(
        "a.csv", "when,left x,left y,right x,right y\n" + "".join(f"{1773493200 + n / 9},1,0,0,1\n" for n in range(9))
    )
    with pytest.raises(UnreadableFileError, match="several sets"):
        Read(path, "accelerometer", columns={"when": "time"})
    rows = Read(path, "accelerometer", columns={"when": "time", "Right X": "x", "Right Y": "y"}).rows
    assert rows.matrix()[:, 0].tolist() == [0, 1]


@pytest.mark.parametrize("timed", [True, False])
def test_a_start_from_the_name(save, timed):
    table = pd.DataFrame(wobble(900), columns=list("xyz")).assign(
        **{"t (ms)": np.arange(900) * 1000 / 85.7} if timed else {}
    )
    rows = Read(save("2026-03-14T14-00-00.csv", table.to_csv(index=False)), "accelerometer", ZONE, rate_hz=85.7).rows
    np.testing.assert_allclose(seconds_since(rows.time), np.arange(900) / 85.7, atol=1e-6)


@pytest.mark.parametrize(("scale", "unit"), [(9.80665, "m/s2"), (1000, "mg")])
def test_an_undeclared_unit_is_told_from_gravity(save, scale, unit):
    read = Read(save("a.csv", signal_csv(1773493200 + np.arange(50) / 50, wobble(50) * scale)))
    np.testing.assert_allclose(read.rows.matrix().T, wobble(50), atol=1e-5)
    assert f"unit: {unit}" in read.repairs


def test_a_cut_off_gzip_keeps_its_whole_rows(save):
    packed = gzip.compress(signal_csv(1773493200 + np.arange(5000) / 50).encode())
    read = Read(save("a.csv.gz", packed[: len(packed) // 2]))
    assert 2000 < len(read.rows) < 3000
    np.testing.assert_allclose(read.rows.matrix().T, wobble(5000)[: len(read.rows)], atol=1e-6)
    assert "cut off" in read.repairs


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Dear colleague,\nplease find the data attached.\n", "no table|no column"),
        (bytes(range(256)) * 8, "no table"),
        ("time,x,y,z\n1773493200,0,5,0,25,1,0\n1773493201,0,5,0,25,1,5\n", "decimal commas"),
        ("time,x,z\n1773493200,0,1\n", "no column y"),
        ("time,x,y,z\n0.00,0,0,1\n0.02,0,0,1\n", "name no date"),
        ("time,x,y,z\n08:00:00,0,0,1\n08:00:01,0,0,1\n", "with its date"),
        ("time,x,y,z\n1970-01-01 00:00:01,0,0,1\n", "clock was not set"),
        ("id,time,x,y,z\n" + "a,1773493200,0,0,1\nb,1773493200,0,0,1\n" * 2, "import cohort"),
        ("sensor,time,x,y,z\nacc,1773493200,0,0,1\ngyro,1773493200,0,0,1\n", "several sensors"),
        ('time,x,y,z\n1773493200,"0,0,1\n' + "1773493201,0,0,1\n" * 5, "quotation mark"),
    ],
)
def test_what_cannot_be_read_right_is_refused_with_its_cause(save, content, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        Read(save("a.csv", content), "accelerometer", person="p01")
