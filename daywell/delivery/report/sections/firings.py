"""When the home's sensors fired, with a row for each day."""

from typing import Any

import pandas as pd

from daywell.core.clock import timestamps
from daywell.core.spans import touching
from daywell.delivery.report.charts import CLOCK_AXIS, PALETTE, day_rows, figure
from daywell.delivery.report.page import Page
from daywell.storage.data_sets import FIRINGS
from daywell.storage.privacy import private_spans

TITLE = "Movement at home"
ORDER = 31

_DAYS = 14
_MARKS_AN_HOUR = 12


def content(page: Page) -> dict[str, Any] | None:
    stored = page.study.stored(FIRINGS, page.person)
    names = [name for name in stored.names() if page.last_day and name <= str(page.last_day)]
    if not names:
        return None
    days = list(pd.date_range(names[0], page.last_day).date[-_DAYS:])
    marks = _marks(page, pd.concat(stored.read(name) for name in names[-_DAYS:]), days)
    if marks.empty:
        return None
    rooms = sorted(marks.room.unique())
    traces = [
        {
            "name": room or "no room",
            "x": marks.hour[marks.room == room],
            # Each room has its own height within the day's row, so that none hides another.
            "y": marks.row[marks.room == room] + 0.7 * ((place + 0.5) / len(rooms) - 0.5),
            "mode": "markers",
            "marker": {"symbol": "square", "size": 4, "color": PALETTE[place % len(PALETTE)]},
            "hoverinfo": "name",
        }
        for place, room in enumerate(rooms)
    ]
    layout = {"showlegend": True, "legend": {"itemsizing": "constant"}, "xaxis": CLOCK_AXIS, "yaxis": day_rows(days)}
    return {"figure": figure(traces, height=90 + 30 * len(days), **layout)}


def _marks(page: Page, events: pd.DataFrame, days: list[Any]) -> pd.DataFrame:
    """One for each room and five minutes with a firing, outside private time and private rooms."""
    scenario, start = page.study.params.scenario(page.person), events.start.to_numpy()
    hidden = events.room.isin([room for room in events.room.unique() if scenario.plan(room).private]).to_numpy()
    events = events[~(hidden | touching(private_spans(page.study, page.person), start, start + 1))]
    local = timestamps(events.start.to_numpy()).tz_convert(page.timezone)
    hour = ((local.hour * 60 + local.minute) * _MARKS_AN_HOUR // 60 + 0.5) / _MARKS_AN_HOUR
    marks = pd.DataFrame({"row": pd.Index(days).get_indexer(local.date), "hour": hour, "room": events.room.to_numpy()})
    return marks[marks.row >= 0].drop_duplicates()
