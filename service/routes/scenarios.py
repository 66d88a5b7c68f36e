"""Scenarios. They live in ``params.yaml``, so the next run uses them and records the change."""

import pathlib
import shutil
import tempfile
from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Request
from pydantic import BaseModel, Field

from daywell.core.errors import suggestion
from daywell.core.files import write_text
from daywell.live.accounts import Account
from daywell.live.batches import Message
from daywell.live.labels import LABEL_NAME, ConflictError
from daywell.params.file import remove_params, update_params
from daywell.params.scenarios import DEFAULT, Scenario
from daywell.service.access import Expert, InCare, Live, Reached, User, log_request
from daywell.service.runtime import Runtime

router = APIRouter(tags=["scenarios"])

Name = Annotated[str, Path(min_length=1, max_length=64)]


class Assignment(Message):
    name: str = Field(min_length=1, max_length=64)


class Assigned(BaseModel):
    name: str | None = Field(description=f"Null if none is assigned. The one named `{DEFAULT}` then applies.")
    scenario: Scenario


@router.get("/scenarios")
def list_scenarios(account: User, live: Live) -> dict[str, Scenario]:
    """All that are not only other people's: a scenario says much about the person it was written for."""
    return _visible(live, account)


@router.put("/scenarios/{name:path}", status_code=204)
def put_scenario(name: Name, scenario: Scenario, request: Request, account: Expert, live: Live) -> None:
    """Add or replace one. An expert may change only what applies to nobody but their own people."""
    content = scenario.model_dump(mode="json", exclude_defaults=True)
    if not _is_plain_text([name, content]) or name != name.strip() or not name.strip("./"):
        raise HTTPException(422, "A name holds a control character, or is empty or very long. Use plain words.")
    _check_contexts(scenario)
    with live.editing:
        people, is_new = _within_reach(live, account, name), name not in live.study.params.scenarios
        if not people and not is_new:
            _check_author(live, account, name)
        log_request(request, people)
        _replace(live.study.root / "params.yaml", name, content)
        if is_new:
            live.database.write("INSERT OR REPLACE INTO scenario_authors VALUES (?, ?)", name, account.name)


@router.delete("/scenarios/{name:path}", status_code=204)
def delete_scenario(name: Name, request: Request, account: Expert, live: Live) -> None:
    with live.editing:
        _check_exists(live, account, name)
        people = _within_reach(live, account, name)
        if people and name != DEFAULT:
            raise ConflictError(f"{name} is assigned to {', '.join(sorted(people))}. Remove it from them first.")
        _check_author(live, account, name)
        log_request(request, people)
        remove_params(live.study.root / "params.yaml", "scenarios", name)
        live.database.write("DELETE FROM scenario_authors WHERE scenario = ?", name)


@router.get("/people/{person}/scenario")
def get_assigned_scenario(person: Reached, live: Live) -> Assigned:
    params = live.study.params
    return Assigned(name=params.person(person).scenario, scenario=params.scenario(person))


@router.put("/people/{person}/scenario", status_code=204)
def assign_scenario(person: InCare, assignment: Assignment, account: Expert, live: Live) -> None:
    with live.editing:
        _check_exists(live, account, assignment.name)
        update_params(live.study.root / "params.yaml", {"people": {person: {"scenario": assignment.name}}})


@router.delete("/people/{person}/scenario", status_code=204)
def remove_scenario(person: Reached, live: Live) -> None:
    with live.editing:
        remove_params(live.study.root / "params.yaml", "people", person, "scenario")


def _replace(path: pathlib.Path, name: str, content: dict) -> None:
    """In a copy, so that a refusal, or a run that starts just now, never finds the scenario gone."""
    with tempfile.TemporaryDirectory() as scratch:
        draft = pathlib.Path(shutil.copy(path, scratch))
        remove_params(draft, "scenarios", name)
        update_params(draft, {"scenarios": {name: content}})
        write_text(path, draft.read_text(encoding="utf-8"))


def _followers(live: Runtime) -> dict[str, set[str]]:
    """To whom each scenario applies, by its name."""
    study, found = live.study, dict[str, set[str]]()
    for person in {*study.people(), *study.params.people, *live.accounts.wearers()}:
        found.setdefault(study.params.person(person).scenario or DEFAULT, set()).add(person)
    return found


def _visible(live: Runtime, account: Account) -> dict[str, Scenario]:
    followers = _followers(live)
    return {
        name: scenario
        for name, scenario in live.study.params.scenarios.items()
        if name == DEFAULT or name not in followers or followers[name] & set(account.people)
    }


def _check_exists(live: Runtime, account: Account, name: str) -> None:
    if name not in (visible := _visible(live, account)):
        raise HTTPException(404, f"There is no scenario named {name}. {suggestion(name, visible)}")


def _within_reach(live: Runtime, account: Account, name: str) -> set[str]:
    people = _followers(live).get(name, set())
    if not people <= set(account.people):
        raise HTTPException(403, f"{name} also applies to people who are not yours. Save it under another name.")
    return people


def _check_author(live: Runtime, account: Account, name: str) -> None:
    """One that was written in ``params.yaml``, or whose author's account is gone, is everybody's."""
    for (author,) in live.database.read("SELECT account FROM scenario_authors WHERE scenario = ?", name):
        if author != account.name:
            raise HTTPException(403, f"{name} was written by {author}. Ask them, or save a copy under another name.")


def _check_contexts(scenario: Scenario) -> None:
    """A wearer's page sends the activities back as labels, so each must do as one."""
    seen = set()
    for context, plan in scenario.contexts.items():
        if (key := tuple(context.casefold().split())) in seen:
            raise HTTPException(422, f"Two contexts are named {context}. Rename one, or remove it.")
        seen.add(key)
        for name in plan.activities:
            if not LABEL_NAME.match(name) or len(name) > 64:
                raise HTTPException(422, f"Begin {name} with a letter or a digit, and keep it to 64 characters.")


def _is_plain_text(node: object) -> bool:
    if isinstance(node, dict | list):
        return all(map(_is_plain_text, [*node, *node.values()] if isinstance(node, dict) else node))
    return not isinstance(node, str) or (node.isprintable() and 0 < len(node) <= 100)
