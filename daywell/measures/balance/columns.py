"""The spectral columns of the ``balance`` table."""

BINS = 10
BIN_HZ = 2.5
LAGS_MS = (0, 500, 1000, 2000)


def spectrum_columns(axis: str, name: str = "bin") -> list[str]:
    """``name`` is ``bin``, or ``sum`` for the partial sums."""
    return [f"{axis}_{name}_{number}" for number in range(1, BINS + 1)]
