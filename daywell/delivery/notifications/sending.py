"""One message to some addresses."""

import copy
import os
import re
from collections.abc import Sequence
from typing import Any

from daywell.core.errors import DaywellError

VARIABLE = "DAYWELL_NOTIFY"

_SCHEME = r"[A-Za-z][A-Za-z0-9+]*://"
_RECIPIENT_LISTS = ("targets", "channels", "topics", "rooms", "users", "devices", "groups", "phone")
"""Where Apprise's services keep those whom they send to."""


class DeliveryError(DaywellError):
    """A message did not reach every address. The text names services, never addresses, which hold secrets."""


def addresses(variable: str = VARIABLE) -> list[str]:
    """The Apprise URLs in an environment variable, parted by spaces or commas."""
    text = os.environ.get(variable, "").strip(" \t\r\n,")
    return list(dict.fromkeys(filter(None, re.split(rf"[\s,]+(?={_SCHEME})", text))))


def recipients(address: str) -> list[str]:
    """One Apprise URL for each recipient of this one, so that a caller can note who has a message and who has not.

    An address with one recipient comes back as it is, and so does one that cannot be taken apart.
    """
    if (service := _service(address)) is None:
        return [address]
    lists = {name: found for name in _RECIPIENT_LISTS if isinstance(found := vars(service).get(name), list)}
    if sum(map(len, lists.values())) < max(2, len(service)):
        return [address]
    urls = []
    for name, members in lists.items():
        for member in members:
            single = copy.copy(service)
            vars(single).update({other: [] for other in lists} | {name: [member]})
            urls.append(single.url(privacy=False))
            if (again := _service(urls[-1])) is None or any(vars(again).get(key) != vars(single)[key] for key in lists):
                return [address]
    return list(dict.fromkeys(urls))


def send(title: str, body: str, to: Sequence[str] | None = None) -> int:
    """Send plain text to each address, by default to those in ``DAYWELL_NOTIFY``, and return how many there were.

    Every recipient of every address is tried before a ``DeliveryError`` is raised. A text that is too long for a
    service goes in several parts, unless the address has an ``overflow`` of ``truncate``.
    """
    to = addresses() if to is None else to
    everyone = dict.fromkeys(recipient for address in to for recipient in recipients(address))
    if problems := [problem for recipient in everyone if (problem := _deliver(recipient, title, body))]:
        raise DeliveryError(" ".join(dict.fromkeys(problems)))
    return len(to)


def _service(address: str) -> Any:
    """Apprise's object for the address, or ``None``."""
    import apprise  # It loads a module for each of its services.

    asset = apprise.AppriseAsset(app_id="daywell", app_desc="daywell", async_mode=False)
    return apprise.Apprise.instantiate(address, asset=asset)


def _deliver(address: str, title: str, body: str) -> str:
    """What went wrong, or nothing."""
    import apprise

    scheme = re.match(_SCHEME, address)
    name = f"The {scheme[0]} address" if scheme else "An address"
    if (service := _service(address)) is None:
        return f"{name} is not an Apprise URL. Check its form against Apprise's list of services."
    if service.overflow_mode == apprise.OverflowMode.UPSTREAM:  # That leaves it to the service to cut or refuse.
        service.overflow_mode = apprise.OverflowMode.SPLIT
    sender = apprise.Apprise(service, asset=service.asset)
    if not sender.notify(title=" ".join(title.split()), body=body, body_format=apprise.NotifyFormat.TEXT):
        return f"{name} did not take the message. Check the address and the network."
    return ""
