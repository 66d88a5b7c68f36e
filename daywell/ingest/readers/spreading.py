"""Samples without a time of their own: rows written twice, clocks coarser than the signal, and stamps on arrival."""

from dataclasses import replace

import numpy as np

from daywell.core.clock import SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.core.signals.bursts import spread_bursts
from daywell.ingest.readers.request import Notes


def spread(rows: Recording, preceding: int | None, following: int | None, notes: Notes) -> Recording:
    """Give each sample a time of its own. Needs times in order, and the stamps to each side where they are known."""
    if preceding is not None and preceding >= rows.time[0]:  # The clock ran backwards.
        preceding = None
    ahead = following if following is not None and following > rows.time[-1] else None
    if (time := spread_bursts(rows.time, preceding=preceding, following=ahead)) is rows.time:
        return _spread_repeats(rows, following, notes)
    notes.warn("the samples were stamped in bursts as they arrived, and are spread up to the next burst")
    return replace(rows, time=time)


def _spread_repeats(rows: Recording, following: int | None, notes: Notes) -> Recording:
    repeats = rows.time[1:] == rows.time[:-1]
    if not repeats.any():
        return rows
    copies = np.logical_and.reduce([repeats, *(values[1:] == values[:-1] for values in rows.channels.values())])
    share = repeats.mean()
    # A still sensor repeats its values too, so equal rows prove nothing where each stamp has many.
    coarse = share > 0.7 or (share > 0.25 and copies.sum() < 0.9 * repeats.sum())
    if not coarse:
        notes.tally("dropped {} rows that repeat the row before", copies.sum())
        rows = rows[np.append(True, ~copies)]
        notes.tally("gave times of their own to {} rows that repeat a stamp", repeats.sum() - copies.sum())
    firsts = np.flatnonzero(np.append(True, rows.time[1:] != rows.time[:-1]))
    if len(firsts) == len(rows):
        return rows
    stamps, counts = rows.time[firsts], np.diff(firsts, append=len(rows))
    widths = np.diff(stamps, append=stamps[-1] if following is None else following)
    if not np.any(widths > 0):
        if coarse and len(rows) > 256:
            raise UnreadableFileError("all its rows have the same time. Export it with the time of each sample.")
        widths[:] = SECOND
    tick = float(np.median(widths[widths > 0]))
    usual = float(np.median(counts[1:-1])) if len(counts) > 2 else float(counts.max() if coarse else 1)
    step = tick / usual
    if coarse:
        notes.warn(
            f"about {usual:.0f} rows share each stamp, and are spread over the {tick / SECOND:.3g} s to the next"
        )
    # At either end of a stretch a stamp has fewer rows than usual. They keep the usual step, next to the others.
    ends = (widths <= 0) | (widths > 1.5 * np.maximum(tick, counts * step))
    starts = coarse & np.append(True, ends[:-1]) & ~ends & (counts * step < widths)
    steps = np.where(ends | starts, step, widths / counts)
    origins = stamps + np.where(starts, widths - counts * step, 0).astype(np.int64)
    places = np.arange(len(rows)) - np.repeat(firsts, counts)
    return replace(rows, time=np.repeat(origins, counts) + np.rint(places * np.repeat(steps, counts)).astype(np.int64))
