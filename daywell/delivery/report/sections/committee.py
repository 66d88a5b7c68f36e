"""How well the person's contexts are told apart, and by which sensors."""

from typing import Any

from daywell.delivery.report.page import Page
from daywell.storage.data_sets import FIRINGS

TITLE = "Context model"
ORDER = 62

_MEMBERS = {"time": "Time of day", "wifi": "Wi-Fi", "sound": "Sound", "epochs": "Other channels"}


def content(page: Page) -> dict[str, Any] | None:
    champion = page.study.model_store(page.person, "context").champion
    if champion is None:
        return None
    card, scenario = champion.card, page.study.params.scenario(page.person)
    weights, known = card.details["weights"], {name.casefold() for name in card.details["contexts"]}
    has_rooms = bool(page.study.stored(FIRINGS, page.person).names())
    return {
        "version": champion.registration["version"],
        "contexts": [name for name in card.details["contexts"] if not scenario.plan(name).private],
        "unlearnt": [name for name in scenario.contexts if name.casefold() not in known and not has_rooms],
        "accuracy": card.metrics.get("balanced_accuracy"),
        "members": [
            {
                "name": _MEMBERS[source],
                "method": card.params[source],
                "accuracy": card.metrics[f"{source}_balanced_accuracy"],
                "share": weight / sum(weights.values()),
            }
            for source, weight in weights.items()
        ],
    }
