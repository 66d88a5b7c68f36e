"""Channels of ``daily`` and ``epochs`` rows, held to the catalogue."""

from dataclasses import replace

import numpy as np

from daywell.core.catalogue import Catalogue
from daywell.core.recording import Recording
from daywell.ingest.readers.request import Notes


def standardise(chunk: Recording, catalogue: Catalogue, notes: Notes) -> Recording:
    """Give each channel its entry's name, and leave out the values that cannot be readings."""
    channels = {}
    for written, values in chunk.channels.items():
        name = catalogue.named(written) or written
        if name != written and (name in chunk.channels or name in channels):
            name = written
        measure, shown = catalogue.describe(name), name.replace("{", "{{").replace("}", "}}")
        low, high = measure.possible_range
        absent = np.isin(values, measure.no_reading)
        impossible = ~absent & ((values < low) | (values > high))
        for marker in measure.no_reading:
            notes.tally(f"left out {{}} of {shown}: {marker:g} means no reading", np.sum(values == marker))
        notes.tally(f"left out {{}} of {shown}: outside the possible {low:g} to {high:g}", impossible.sum())
        channels[name] = np.where(absent | impossible, np.nan, values)
    return replace(chunk, channels=channels)
