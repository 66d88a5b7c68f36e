"""Tables whose columns change on the way, and what else a plain table of measures may hold."""

import numpy as np
import pandas as pd
import pytest

from daywell.core.signals.merging import merge
from tests.ingest.readers.samples import Read
from tests.measures.days import as_recording, band

ROWS = band("2025-02-10", 1).assign(battery=80).round({"heart_rate": 0})[["time", "battery", "steps", "heart_rate"]]


def text(rows, **options):
    return rows.to_csv(index=False, **options)


@pytest.mark.parametrize("later", [["time", "heart_rate", "steps"], ["steps", "light", "time", "heart_rate"]])
def test_rows_under_a_second_header_are_read_by_it(save, later):
    joined = text(ROWS[:500]) + text(ROWS.assign(light=3)[500:900][later]) + text(ROWS[900:])
    read = Read(save("a.csv", joined), "epochs")
    for name in "steps", "heart_rate":
        assert read.rows.channels[name].tolist() == ROWS[name].tolist()
    assert "header changes" in read.repairs


@pytest.mark.parametrize(("first", "last"), [(600, 900), (20, 1400), (700, 701)])
def test_rows_that_lack_an_inner_cell_are_never_read_as_other_columns(save, first, last):
    short = text(ROWS[first:last].drop(columns="battery"), header=False)
    read = Read(save("a.csv", text(ROWS[:first]) + short + text(ROWS[last:], header=False)), "epochs")
    assert read.rows.channels["steps"].tolist() == ROWS.steps.drop(range(first, last)).tolist()
    assert "shorter than the header" in read.repairs


def test_rows_that_lack_their_last_cell_are_read(save):
    short = text(ROWS[600:900].drop(columns="heart_rate"), header=False)
    read = Read(save("a.csv", text(ROWS[:600]) + short + text(ROWS[900:], header=False)), "epochs")
    assert read.rows.channels["steps"].tolist() == ROWS.steps.tolist()


@pytest.mark.parametrize("column", ["Quelle", "recorded_by", "sensor"])
def test_two_sources_count_once_whatever_their_column_is_called(save, column):
    both = pd.concat([ROWS.assign(**{column: "a"}), ROWS.assign(time=ROWS.time + pd.Timedelta("9s"), **{column: "b"})])
    assert np.nansum(Read(save("a.csv", text(both)), "epochs").rows.channels["steps"]) == ROWS.steps.sum()


def test_two_files_that_count_the_same_hours_count_once():
    phone = ROWS.assign(time=ROWS.time + pd.Timedelta("9s"), steps=ROWS.steps // 2)
    hours = ROWS.set_index("time").steps.resample("h").sum().reset_index()
    whole, gapped = ROWS.steps.sum(), ROWS.drop(range(700, 820))
    for files, total in [
        ((ROWS, phone), whole),
        ((ROWS, hours), whole),
        ((ROWS[:700], ROWS[700:]), whole),
        ((gapped, phone), gapped.steps.sum() + phone.steps[700:820].sum()),
    ]:
        assert np.nansum(merge(list(map(as_recording, files))).channels["steps"]) == total


@pytest.mark.parametrize(
    ("table", "right"),
    [
        ("date,Sleep hours\n2025-02-11,2.5", {"sleep_minutes": 150}),
        ("date,sleep_minutes\n2025-02-11,6.5", {"sleep_minutes": 390}),
        ("date,Total sleep\n2025-02-11,24000", {"sleep_minutes": 400}),
        ("date,sleep_minutes\n2025-02-11,PT6H5M", {"sleep_minutes": 365}),
        ("start,end,sleep_minutes\n2025-02-10 22:00,2025-02-11 06:00,430", {"sleep_minutes": 430}),
        (
            "Datum;Systolisch;Diastolisch;Puls\n11.02.2025;182;95;71",
            {"systolic": 182, "diastolic": 95, "heart_rate": 71},
        ),
        ("Measured on,BP\n2025/02/11 08:00,182/95/71", {"systolic": 182, "diastolic": 95}),
        ("date,hrv_rmssd\n2025-02-11,0.042", {"hrv_rmssd": 42}),
        ("date,Glukose\n2025-02-10,99\n2025-02-11,Niedrig", {"glucose": 40}),
        (
            "date,steps\n" + "".join(f"2025-02-{day:02},{90_000 + 4321 * day}\n" for day in range(1, 12)),
            {"steps": 4321},
        ),
        ("date,steps\n" + "".join(f"2025-02-{day:02},{300 * day}\n" for day in range(1, 12)), {"steps": 3300}),
    ],
)
def test_a_daily_table_as_people_keep_one(save, table, right):
    rows = Read(save("a.csv", table + "\n"), "daily").rows
    assert str(pd.Timestamp(rows.time[-1]).date()) == "2025-02-11"
    assert {name: values[-1] for name, values in rows.channels.items()} == pytest.approx(right)
