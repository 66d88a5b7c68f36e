import numpy as np
import pandas as pd
import pytest

from daywell.core.clock import SECOND
from daywell.ingest.readers.tables import text
from tests.ingest.readers.samples import Read, instant, signal_csv, wobble

LONDON = "Europe/London"
MILLIS = 1773493200000 + np.arange(12_000) * 20


@pytest.fixture(params=[1 << 22, 100_000], ids=["one chunk", "several"], autouse=True)
def _block_size(request, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_BYTES", request.param)


@pytest.mark.parametrize("night", ["2026-03-29", "2026-10-25"])
@pytest.mark.parametrize("clock", ["local", "straight", "local as utc"])
def test_no_sample_is_lost_or_doubled_when_the_clocks_change(save, night, clock):
    times = pd.date_range(pd.Timestamp(f"{night} 01:00Z") - pd.Timedelta("65min"), periods=15_600, freq="500ms")
    shown = times.tz_convert(LONDON).tz_localize(None)
    shown = shown[0] + (times - times[0]) if clock == "straight" else shown
    stamps = np.char.add(np.datetime_as_string(shown.to_numpy()), "Z" if clock == "local as utc" else "")
    read = Read(save("a.csv", signal_csv(stamps)), timezone=LONDON, utc_is_local=clock == "local as utc")
    np.testing.assert_array_equal(read.rows.time, times.as_unit("ns").asi8)
    assert not read.repairs


@pytest.mark.parametrize("step", ["1min", "1h"])
@pytest.mark.parametrize("direction", [1, -1])
def test_epochs_keep_both_passes_of_the_repeated_hour(save, step, direction):
    times = pd.date_range("2026-10-24 22:00Z", "2026-10-25 05:00Z", freq=step)[::direction]
    rows = "".join(f"{time:%Y-%m-%d %H:%M},1\n" for time in times.tz_convert(LONDON))
    np.testing.assert_array_equal(
        Read(save("a.csv", "time,steps\n" + rows), timezone=LONDON).rows.time, times.as_unit("ns").asi8
    )


def test_a_label_that_ends_in_the_second_pass(save):
    rows = Read(save("a.csv", "start,end,activity\n2026-10-25 01:50,2026-10-25 01:10,lying\n"), timezone=LONDON).rows
    assert (rows.time[0], rows.channels["end"][0]) == (instant("2026-10-25 00:50Z"), instant("2026-10-25 01:10Z"))


def test_whole_seconds_are_spread_even_where_they_are_partly_filled(save):
    millis = np.delete(MILLIS, np.s_[5010:5530])[20:-15]
    read = Read(save("a.csv", signal_csv(millis // 1000, np.tile([0, 0, 1], (len(millis), 1)))))
    np.testing.assert_array_equal(read.rows.time, millis * 10**6)
    assert not read.repairs


def test_whole_seconds_at_a_rate_that_is_no_whole_number(save):
    seconds = 1773493200 + np.arange(12_000) / 85.7
    np.testing.assert_allclose(
        Read(save("a.csv", signal_csv(seconds.astype(int)))).rows.time / SECOND, seconds, atol=0.012, rtol=0
    )


@pytest.mark.parametrize(
    "order",
    [
        np.repeat(np.arange(12_000), 2),
        np.r_[0:7000, 6000:12_000],
        np.r_[0:12_000, 0:12_000],
        np.r_[6000:12_000, 0:6000],
        np.r_[0:50, 51, 50, 52:12_000],
        np.arange(12_000)[::-1],
        np.random.default_rng(0).permutation(12_000),
    ],
    ids=["each twice", "part resent", "all twice", "halves swapped", "neighbours swapped", "reversed", "shuffled"],
)
def test_rows_twice_or_out_of_order_give_each_sample_once(save, order):
    rows = Read(save("a.csv", signal_csv(MILLIS[order], wobble(12_000)[order]))).rows
    rows = rows[np.argsort(rows.time)]
    np.testing.assert_array_equal(rows.time, MILLIS * 10**6)
    np.testing.assert_allclose(rows.matrix().T, wobble(12_000), atol=1e-6)


def test_a_clock_set_back_never_mixes_two_stretches(save):
    read = Read(save("a.csv", signal_csv(np.r_[MILLIS[:8000], MILLIS[8000:] - 30_010])))
    np.testing.assert_allclose(read.rows.matrix().T, np.delete(wobble(12_000), np.s_[8000:9500], axis=0), atol=1e-6)
    assert "runs backwards by 30 s" in read.repairs


def test_a_repeated_stamp_with_other_values_keeps_its_sample(save):
    millis = MILLIS.copy()
    millis[100] = millis[99]
    np.testing.assert_array_equal(Read(save("a.csv", signal_csv(millis))).rows.time, MILLIS * 10**6)


@pytest.mark.parametrize("row", [0, 5000, 11_999])
@pytest.mark.parametrize("days", [-20_526, -3652, 1.5, 365, 26_663])
def test_one_wild_stamp_costs_one_sample(save, row, days):
    millis = MILLIS.copy()
    millis[row] += int(days * 86_400_000)
    read = Read(save("a.csv", signal_csv(millis)))
    np.testing.assert_array_equal(read.rows.time, np.delete(MILLIS, row) * 10**6)
    assert "dropped 1 rows" in read.repairs


@pytest.mark.parametrize("row", [0, 5, 9])
@pytest.mark.parametrize("year", ["1970", "2016", "2025", "2099", "0226", "9999"])
def test_a_wrong_year_in_a_daily_table_is_dropped(save, row, year):
    dates = [f"{year if number == row else 2026}-03-1{number}" for number in range(10)]
    read = Read(save("a.csv", "date,steps\n" + "".join(f"{day},{n}\n" for n, day in enumerate(dates))))
    assert read.rows.channels["steps"].tolist() == [number for number in range(10) if number != row]
    assert read.repairs


def test_two_waves_of_a_study_years_apart_are_both_kept(save):
    dates = [f"{year}-03-1{number}" for year in (2021, 2026) for number in range(7)]
    assert len(Read(save("a.csv", "date,steps\n" + "".join(f"{day},1\n" for day in dates))).rows) == 14
