"""What each sampling policy costs in energy, and how often it was wrong in replay."""

from typing import Any

import pandas as pd

from daywell.allocation.policy import Policy, Rule
from daywell.allocation.steps import load_policy
from daywell.delivery.report.charts import PALETTE, figure
from daywell.delivery.report.page import Page

TITLE = "Sampling policy"
ORDER = 70

_OBJECTIVES = {
    "equal": ("Equal shares", "square"),
    "min_error": ("Lowest error", "diamond"),
    "min_energy": ("Least energy", "triangle-down"),
    "min_energy_free": ("Least energy, any total", "triangle-up"),
    "adaptive": ("Adaptive", "circle"),
}


def content(page: Page) -> dict[str, Any] | None:
    if (policy := load_policy(page.study, page.person)) is None:
        return None
    rows = pd.DataFrame(
        {"state": state, "objective": objective, "recommended": objective == plan.recommended} | _figures(policy, rule)
        for state, plan in policy.plans.items()
        for objective, rule in plan.rules.items()
    )

    def summary(name: str, chosen: pd.DataFrame) -> dict[str, Any]:
        hours = page.study.params.allocation.battery_hours(chosen.drain.mean(), policy.hop_s)
        return {"name": name, "hours": hours, "infeasible": int((~chosen.feasible).sum())} | {
            column: chosen[column].mean() for column in ("energy", "error")
        }

    objectives = [summary(name, rows[rows.objective == objective]) for objective, (name, _) in _OBJECTIVES.items()]
    traces = [
        {
            "name": row["name"],
            "x": [row["energy"]],
            "y": [row["error"]],
            "mode": "markers",
            "marker": {"symbol": symbol, "size": 13, "color": colour},
        }
        for row, (_, symbol), colour in zip(objectives, _OBJECTIVES.values(), PALETTE, strict=False)
    ]
    widest, tallest = max(row["energy"] for row in objectives), max(0.01, *(row["error"] for row in objectives))
    return {
        "objectives": objectives,
        "recommended": summary("Recommended", rows[rows.recommended]),
        "states": [
            {"state": state, "name": _OBJECTIVES[plan.recommended][0], "rule": plan.rules[plan.recommended]}
            for state, plan in policy.plans.items()
        ],
        "sensors": list(policy.sensors),
        "model_labelled": policy.labels == "model",
        "trade_off": figure(
            traces,
            height=300,
            showlegend=True,
            xaxis={"title": {"text": "Energy, against equal shares"}, "tickformat": ".0%", "range": [0, 1.1 * widest]},
            yaxis={"title": {"text": "Wrong decisions"}, "tickformat": ".1%", "range": [-tallest / 10, 1.2 * tallest]},
        ),
    }


def _figures(policy: Policy, rule: Rule) -> dict[str, Any]:
    energy, windows = 1 - rule.energy_saving, max(policy.windows_per_decision, sum(rule.samples.values()))
    drain = energy * policy.budget / windows
    return {"energy": energy, "drain": drain, "error": rule.replay_error, "feasible": rule.feasible}
