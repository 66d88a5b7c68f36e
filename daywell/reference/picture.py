"""The graph of the steps as an SVG picture: a row for each step in the order of a run, and its arrows beside it."""

from daywell.pipeline import FLOWS, STEPS
from daywell.steps.graph import nearest_upstream

_ROW, _LANE, _TEXT = 20, 13, 270
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")


def picture() -> str:
    """A step's line runs down a lane of its own, and branches off to each step that needs its output."""
    row = {step: _ROW * (place + 1) for place, step in enumerate(STEPS)}
    before = {step: nearest_upstream(step, STEPS) for step in STEPS}
    users = {step: [row[other] for other in STEPS if step in before[other]] for step in STEPS}
    lanes: dict[int, int] = {}
    lines = []
    for step in filter(users.get, STEPS):
        lane = next(lane for lane in range(len(STEPS)) if lanes.get(lane, 0) <= row[step])
        lanes[lane], x, colour = max(users[step]), _TEXT + _LANE * (lane + 2), _COLOURS[lane % len(_COLOURS)]
        path = f"M{_TEXT} {row[step] + 3}H{x}V{max(users[step]) - 3}"
        path += "".join(f"M{x} {y - 3}H{_TEXT}m5 -3l-5 3l5 3" for y in users[step])
        lines.append(f'<path d="{path}" stroke="{colour}"/>')
        lines += [f'<circle cx="{x}" cy="{y - 3}" r="2.5" fill="{colour}"/>' for y in users[step]]
    width, height = _TEXT + _LANE * (len(lanes) + 3), _ROW * (len(STEPS) + 1)
    labels = [f'<text x="8" y="{row[steps[0]] + 4}" fill="#666">{flow}</text>' for flow, steps in FLOWS.items()]
    labels += [f'<path d="M0 {row[steps[0]] - 10}H{_TEXT - 8}" stroke="#ccc"/>' for steps in FLOWS.values()]
    for step in STEPS:
        weight = ' font-weight="bold"' * step.trains
        labels.append(f'<text x="{_TEXT - 8}" y="{row[step] + 4}" text-anchor="end"{weight}>{step.name}</text>')
    font = 'font-family="sans-serif" font-size="13"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" {font}>'
    paper = '<rect width="100%" height="100%" fill="#fff"/>'
    return "\n".join([head, paper, *labels, '<g fill="none" stroke-width="1.3">', *lines, "</g>", "</svg>", ""])
