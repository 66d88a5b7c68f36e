"""The door. It stands before the router, so a route is closed unless it is listed here as open."""

import asyncio
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from math import ceil

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from daywell.live.accounts import Accounts
from daywell.service import limits
from daywell.service.refusals import refusal

REPORT_COOKIE = "daywell_reports"
LOGGED_OUT_COOKIE = "daywell_logged_out"
"""Set by the page, which cannot remove the other. It closes the reports even if the service never heard the log-out."""

_OPEN = ("/", "/login", "/health", "/openapi.json")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def too_often(wait_s: float, what: str) -> HTTPException:
    return HTTPException(429, f"Too many {what}. Try again in {ceil(wait_s)} s.", {"Retry-After": str(ceil(wait_s))})


class Guard:
    """Checks the token, then the rate, and only then reads the body, up to its limit."""

    def __init__(self, app: ASGIApp, accounts: Accounts, lifetime_s: Callable[[], float] | None = None) -> None:
        self._lifetime_s = lifetime_s
        self._app, self._accounts, self._rate = app, accounts, limits.RateLimit()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            unread: list[Message] = [{"type": "http.request", "body": await self._admit(Request(scope, receive))}]
        except HTTPException as error:
            return await refusal(Request(scope), error)(scope, receive, send_with_headers)
        except ClientDisconnect:
            return None

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        return await self._app(scope, receive_again, send_with_headers)

    async def _admit(self, request: Request) -> bytes:
        path = request.scope["path"]
        if path in _OPEN or path.startswith("/page/"):
            return await _body(request, limits.LARGEST_LOGIN)
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            # A browser cannot put a header on a link. The cookie opens reports, and changes nothing.
            reading_report = request.method == "GET" and path.startswith("/reports/")
            logged_in = LOGGED_OUT_COOKIE not in request.cookies
            token = request.cookies.get(REPORT_COOKIE, "") if reading_report and logged_in else ""
        if (account := self._accounts.holder(token)) is None:
            raise HTTPException(401, "This needs a valid token. Log in.", {"WWW-Authenticate": "Bearer"})
        request.state.account, request.state.token = account, token
        bucket = f"{account.name}/{account.check_in}"
        if wait_s := self._rate.wait_s(bucket):
            raise too_often(wait_s, "requests")
        body = await _body(request, limits.LARGEST_BODY)
        self._rate.charge(bucket, len(body) // limits.BYTES_AS_A_REQUEST)
        if path != "/me":  # Asking whether a token still holds is no use of it.
            await self._renew(token)
        return body

    async def _renew(self, token: str) -> None:
        if self._lifetime_s and self._accounts.ageing(token, lifetime_s=(lifetime_s := self._lifetime_s())):
            with suppress(sqlite3.OperationalError):  # A full disk is for the route to report.
                await run_in_threadpool(self._accounts.renew, token, lifetime_s=lifetime_s)


async def _body(request: Request, limit: int) -> bytes:
    body = bytearray()
    try:
        async with asyncio.timeout(limits.BODY_WITHIN_S):
            async for chunk in request.stream():
                body += chunk
                if len(body) > limit:
                    raise HTTPException(413, f"The body is over {limit:,} bytes. Send less at a time.")
    except TimeoutError:
        raise HTTPException(408, f"The body took over {limits.BODY_WITHIN_S} s. Send less at a time.") from None
    return bytes(body)
