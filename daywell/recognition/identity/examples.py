"""What a verifier learns from: frames or steps, and whose they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

VARIANTS = 4
ORIGINAL, NOISY, DEEPER, HIGHER = range(VARIANTS)
"""How a row was made. The last two are decoys: the recording at another speed, which sounds like someone else."""

PERSON = 0
"""The number of the person to be recognised. Everyone else has a higher one."""


@dataclass(frozen=True)
class Examples:
    rows: np.ndarray
    who: np.ndarray
    variant: np.ndarray
    place: np.ndarray
    """From 0 to 1 through that person's recordings. All variants of one moment have the same place."""

    @classmethod
    def of(cls, rows: np.ndarray, variant: int = ORIGINAL, who: int = PERSON) -> Self:
        count = len(rows)
        return cls(rows, np.full(count, who), np.full(count, variant), np.arange(count) / max(count, 1))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])))

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: np.ndarray) -> Self:
        return type(self)(*(values[chosen] for values in vars(self).values()))

    @property
    def genuine(self) -> np.ndarray:
        return (self.who == PERSON) & (self.variant < DEEPER)

    @property
    def classes(self) -> np.ndarray:
        """A number for each decoy, and a multiple of ``VARIANTS`` for each real person. The person's own is 0."""
        return self.who * VARIANTS + np.where(self.variant < DEEPER, 0, self.variant)

    def count(self) -> int:
        """The rows that were really recorded."""
        return int((self.variant == ORIGINAL).sum())

    def at_most(self, count: int) -> Self:
        """About ``count`` recorded rows with their variants, in unbroken stretches from first to last."""
        return self[self.place * 20 % 1 < count / max(self.count(), 1)]

    def pooled(self, fewest: int) -> Self:
        """Other people with under ``fewest`` rows each become one, who is dropped if that is still too few."""
        counts = np.bincount(self.who, self.variant == ORIGINAL)
        small = (self.who != PERSON) & (counts[self.who] < fewest)
        if self[small].count() < fewest:
            return self[~small]
        return replace(self, who=np.where(small, len(counts), self.who))


def in_sequence(recordings: Sequence[Examples], who: int) -> Examples:
    """One person's recordings end to end."""
    counts = np.array([recording.count() for recording in recordings])
    starts = counts.cumsum() - counts
    return Examples.join(
        [
            replace(recording, who=np.full(len(recording), who), place=(start + recording.place * count) / counts.sum())
            for recording, start, count in zip(recordings, starts, counts, strict=True)
        ]
    )


def thin(count: int, most: int) -> np.ndarray:
    """The indices of at most ``most`` of ``count`` rows, evenly spread."""
    return np.linspace(0, count, min(count, most), endpoint=False).astype(int)
