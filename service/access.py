"""What a route may ask for: the runtime, the caller, and a person within the caller's reach."""

from collections.abc import Awaitable, Callable, Iterable
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Request
from fastapi.concurrency import run_in_threadpool

from daywell.live.access_log import log_access
from daywell.live.accounts import Account, Role
from daywell.service.runtime import Runtime


async def _runtime(request: Request) -> Runtime:
    return request.app.state.runtime


def _caller(*roles: Role) -> Callable[[Request], Awaitable[Account]]:
    async def caller(request: Request) -> Account:
        if request.state.account.role not in roles:
            raise HTTPException(403, f"Only {' and '.join(f'{role}s' for role in roles)} may do this.")
        return request.state.account

    return caller


def _person(*roles: Role, logged: bool = True) -> Callable[[Request, str], Awaitable[str]]:
    async def reachable(request: Request, person: Annotated[str, Path(max_length=64)]) -> str:
        account: Account = request.state.account
        allowed = account.role in roles and person in account.people
        if logged or not allowed:
            await run_in_threadpool(log_request, request, [person], allowed=allowed)
        if not allowed:  # The same answer whether or not such a person exists.
            raise HTTPException(403, "This account may not do that for this person.")
        return person

    return reachable


def log_request(request: Request, people: Iterable[str], *, allowed: bool = True) -> None:
    route = f"{request.method} {request.scope['route'].path}"
    log_access(request.app.state.runtime.database, request.state.account.name, people, route, allowed=allowed)


Live = Annotated[Runtime, Depends(_runtime)]
User = Annotated[Account, Depends(_caller("wearer", "expert"))]
Expert = Annotated[Account, Depends(_caller("expert"))]
Contact = Annotated[Account, Depends(_caller("contact"))]

Reached = Annotated[str, Depends(_person("wearer", "expert"))]
"""The wearer themselves, or one of an expert's people. The request is logged."""
InCare = Annotated[str, Depends(_person("expert"))]
Oneself = Annotated[str, Depends(_person("wearer", logged=False))]
"""For what a wearer sends. It reads nothing, so only a refusal is logged."""
