import pytest

from daywell.core.clock import MINUTE
from tests.ingest.readers.samples import Read


@pytest.mark.parametrize(
    ("column", "on", "off"),
    [("State", "ON", "OFF"), ("status", "open", "closed"), ("value", 1, 0), ("Zustand", "an", "aus")],
)
def test_an_event_lasts_from_on_to_off(save, column, on, off):
    log = [(0, "mat", off), (1, "mat", on), (2, "pir", on), (4, "pir", on), (5, "pir", off), (6, "mat", "unavailable")]
    lines = [f"2026-01-09 22:{minute:02},{sensor},{state}" for minute, sensor, state in [*log, (41, "mat", off)]]
    read = Read(save("a.csv", "\n".join([f"time,sensor,{column}", *lines, ""])), "events")
    lengths = (read.rows.channels["end"] - read.rows.time) // MINUTE
    assert list(zip(read.rows.channels["sensor"], lengths, strict=True)) == [("mat", 40), ("pir", 0), ("pir", 1)]
    assert "1 rows whose state is neither" in read.repairs


def test_two_states_in_unknown_words_get_a_caution(save):
    read = Read(save("a.csv", "time,sensor,state\n2026-01-09 22:00,mat,på\n2026-01-09 23:00,mat,av\n"), "events")
    assert "av or på" in read.notes.cautions[0]
