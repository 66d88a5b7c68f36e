"""Prefect's server, which also takes the journals of runs without one into its database. It runs in its own process."""

import asyncio
import logging
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import datetime, timedelta
from importlib import import_module
from pathlib import Path
from typing import Any
from uuid import UUID

from daywell.tasks.importing import quick_imports
from daywell.tasks.journal import Entry, ended_journal, journals

with quick_imports():
    from prefect.server import schemas
    from prefect.server.api.server import create_app
    from prefect.server.database import provide_database_interface

models: Any = import_module("prefect.server.models")  # Its decorators hide from mypy that it is asynchronous.

_BEFORE_SERVING = 7
_LOOK_EVERY_S = 2


def prefect_app() -> Any:
    """For uvicorn."""
    with quick_imports():
        app = create_app()
    serving, home = app.router.lifespan_context, Path(os.environ["PREFECT_HOME"])
    refused: set[Path] = set()

    async def take_in(paths: list[Path]) -> None:
        for path in (path for path in paths if path not in refused):
            try:
                await _take_in(path)
            except Exception:
                refused.add(path)
                logging.getLogger("prefect.server").exception("%s could not be taken in, and is kept.", path)

    async def keep_looking() -> None:
        while True:
            await take_in(journals(home))
            await asyncio.sleep(_LOOK_EVERY_S)

    @asynccontextmanager
    async def lifespan(app: Any) -> AsyncIterator[None]:
        async with serving(app):
            await take_in(journals(home)[:_BEFORE_SERVING])
            looking = asyncio.create_task(keep_looking())
            yield
            looking.cancel()

    app.router.lifespan_context = lifespan
    return app


async def _take_in(path: Path) -> None:
    """Whole or not at all, and once, even if a backup brings the file back."""
    with ended_journal(path) as entries:
        if entries is None:
            return
        database = provide_database_interface()
        async with database.session_context(begin_transaction=True, with_for_update=True) as session:
            for run in (content for kind, content in entries if kind == "flow_run"):
                if await models.flow_runs.read_flow_run(session, UUID(run["id"])) is None:
                    theirs = [(kind, content) for kind, content in entries if content.get("flow_run_id") == run["id"]]
                    await _store(database, session, run, theirs)
        path.unlink()


async def _store(database: Any, session: Any, run: dict[str, Any], entries: list[Entry]) -> None:
    if not (states := [schemas.states.State(**one["state"]) for kind, one in entries if kind == "flow_state"]):
        return
    last_heard = max(datetime.fromisoformat(content.get("state", content)["timestamp"]) for _, content in entries)
    flow = await models.flows.create_flow(session, schemas.core.Flow(name=run["flow"]))
    about = {name: run[name] for name in ("id", "name", "flow_version")}
    stored = await models.flow_runs.create_flow_run(session, schemas.core.FlowRun(**about, flow_id=flow.id))
    for state in [*states[:-1], *_ending(states[-1], last_heard)]:
        await models.flow_runs.set_flow_run_state(session, stored.id, state, force=True)
    latest = {content["id"]: content for kind, content in entries if kind == "task_run"}
    await _store_tasks(database, session, [schemas.core.TaskRun(**content) for content in latest.values()], last_heard)
    logs = [schemas.actions.LogCreate(**content) for kind, content in entries if kind == "log"]
    for batch in models.logs.split_logs_into_batches(logs):
        await models.logs.create_logs(session, batch)


def _ending(state: Any, last_heard: datetime) -> list[Any]:
    """A run's last known state, and a crash after one that is not final. No two may have the same time."""
    if state.is_final():
        return [state]
    moment = last_heard + timedelta(milliseconds=1)
    return [state, schemas.states.Crashed(message="The run's process ended early.", timestamp=moment)]


async def _store_tasks(database: Any, session: Any, task_runs: list[Any], last_heard: datetime) -> None:
    """The engine has decided their states already, so these need not go through the server's rules."""
    rows = []
    for task_run in task_runs:
        state = _ending(task_run.state, last_heard)[-1]
        state.state_details.flow_run_id, state.state_details.task_run_id = task_run.flow_run_id, task_run.id
        row = database.TaskRun(
            **task_run.model_dump_for_orm(exclude={"state"}, exclude_unset=True),
            expected_start_time=task_run.start_time,
            end_time=state.timestamp,
            total_run_time=state.timestamp - task_run.start_time,
            state_type=state.type,
            state_name=state.name,
            state_timestamp=state.timestamp,
        )
        rows.append((row, database.TaskRunState(task_run_id=task_run.id, **state.orm_dict(exclude={"data"}))))
    for side in (0, 1):  # Each names the other, so they are stored in turn.
        session.add_all(pair[side] for pair in rows)
        await session.flush()
    for row, state in rows:
        row.state_id = state.id
