import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from daywell.core.spans import shared_time, spans, union, without

TABLES = st.lists(st.tuples(st.integers(0, 50), st.integers(0, 10)), max_size=6).map(
    lambda rows: spans([start for start, _ in rows], [start + length for start, length in rows])
)


def ticks(rows):
    return [tick for start, end in zip(rows.start, rows.end, strict=True) for tick in range(start, end)]


@given(TABLES, TABLES)
def test_spans_behave_as_sets_of_instants(one, other):
    assert ticks(union(one, other)) == sorted({*ticks(one), *ticks(other)})
    assert ticks(without(union(one), other)) == sorted(set(ticks(one)) - set(ticks(other)))
    expected = [len(set(ticks(one)) & set(range(start, end))) for start, end in other.to_numpy()]
    assert np.array_equal(shared_time(union(one), other.start, other.end), expected)
