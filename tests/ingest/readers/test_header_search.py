"""Plain tables take a shorter way to their header, which must end where the long one does."""

from hypothesis import given
from hypothesis import strategies as st

from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes
from daywell.ingest.readers.tables.table import find_layout
from daywell.ingest.readers.tables.text import text_table

FIRST_ROWS = st.lists(st.sampled_from(["time", "x", "y", "[g]", "note", "# a", "", "1"]), max_size=5)


@given(first=FIRST_ROWS, width=st.integers(1, 4), count=st.sampled_from([2, 30, 31, 32, 100]))
def test_a_sign_before_the_numbers_does_not_move_the_header(first, width, count):
    assert find_layout([first, *[["1"] * width] * count]) == find_layout([first, *[["-1"] * width] * count])


@given(
    cells=st.lists(st.lists(st.sampled_from(["1", "-2.5", ""]), max_size=4), max_size=8),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_quotes_around_a_name_do_not_change_the_rows(tmp_path_factory, cells, end):
    def read(header):
        path = tmp_path_factory.mktemp("table") / "a.csv"
        path.write_bytes(end.join([header, *map(",".join, cells), ""]).encode())
        table = text_table(File.on_disk(path), Notes())
        return table.header, table.sample

    assert read("time,x,y") == read('"time",x,y')
