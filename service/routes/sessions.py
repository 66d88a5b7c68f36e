"""Logging in and out, and the little that needs no login."""

import asyncio
import time
from dataclasses import dataclass, field
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse
from pydantic import BaseModel, Field

from daywell.live.accounts import LONGEST_PASSWORD, Role
from daywell.live.batches import Message
from daywell.params.sensors import SensorParams
from daywell.service import limits
from daywell.service.access import Live, User
from daywell.service.guard import REPORT_COOKIE, too_often

open_router = APIRouter(tags=["sessions"])
router = APIRouter(tags=["sessions"])


@dataclass
class Logins:
    names: limits.Backoff = field(default_factory=lambda: limits.Backoff(limits.FREE_FAILURES_OF_A_NAME))
    addresses: limits.Backoff = field(default_factory=lambda: limits.Backoff(limits.FREE_FAILURES_OF_AN_ADDRESS))
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    """One at a time: guesses cannot outrun their count, and Argon2 leaves memory and a core for the batches."""


class Credentials(Message):
    name: str = Field(max_length=64)
    password: str = Field(max_length=LONGEST_PASSWORD)


class Token(BaseModel):
    token: str = Field(description="Send it as `Authorization: Bearer <token>`.")
    expires: float


class Me(BaseModel):
    name: str
    role: Role
    people: list[str]
    timezone: str = Field(description="A wearer's own, and else the study's.")
    sensors: dict[str, SensorParams] = Field(description="The study's, by the name under which they are sent.")


@open_router.get("/", include_in_schema=False)
async def page() -> FileResponse:
    return FileResponse(Path(__file__).parents[1] / "page" / "index.html")


@open_router.get("/health")
async def health() -> dict[str, str]:
    return {"status": "ok"}


@open_router.post("/login")
async def log_in(credentials: Credentials, request: Request, response: Response, live: Live) -> Token:
    logins: Logins = request.app.state.logins
    name, address = credentials.name.strip(), request.client.host if request.client else ""
    async with logins.turn:
        if wait_s := max(logins.names.wait_s(name), logins.addresses.wait_s(address)):
            raise too_often(wait_s, "failed logins")
        expires = time.time() + live.study.params.live.token_hours * 3600
        token = await run_in_threadpool(live.accounts.log_in, name, credentials.password, expires=expires)
        if token is None:
            logins.names.fail(name)
            logins.addresses.fail(address)
            raise HTTPException(401, "The name or the password is wrong.")
        logins.names.clear(name)
    _open_reports(request, response, token)
    return Token(token=token, expires=expires)


def _open_reports(request: Request, response: Response, token: str) -> None:
    secure = request.url.scheme == "https"
    response.set_cookie(REPORT_COOKIE, token, path="/reports", secure=secure, httponly=True, samesite="strict")


@router.post("/logout", status_code=204)
def log_out(request: Request, response: Response, account: User, live: Live, everywhere: bool = False) -> None:
    """Revoke this token, or with `everywhere` all of the account's."""
    if everywhere:
        live.accounts.revoke_all(account.name)
    else:
        live.accounts.revoke(request.state.token)
    response.delete_cookie(REPORT_COOKIE, path="/reports")


@router.get("/me")
def me(request: Request, response: Response, account: User, live: Live) -> Me:
    # A browser that was closed has kept the page's token, and dropped the cookie.
    _open_reports(request, response, request.state.token)
    study = live.study
    return Me(
        name=account.name,
        role=account.role,
        people=list(account.people),
        timezone=study.timezone(account.people[0]) if account.role == "wearer" else study.params.timezone,
        sensors={
            name: sensor.model_copy(update={"date_order": sensor.date_order or study.params.date_order})
            for name, sensor in study.params.sensors.items()
        },
    )
