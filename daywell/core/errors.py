"""The errors that users meet. Each message names the place, the cause and the cure."""

from collections.abc import Iterable
from difflib import get_close_matches

UNOPENED = "the file cannot be opened"
"""Begins the reason for a file that the system would not read. That can pass with no change to the file."""


class DaywellError(Exception):
    """Something failed for a reason that the message states in one line."""

    exit_status = 1


class UsageError(DaywellError):
    """A wrong call or a wrong parameter."""

    exit_status = 2


class UnreadableFileError(DaywellError):
    """A file cannot be read. The message holds the cause and the cure; the caller adds the file's name."""


def unopened(error: OSError) -> str:
    return f"{UNOPENED} ({error.strerror or error}). Check its name, its permissions and its disk or share."


def suggestion(wrong: object, choices: Iterable[str]) -> str:
    """A sentence that names the nearest right word, or else all of them."""
    names = sorted(choices)
    if nearest := get_close_matches(str(wrong).lower(), names, n=1):
        return f"Did you mean {nearest[0]}?"
    return f"Choose from: {', '.join(names)}." if names else "There are none yet."


def is_disk_full(error: Exception) -> bool:
    """SQLite, Git and DVC say it only in words."""
    words = ("no space left on device", "disk is full", "disk quota exceeded", "file too large", "disk i/o error")
    return any(phrase in str(error).lower() for phrase in words)


def describe(error: Exception) -> str:
    """Any error in one line."""
    if is_disk_full(error):
        place = getattr(error, "filename", None) or "The study"
        return f"{place} cannot be written: the disk is full or faulty. Free some space and run again: nothing is lost."
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path and its permissions."
    text = " ".join(str(error).split())
    return text if isinstance(error, DaywellError) else f"{type(error).__name__}: {text}"
