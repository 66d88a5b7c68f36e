import re

import numpy as np
import pandas as pd
import pytest

from daywell.params.wellness import WellnessParams
from daywell.wellness.monitor import score_cohort
from tests.wellness.simulated import USUAL, cohort

FEVER = {"resting_hr": 9, "hrv_rmssd": -12, "breathing_rate": 2, "skin_temperature": 0.8, "steps": -4000}


def score(measures, **params):
    return score_cohort(measures, WellnessParams(**params)).days


def alert_share(days):
    return (days.status == "alert").sum() / days.p_value.count()


def shifted(measures, days, changes):
    """The changes are added on these days, counted from the first, for everyone."""
    chosen = np.isin(measures.groupby("person").cumcount(), days)
    return measures.assign(**{name: measures[name] + change * chosen for name, change in changes.items()})


def by_day(days):
    """People × days of statuses."""
    return days.status.unstack().to_numpy()


@pytest.mark.parametrize("rate", [0.01, 0.025, 0.08])
@pytest.mark.parametrize("carry_over", [0, 0.4])
def test_ordinary_days_alert_as_often_as_the_parameter_says(rate, carry_over):
    days = score(cohort(60, 120, carry_over=carry_over), alert_rate=rate)
    assert alert_share(days) == pytest.approx(rate, rel=0.3)


def test_ten_measures_of_noise_do_not_raise_the_rate_or_hide_an_illness():
    noisy = cohort(60, 120, noise=10)
    assert alert_share(score(noisy)) < 1.1 * alert_share(score(noisy[list(USUAL)]))
    assert (by_day(score(shifted(noisy, [60, 61], FEVER)))[:, 60:62] == "alert").any(axis=1).all()


def test_the_first_half_scores_the_same_without_the_second():
    measures = shifted(cohort(8, 80, noise=2), range(25, 45), FEVER).sample(frac=0.85, random_state=0).sort_index()
    early = measures.index.get_level_values("day") < "2025-02-15"
    measures.loc[early, "noise_0"] = np.nan
    measures = measures[~(early & (measures.index.get_level_values("person") == "p0003"))]
    half = measures.query("day < '2025-02-15'").drop(columns="noise_0")
    whole, part = (score_cohort(rows, WellnessParams()) for rows in (measures, half))
    pd.testing.assert_frame_equal(whole.days.loc[half.index], part.days, check_exact=True)
    pd.testing.assert_frame_equal(whole.low.loc[half.index, half.columns], part.low)


def test_a_weekly_habit_and_a_slow_trend_are_ordinary():
    measures = cohort(30, 200)
    day = measures.index.get_level_values("day")
    measures["steps"] *= np.where(day.day_of_week == 2, 0.4, 1)
    measures["resting_hr"] += 6 * (day.day_of_week >= 5) + 0.05 * (day - day[0]).days
    days = score(measures).query("day > '2025-03-01'")
    assert alert_share(days) < 0.035
    assert days.groupby(days.index.get_level_values("day").day_of_week).apply(alert_share).max() < 0.06


def test_a_change_for_the_better_does_not_alert():
    better = {name: -change for name, change in FEVER.items()}
    assert "alert" not in by_day(score(shifted(cohort(10, 44), range(40, 44), better)))[:, 41:]


def test_a_mild_spell_is_caught_by_gathering_days():
    mild = {name: np.sign(FEVER[name]) * 0.9 * sd for name, (_, sd) in USUAL.items()}
    alerts = by_day(score(shifted(cohort(50, 54), range(50, 54), mild)))[:, 50:] == "alert"
    assert alerts[:, 0].mean() < 0.6 < 0.85 < alerts.any(axis=1).mean()


def test_an_illness_alerts_throughout_ends_with_recovery_and_is_not_learnt():
    """Everyone falls ill at once, so the calibration must not learn it either."""
    statuses = by_day(score(shifted(cohort(20, 60), [*range(26, 40), 50, 51, 52], FEVER)))
    assert (statuses[:, 27:40] == "alert").mean() > 0.95
    assert (statuses[:, 42:50] == "alert").mean() < 0.06
    assert (statuses[:, 51:53] == "alert").mean() > 0.9


def test_a_lasting_change_is_reported_and_then_learnt():
    measures = shifted(cohort(10, 110), range(40, 110), {"resting_hr": 12})
    scores = score_cohort(measures, WellnessParams())
    statuses = by_day(scores.days)
    assert (statuses[:, 40:44] == "alert").any(axis=1).all()
    assert (statuses[:, 63:] == "alert").mean() < 0.05
    notes = scores.days.reasons.str.extract(r"lasting change: resting heart rate about (\d+) bpm")[0].dropna()
    assert len(notes) == 10
    assert notes.astype(int).between(70, 74).all()
    assert scores.low.resting_hr.groupby("person").last().min() > 66


