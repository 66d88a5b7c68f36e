"""A paragraph of methods for a paper, on just what a study used."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from daywell.measures.motion import is_on_arm
from daywell.params import Params

_NOT_OF_METHOD = {"people", "notifications", "live", "schedule", "tracking", "simulated"}


def methods(params: Params, sensors: Collection[str], measures: Collection[str], versions: Mapping[str, str]) -> str:
    """``sensors`` are those with an accepted file, and ``measures`` those of valid days."""
    used = {name: sensor for name, sensor in params.sensors.items() if name in sensors}
    kinds, rule = {sensor.kind for sensor in used.values()}, params.days
    on_arm = {is_on_arm(one.placement) for one in used.values() if one.kind == "accelerometer"}
    listed = ", ".join(f"{name} ({', '.join(filter(None, [one.kind, one.placement]))})" for name, one in used.items())
    others = ", ".join(f"{name} {number}" for name, number in versions.items() if name != "daywell")
    needs = [*rule.needs] or ["any measure"]
    needs += [f"at least {rule.min_wear_hours:g} hours of wear where wear was measured"] * ("wear_minutes" in measures)
    sentences = {
        f"Recordings from {listed} were processed with daywell {versions['daywell']} ({others}).": bool(used),
        f"Days ran from local midnight ({params.timezone}, unless a person had a zone of their own), and a night "
        "belonged to the day on which it ended.": True,
        "Acceleration was calibrated to gravity where enough still postures were found (van Hees et al. 2014), and "
        "non-wear was detected after van Hees et al. (2013).": "accelerometer" in kinds,
        "Intensity was graded from the minute's mean ENMO by the cut points of Hildebrand et al. (2014, 2017), and "
        "steps were counted from the rhythm of walking, after Straczkiewicz et al. (2023).": "accelerometer" in kinds,
        "Sleep from wrist acceleration was estimated by a logistic regression on arm movement, fitted to the "
        "polysomnography of Borazio et al. (2014).": True in on_arm and "sleep_minutes" in measures,
        "Sleep from acceleration elsewhere followed van Hees et al. (2015, 2018).": False in on_arm
        and "sleep_minutes" in measures,
        "Measures from daily tables were taken as their devices gave them.": "daily" in kinds,
        "Rhythm measures followed Witting et al. (1990) and Van Someren et al. (1999).": "m10" in measures,
        "Sleep regularity was the index of Phillips et al. (2017).": "sleep_regularity" in measures,
        "Impossible values were left out, and each person's measure came from one device at a time.": True,
        f"A day was valid if it had {' and '.join(needs)}.": True,
        "Each person's valid days were averaged, and groups are described by the mean over people, with Student's "
        "95% confidence interval.": True,
    }
    return " ".join(sentence for sentence, holds in sentences.items() if holds)


def changed_parameters(params: Params) -> dict[str, Any]:
    """Those that bear on results and are not at their default, by their place in ``params.yaml``."""
    return dict(_leaves(params.model_dump(mode="json", exclude_defaults=True, exclude=_NOT_OF_METHOD), ""))


def _leaves(values: Mapping[str, Any], place: str) -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{place}{name}.")
        else:
            yield place + name, ", ".join(map(str, value)) if isinstance(value, list) else value
