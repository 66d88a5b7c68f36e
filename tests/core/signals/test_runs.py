import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from daywell.core.signals.runs import median


@given(st.lists(st.integers(-(10**15), 10**15), min_size=1) | st.lists(st.floats(-1e12, 1e12), min_size=1))
def test_the_median_is_numpys(values):
    assert median(np.array(values)) == np.median(values)