def test_reasons_give_the_value_the_band_and_the_first_day():
    measures = shifted(cohort(1, 53), [50, 51, 52], {"resting_hr": 14})
    scores = score_cohort(measures, WellnessParams())
    value, low, high = (table.resting_hr.iloc[-1] for table in (measures, scores.low, scores.high))
    assert scores.days.reasons.iloc[-1].startswith(
        f"resting heart rate {value:.0f} bpm, usually {low:.0f} to {high:.0f}"
    )
    run = int((measures.resting_hr > scores.high.resting_hr)[::-1].cumprod().sum())
    first = measures.index[-run][1]
    assert run >= 3 and scores.days.reasons.iloc[-1].split("; ")[0].endswith(
        f", since {first:%a} {first.day} {first:%b}"
    )


def test_every_flagged_day_has_reasons_and_the_band_holds_eight_days_in_ten():
    measures = cohort(30, 100, noise=2)
    scores = score_cohort(measures, WellnessParams())
    flagged = scores.days[scores.days.status.isin(["watch", "alert"])]
    assert all(re.search(r"\d.*(usually|from) -?\d", reasons) for reasons in flagged.reasons)
    assert flagged.score.max() < scores.days.score.median() == 100
    inside = (measures >= scores.low) & (measures <= scores.high)
    assert (inside.sum() / scores.low.count()).between(0.74, 0.85).all()


def test_learning_counts_days_with_data_and_has_no_score():
    days = score(cohort(1, 60).iloc[::3])
    assert list(days.status == "learning") == [True] * 10 + [False] * 10
    assert days.score[:10].isna().all() and days.score[10:].notna().all()


def test_a_day_with_only_wear_time_is_no_data():
    measures = cohort(1, 20).assign(wear_minutes=1400.0)
    measures.iloc[[0, 5, 18]] = [[np.nan] * 5 + [minutes] for minutes in (0, 90, 200)]
    days = score(measures).iloc[[0, 5, 18]]
    assert set(days.status) == {"no_data"} and days.score.isna().all()


def test_learning_ends_after_fourteen_days_even_if_nothing_can_be_judged():
    statuses = score(cohort(1, 20)[[]].assign(wear_minutes=5.0)).status
    assert list(statuses) == ["learning"] * 14 + ["no_data"] * 6


def test_a_short_history_that_happens_to_be_even_leans_on_the_typical_spread():
    def p_value(days):
        rates = [*np.resize([59, 60, 61], days), 63, 63]
        return score(cohort(1, days + 2)[[]].assign(resting_hr=rates)).p_value.iloc[-2]

    assert p_value(12) > 0.03 > p_value(90) / 2


def test_flags_constants_and_typing_errors_do_not_upset_it():
    measures = cohort(20, 150).assign(constant=3.0, zero=0.0)
    measures["flag"] = (np.random.default_rng(0).random(len(measures)) < 0.1).astype(float)
    assert alert_share(score(measures)) < 0.04
    mistyped = shifted(shifted(cohort(10, 30), [4], {"resting_hr": 6000}), [27, 28], {"resting_hr": 14})
    assert (by_day(score(mistyped))[:, 27:29] == "alert").any(axis=1).mean() > 0.8


def test_one_measure_on_one_day_is_watched_but_does_not_alert():
    statuses = by_day(score(shifted(cohort(20, 41), [40], {"breathing_rate": 12})))[:, 40]
    assert "usual" not in statuses and (statuses == "watch").mean() > 0.7


@pytest.mark.parametrize("change", [{"resting_hr": 8}, {"resting_hr": 14}, {"steps": -5000}, {"skin_temperature": 1}])
def test_a_spell_of_steady_values_does_not_go_back_and_forth(change):
    measures = cohort(20, 52)
    steady = measures.groupby("person").cumcount().to_numpy() >= 40
    measures[steady] = [mean for mean, _ in USUAL.values()]
    for days in by_day(score(shifted(measures, range(40, 52), change)))[:, 40:]:
        assert re.fullmatch("[uw]{0,2}a+w*", "".join(status[0] for status in days))


def test_a_slow_slide_is_flagged_and_stays_so():
    measures = cohort(20, 130)
    measures["resting_hr"] += 0.2 * (measures.groupby("person").cumcount() - 40).clip(0)
    days = score(measures)
    assert (by_day(days)[:, 105:] != "usual").mean() > 0.95
    assert days.reasons.str.contains("resting heart rate rising slowly since").groupby("person").any().all()
    assert score(cohort(20, 130, carry_over=0.4)).reasons.str.contains("slowly").mean() < 0.01


