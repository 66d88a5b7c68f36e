"""How well the person's activity model does, and what it mistakes for what."""

import csv
from typing import Any

from daywell.delivery.report.page import Page

TITLE = "Activity model"
ORDER = 60


def content(page: Page) -> dict[str, Any] | None:
    champion = page.study.model_store(page.person, "activity").champion
    if champion is None:
        return None
    predicted, rows = [], []
    if (path := champion.folder / "confusion_matrix.csv").is_file():
        with path.open(encoding="utf-8", newline="") as file:
            (_, *predicted), *lines = csv.reader(file)
        for truth, *cells in lines:
            counts = [float(cell or 0) for cell in cells]
            if total := sum(counts):
                rows.append((truth, total, [count / total for count in counts]))
    return {"name": champion.card.name, "metrics": champion.card.metrics, "predicted": predicted, "rows": rows}
