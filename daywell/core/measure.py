"""One entry of the catalogue: all that is known of a measure."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Literal, NamedTuple

Direction = Literal["high", "low", "both", "none"]
Scale = Literal["linear", "root", "log"]
Combine = Literal["mean", "mean_and_extremes", "sum", "main"]

TO_MINUTES = {"h": (60.0, 0.0), "s": (1 / 60, 0.0), "ms": (1 / 60_000, 0.0)}
TO_CELSIUS = {"°f": (1 / 1.8, -32 / 1.8)}
_POSSIBLE_IN = {"%": (0, 100), "min": (0, 25 * 60)}
"""A day has 25 hours when the clocks go back."""


GAIN_DAYS = 3


class Limits(NamedTuple):
    """A reading beyond one of these is urgent, whatever is usual for the person."""

    low: float | None = None
    high: float | None = None
    gain: float | None = None
    """The most that it may rise within ``GAIN_DAYS``."""


@dataclass(frozen=True)
class Measure:
    label: str
    unit: str = ""
    direction: Direction = "both"
    """The direction that counts as evidence. A measure with ``none`` is reported, and never alerts."""
    family: str = ""
    """Measures of one family tell much the same story, and share one vote. With ``both``, the vote is for low."""
    scale: Scale = "linear"
    """The scale on which ordinary days spread evenly about their centre."""
    floor: float = 0.0
    """The least spread that a baseline may have, on that scale, so that a trifle is never rare."""
    decimals: int | None = 0
    """``None`` gives three significant digits."""
    clock: bool = False
    """Whether it is a time of day, in hours from the day's midnight. The evening before is negative."""
    nightly: bool = False
    limits: Limits = field(default_factory=Limits)
    weight: float = 1.0
    """Its weight within its family."""
    other_names: tuple[str, ...] = ()
    """What files call it. Case, spaces and punctuation do not count."""
    conversions: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """For a unit that a file may state, the factor and then the offset that give ``unit``."""
    possible: tuple[float, float] | None = None
    """The lowest and the highest value that can be true. Percentages and minutes have theirs already."""
    no_reading: tuple[float, ...] = ()
    """What devices write when they measured nothing."""
    combine: Combine = "mean"
    """How readings of one stretch of time become one value. ``main`` is the largest, as a night is beside naps."""
    told_by_size: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """For a unit of ``conversions``, the values that show a file to be in it without saying so."""
    scale_ends: tuple[float, float] | None = None
    """What a device's ``Low`` and ``High`` stand for."""
    parts: tuple[str, ...] = ()
    """The two measures in a cell such as ``142/88``."""
    spot: bool = False
    """Whether it is taken with an instrument, and so needs no device to be worn."""
    largest_change: float = 0.0
    """A reading that differs from the person's last by more than this share is somebody else's."""
    vital: bool = False
    """Whether it is read beside a raw signal too, and its mean while asleep stands for the day."""
    asleep_as: str = ""
    """The measure that this mean is, where that is another."""
    typical_spread: float = 0.0
    """How much it varies from day to day in most people, on its scale. A short history leans on it."""

    @property
    def stored_unit(self) -> str:
        """That of the numbers in a table. A time of day is shown without one."""
        return "hours from midnight" if self.clock else self.unit

    @property
    def possible_range(self) -> tuple[float, float]:
        return self.possible or _POSSIBLE_IN.get(self.unit, (-inf, inf))

    @property
    def all_conversions(self) -> dict[str, tuple[float, float]]:
        return {"min": TO_MINUTES, "°C": TO_CELSIUS}.get(self.unit, {}) | dict(self.conversions)

    def number(self, value: float) -> str:
        if self.clock:
            hours, minutes = divmod(round(value * 60) % 1440, 60)
            return f"{hours:02}:{minutes:02}"
        if self.decimals is None and abs(value) < 100:
            return f"{value:.3g}"
        return f"{value:z,.{self.decimals or 0}f}"

    def text(self, value: float) -> str:
        return f"{self.number(value)}{'' if self.unit in ('', '%') else ' '}{self.unit}"