def test_a_measure_that_is_still_getting_worse_is_learnt_only_once_it_has_settled():
    measures = cohort(20, 130)
    measures["resting_hr"] += 0.6 * (measures.groupby("person").cumcount() - 40).clip(0, 40)
    scores = score_cohort(measures, WellnessParams())
    statuses, high = by_day(scores.days), scores.high.resting_hr.to_numpy().reshape(20, -1)
    assert (statuses[:, 72:80] == "alert").mean() > 0.8
    assert np.median(high[:, 79]) < 70 < 82 < high[:, -1].min()
    assert (statuses[:, -10:] == "alert").mean() < 0.1


def test_a_step_is_not_called_a_slide():
    days = score(shifted(cohort(30, 100), range(45, 100), {"resting_hr": 8}))
    assert days.reasons.str.contains("resting heart rate rising slowly").groupby("person").any().mean() < 0.2


@pytest.mark.parametrize(("name", "drop"), [("resting_hr", -20), ("breathing_rate", -5)])
def test_a_pulse_or_breathing_that_drops_far_alerts_on_its_second_day_and_stays_on_watch(name, drop):
    days = score(shifted(cohort(20, 50), range(40, 50), {name: drop}))
    statuses = by_day(days)
    assert "usual" not in statuses[:, 40:]
    assert (statuses[:, 41] == "alert").all()
    assert (statuses[:, 42:] == "alert").mean() < 0.1
    assert days.reasons.groupby("person").last().str.match(r"(resting heart|breathing) rate .* since Sat 15 Feb").all()


def test_what_is_far_out_leads_the_reasons_and_a_trifle_beside_it_is_left_out():
    measures = cohort(1, 42)
    measures.iloc[-2:] = [mean for mean, _ in USUAL.values()]
    changes = {"steps": -7500, "resting_hr": 5, "breathing_rate": 0.8}
    reasons = score(shifted(measures, [40, 41], changes)).reasons.iloc[-1]
    assert [re.match(r"\D+", reason)[0].strip() for reason in reasons.split("; ")] == ["steps", "resting heart rate"]


def test_no_reason_reads_as_inside_its_band():
    reasons = "; ".join(score(cohort(30, 100)).reasons).replace(",0", "0")
    found = re.findall(r" ([\d.]+) (?:bpm|ms|°C|a minute), usually ([\d.]+) to ([\d.]+)", reasons)
    assert len(found) > 50 and not [one for one in found if float(one[1]) <= float(one[0]) <= float(one[2])]


def test_a_pulse_that_rises_without_its_variability_falling_is_caught_sooner_where_the_two_go_together():
    noise = cohort(60, 44, noise=2)
    pulse = noise.noise_0

    def caught(together):
        variability = -together * pulse + np.sqrt(1 - together**2) * noise.noise_1
        nights = pd.DataFrame({"resting_hr": 60 + 4 * pulse, "hrv_rmssd": 40 * np.exp(0.2 * variability)})
        assert alert_share(score(nights)) < 0.04
        return (by_day(score(shifted(nights, range(40, 44), {"resting_hr": 6})))[:, 40:] == "alert").any(axis=1).mean()

    assert caught(0.8) > caught(0) + 0.15


def home(people=20, days=44):
    """Firings, the changes of room that go with them, and minutes in a room."""
    noise = cohort(people, days, noise=2)
    firings = 400 + 50 * noise.noise_0
    return pd.DataFrame(
        {"firings": firings, "room_changes": firings / 3, "minutes_in_bedroom": 500 + 40 * noise.noise_1}
    )


def test_a_restless_day_at_home_alerts_and_so_do_days_of_little_movement():
    restless = score(shifted(home(), [40], {"firings": 240, "room_changes": 80}))
    assert (by_day(restless)[:, 40] == "alert").mean() > 0.8
    assert restless.reasons.unstack().iloc[:, 40].str.count("movement at home|changes of room").max() == 1
    quiet = score(shifted(home(), range(40, 44), {"firings": -240, "room_changes": -80}))
    assert (by_day(quiet)[:, 40:] == "alert").any(axis=1).all()
    assert alert_share(score(home(40, 100))) == pytest.approx(0.03, rel=0.3)


def test_a_measure_of_no_known_direction_neither_leads_nor_alerts_day_after_day():
    measures = cohort(10, 52, noise=1)
    statuses = by_day(score(shifted(measures, range(40, 52), {"noise_0": 30})))[:, 40:]
    assert "usual" not in statuses and (statuses[:, 4:] == "alert").mean() < 0.15
    measures["drift"] = 0.1 + 0.05 * cohort(10, 52, noise=1, seed=1).noise_0
    reasons = score(shifted(measures, [50, 51], {"noise_0": 30, "drift": 0.3})).reasons.groupby("person").last()
    assert all(text.index("unlikeness") < text.index("noise 0") for text in reasons)
