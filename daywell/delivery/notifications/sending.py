"""One message to some addresses."""

import os
import re
from collections.abc import Sequence

from daywell.core.errors import DaywellError

VARIABLE = "DAYWELL_NOTIFY"

_SCHEME = r"[A-Za-z][A-Za-z0-9+]*://"


class DeliveryError(DaywellError):
    """A message did not reach every address. The text names services, never addresses, which hold secrets."""


def addresses(variable: str = VARIABLE) -> list[str]:
    """The Apprise URLs in an environment variable, parted by spaces or commas."""
    text = os.environ.get(variable, "").strip(" \t\r\n,")
    return list(dict.fromkeys(filter(None, re.split(rf"[\s,]+(?={_SCHEME})", text))))


def send(title: str, body: str, to: Sequence[str] | None = None) -> int:
    """Send plain text to each address, by default to those in ``DAYWELL_NOTIFY``, and return how many there were.

    Every address is tried before a ``DeliveryError`` is raised.
    """
    to = addresses() if to is None else to
    if problems := [problem for address in to if (problem := _deliver(address, title, body))]:
        raise DeliveryError(" ".join(dict.fromkeys(problems)))
    return len(to)


def _deliver(address: str, title: str, body: str) -> str:
    """What went wrong, or nothing."""
    import apprise  # It loads a module for each of its services.

    scheme = re.match(_SCHEME, address)
    name = f"The {scheme[0]} address" if scheme else "An address"
    service = apprise.Apprise(asset=apprise.AppriseAsset(app_id="daywell", app_desc="daywell", async_mode=False))
    if not service.add(address):
        return f"{name} is not an Apprise URL. Check its form against Apprise's list of services."
    if not service.notify(title=" ".join(title.split()), body=body, body_format=apprise.NotifyFormat.TEXT):
        return f"{name} did not take the message. Check the address and the network."
    return ""
