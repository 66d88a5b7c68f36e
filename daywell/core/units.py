"""The many ways to write a unit."""

import re
import unicodedata

_UNITS = {
    "g": "g",
    "mg": "mg|millig",
    "m/s2": "m/s2|ms-2|m/s/s|m/sec2|ms2|mps2|m/ss",
    "rad/s": "rad/s|rads-1|rads|rad/sec",
    "deg/s": "deg/s|°/s|dps|degs-1|deg/sec|degrees/s|degs",
    "cm": "cm",
    "mm": "mm",
    "m": "m",
    "s": "s|sec|secs|seconds",
    "ms": "ms|millis|milliseconds|msec",
    "us": "us|μs|micros|microseconds",
    "ns": "ns|nanos|nanoseconds",
    "min": "min|mins|minutes",
    "h": "h|hr|hrs|hours",
    "°f": "°f|f|degf",
    "utc": "utc|gmt",
    "other": "°c|c|degc|bpm|%|mv|μv|uv|v|dbm|lux|n|count|counts|steps|1/min|/min|-",
}
_SPELLINGS = {spelling: unit for unit, spellings in _UNITS.items() for spelling in spellings.split("|")}


def unit_named(text: str) -> str | None:
    plain = re.sub(r"[\s^*·.]", "", unicodedata.normalize("NFKC", text).lower())
    return _SPELLINGS.get(plain.replace("−", "-").replace("_", "/"))
