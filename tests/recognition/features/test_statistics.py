import numpy as np
from scipy import signal, stats

from daywell.recognition.features.statistics import STATISTICS, channel_statistics


def test_statistics_equal_the_slow_obvious_ones():
    samples = np.random.default_rng(0).gamma(2, 0.3, (4, 3, 128)).astype(np.float32)
    found = dict(zip(STATISTICS, channel_statistics(samples, 50.0)[2, 1], strict=True))
    x, other = samples[2, 1].astype(float), samples[2, 2]
    expected = {
        "mean": x.mean(),
        "std": x.std(),
        "rms": np.sqrt(np.mean(x**2)),
        "energy": np.mean(x**2),
        "mean_abs_dev": np.abs(x - x.mean()).mean(),
        "skewness": stats.skew(x),
        "kurtosis": stats.kurtosis(x),
        "crossing_rate": np.count_nonzero(np.diff(x > x.mean())) / 2.56,
        "mean_of_maxima": x[signal.argrelmax(x)].mean(),
        "mean_of_minima": x[signal.argrelmin(x)].mean(),
        "correlation": np.corrcoef(x, other)[0, 1],
        "median": np.median(x),
        "iqr": stats.iqr(x),
        **{f"p{level}": np.percentile(x, level) for level in (20, 40, 60, 80)},
    }
    np.testing.assert_allclose([found[name] for name in STATISTICS], [expected[name] for name in STATISTICS], atol=1e-4)


def test_a_constant_signal_has_finite_statistics():
    assert np.isfinite(channel_statistics(np.full((1, 3, 64), 0.98, np.float32), 25.0)).all()
