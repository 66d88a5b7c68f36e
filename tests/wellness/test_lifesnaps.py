from benchmarks.alerts import ILLNESS, alert_share, daywell, load, nightsignal, trial
from daywell.params.wellness import WellnessParams


def test_it_catches_more_planted_episodes_than_nightsignal_with_half_the_alerts(public_data):
    """Every second episode: the benchmark plants them all."""
    measures, rate = load(public_data("lifesnaps")), WellnessParams().alert_rate
    assert alert_share(measures, daywell(measures), rate) <= alert_share(measures, nightsignal(measures), rate) / 2
    ours, theirs = ((trial(measures, ILLNESS, rule, 2) < rate).any(axis=1).mean() for rule in (daywell, nightsignal))
    assert ours > max(theirs, 0.65)
