"""The FastAPI application of one study."""

import logging
import sqlite3
from collections.abc import AsyncIterator
from concurrent.futures import BrokenExecutor
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from daywell.core.errors import DaywellError, UsageError, describe
from daywell.live import batches
from daywell.live.labels import ConflictError
from daywell.service import limits
from daywell.service.guard import Guard
from daywell.service.refusals import refusal
from daywell.service.routes import check_ins, morning, people, reports, scenarios, sessions
from daywell.service.runtime import Runtime
from daywell.study import Study

_DESCRIPTION = f"""\
Live activity labels, sampling policies and check-ins. Times are seconds since 1970 in UTC.

A body may have {limits.LARGEST_BODY:,} bytes, and a stream in it {batches.MOST_ROWS:,} rows. An account may make \
{limits.REQUESTS_A_SECOND} requests a second, in bursts of {limits.BURST}; each {limits.BYTES_AS_A_REQUEST:,} bytes \
count as one more. Whatever got no answer, or 408, 429 or 503, can be sent again: it is stored once.
"""
_REFUSALS = {
    400: "The body cannot be read.",
    401: "The token or the password is not valid.",
    403: "Not for this role, or not for this person.",
    404: "There is no such thing.",
    409: "It contradicts what is there.",
    413: "The body is too large.",
    422: "The request is not valid.",
    429: "Too often. Wait as long as Retry-After says.",
    503: "The disk is full, or a worker has died. Send it again later.",
}

_log = logging.getLogger(__name__)


class Refusal(BaseModel):
    detail: str


def create_app(study: Study, url: str) -> FastAPI:
    """``url`` is where the service listens, for the link that contacts get."""
    runtime = Runtime(study, url)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with runtime.running():
            yield

    app = FastAPI(
        title="daywell",
        version=version("daywell"),
        description=_DESCRIPTION,
        lifespan=lifespan,
        responses={status: {"description": text, "model": Refusal} for status, text in _REFUSALS.items()},
        generate_unique_id_function=lambda route: route.name,
        docs_url=None,  # These two pages load their scripts from other hosts.
        redoc_url=None,
    )
    app.state.runtime, app.state.logins = runtime, sessions.Logins()
    app.include_router(sessions.open_router)
    for part in (sessions, people, scenarios, check_ins, morning, reports):
        # The guard checks the token. This only says so in the API description.
        app.include_router(part.router, dependencies=[Depends(HTTPBearer(auto_error=False))])
    app.mount("/page", StaticFiles(directory=Path(__file__).with_name("page")))
    app.add_middleware(
        Guard, accounts=runtime.accounts, lifetime_s=lambda: runtime.study.params.live.token_hours * 3600
    )
    app.exception_handler(HTTPException)(refusal)
    for failure in (RequestValidationError, DaywellError, sqlite3.OperationalError, OSError, BrokenExecutor):
        app.add_exception_handler(failure, _refuse)
    return app


async def _refuse(_: Request, error: Exception) -> JSONResponse:
    if isinstance(error, RequestValidationError):
        status, detail = 422, _first_problem(error.errors()[0])
    elif isinstance(error, UsageError | ConflictError):
        status, detail = 409 if isinstance(error, ConflictError) else 422, str(error)
    else:
        _log.error("%s", describe(error))
        status, detail = 503, "The service cannot do that just now. Try again later."
    return JSONResponse({"detail": detail.encode(errors="replace").decode()[:1000]}, status)


def _first_problem(error: dict[str, Any]) -> str:
    """The place and the cause. Unlike FastAPI's own answer it never repeats the input, which may be a password."""
    if error["type"] == "greater_than" and "goals" in error["loc"]:
        return f"The goal for {error['loc'][-1]} must be over 0 minutes. For no goal, leave it out."
    if error["type"] == "less_than_equal" and "goals" in error["loc"]:
        return f"The goal for {error['loc'][-1]} is longer than a day. Give it in minutes, up to 1440."
    place = ".".join(str(key) for key in error["loc"] if not str(key).startswith("list["))
    return f"{place}: {error['msg'].removeprefix('Value error, ').rstrip('.')}."
