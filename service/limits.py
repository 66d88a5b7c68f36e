"""How much a client may send, and how often a password may be guessed."""

import time
from collections import OrderedDict
from dataclasses import dataclass, field

LARGEST_BODY = 2_000_000
LARGEST_LOGIN = 4_000
BODY_WITHIN_S = 30
REQUESTS_A_SECOND = 20
BURST = 200
BYTES_AS_A_REQUEST = 100_000
"""A large body counts as one more request for each such share."""

FREE_FAILURES_OF_A_NAME = 3
FREE_FAILURES_OF_AN_ADDRESS = 20
LONGEST_LOGIN_WAIT_S = 300

_FAILURES_LAST_S = 3600
_MOST_REMEMBERED = 100_000


@dataclass
class RateLimit:
    """A token bucket for each account, kept as the time at which it will be full again."""

    _full_at: dict[str, float] = field(default_factory=dict)

    def wait_s(self, account: str) -> float:
        """Count a request and give 0, or else give how long the account must wait."""
        wait = self._full_at.get(account, 0.0) - time.monotonic() - (BURST - 1) / REQUESTS_A_SECOND
        if wait <= 0:
            self.charge(account, 1)
        return max(wait, 0.0)

    def charge(self, account: str, requests: float) -> None:
        self._full_at[account] = max(self._full_at.get(account, 0.0), time.monotonic()) + requests / REQUESTS_A_SECOND


@dataclass
class Backoff:
    """After some free failures, each one doubles the wait before the next try."""

    free: int
    _failures: OrderedDict[str, tuple[int, float]] = field(default_factory=OrderedDict)

    def wait_s(self, key: str) -> float:
        count, last = self._failures.get(key, (0, 0.0))
        if count < self.free:
            return 0.0
        return max(0.0, last + min(2 ** min(count - self.free, 20), LONGEST_LOGIN_WAIT_S) - time.monotonic())

    def fail(self, key: str) -> None:
        count, last = self._failures.pop(key, (0, 0.0))
        now = time.monotonic()
        self._failures[key] = (count + 1 if now - last < _FAILURES_LAST_S else 1, now)
        if len(self._failures) > _MOST_REMEMBERED:
            self._failures.popitem(last=False)

    def clear(self, key: str) -> None:
        self._failures.pop(key, None)
