"""Makes a failed night known: by a message, on the report that it left out of date, and by a missing heartbeat."""

import html
import os
import re
import sys
from contextlib import suppress
from datetime import UTC, datetime
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from daywell.core.files import remove, write_text
from daywell.delivery.notifications import DeliveryError, send
from daywell.storage.names import as_text

HEARTBEAT = "DAYWELL_HEARTBEAT"

_BANNER = re.compile(r'<p id="failed-run".*?</p>')
_STYLE = "padding:12px 16px;border-radius:8px;background:#b3261e;color:#fff"
_MOST_CHARACTERS = 1500


def notify_failure(root: Path, cause: str) -> None:
    try:
        send("daywell: the nightly run failed", as_text(f"{root}: {cause}")[:_MOST_CHARACTERS])
    except DeliveryError as error:
        print(f"The notice of this failure was not delivered. {error}", file=sys.stderr, flush=True)


def mark_report(root: Path) -> None:
    """Put a warning on every page. They are edited as text, since the cause may be that nothing can be rendered."""
    text = f"The run of {datetime.now(UTC):%Y-%m-%d %H:%M} UTC failed, so this page is out of date."
    banner = f'<p id="failed-run" role="alert" style="{_STYLE}"><strong>{html.escape(text)}</strong> '
    banner += "Newer alerts may be missing. Tell whoever runs daywell.</p>"
    if _pages(root):
        with suppress(OSError):
            write_text(_marker(root), banner)
        _set_banner(root, banner)


def keep_mark(root: Path) -> None:
    """After pages were written again from the same results."""
    if _marker(root).exists():
        _set_banner(root, _marker(root).read_text(encoding="utf-8"))


def unmark_report(root: Path) -> None:
    if _marker(root).exists():
        _set_banner(root, "")
        remove(_marker(root))


def send_heartbeat() -> None:
    """Call the address of a monitor that raises the alarm when the calls stop. It is a secret, and never printed."""
    if not (address := os.environ.get(HEARTBEAT, "").strip()):
        return
    try:
        if address.lower().startswith(("http://", "https://")):
            urlopen(address, timeout=20).close()
        else:
            send("daywell: the nightly run finished", "Nothing failed.", [address])
    except (OSError, ValueError, HTTPException, DeliveryError):
        print(f"{HEARTBEAT}: the address did not take the heartbeat. Check it and the network.", file=sys.stderr)


def _marker(root: Path) -> Path:
    return root / "reports" / ".failed"


def _pages(root: Path) -> list[Path]:
    return [*root.glob("reports/*.html"), *root.glob("reports/people/*/index.html")]


def _set_banner(root: Path, banner: str) -> None:
    for page in _pages(root):
        with suppress(OSError, UnicodeError):  # On a full disk the message is all that can be done.
            text = _BANNER.sub("", page.read_text(encoding="utf-8"))
            write_text(page, re.sub(r"<main\b[^>]*>", lambda tag: tag[0] + banner, text, count=1))
