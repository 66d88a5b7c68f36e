"""Small tables with every type of column that a study stores, and with gaps."""

import pyarrow as pa
from hypothesis import strategies as st

from daywell.storage.data_set import COUNT, DAY, FLAG, NUMBER, TEXT, TIME

_VALUES = {
    TEXT: st.text(' a,"\n\rü', max_size=4),
    NUMBER: st.floats(-1e300, 1e300) | st.floats(-2, 2) | st.just(float("nan")),
    COUNT: st.integers(-(2**40), 2**40),
    FLAG: st.booleans(),
    DAY: st.dates(),
    pa.timestamp("s"): st.integers(0, 2**32),
    TIME: st.builds(
        lambda instant, unit: instant // unit * unit, st.integers(0, 2**61), st.sampled_from([1, 10**3, 10**6, 10**9])
    ),
}


@st.composite
def tables(draw):
    rows, kinds = draw(st.integers(0, 4)), draw(st.lists(st.sampled_from(list(_VALUES)), min_size=1, max_size=8))
    columns = [draw(st.lists(st.none() | _VALUES[kind], min_size=rows, max_size=rows)) for kind in kinds]
    table = pa.table({f"c{place}": pa.array(columns[place], kind) for place, kind in enumerate(kinds)})
    return pa.concat_tables([table] * draw(st.integers(1, 2)))
