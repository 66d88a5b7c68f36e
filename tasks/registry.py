"""MLflow: a run for each training, and a registered model for each person with a ``champion`` alias.

The registry is the truth. The copies under ``models/people`` follow it, so an alias that somebody moves in
MLflow's own pages is respected. Only the command's own process writes to the store.
"""

import re
from collections.abc import Callable
from typing import Any

from daywell.core.files import digest, remove
from daywell.storage.data_sets import POPULATION_MODELS
from daywell.storage.models import MODEL_FILE, ModelStore, StoredModel
from daywell.study import Study
from daywell.tasks.connection import RegistryError, connected, registered_models
from daywell.tasks.connection import pages as pages
from daywell.tasks.downloading import copy_version
from daywell.tasks.following import following, follows_registry
from daywell.tasks.people import uncached_task
from daywell.tasks.progress import progress
from daywell.tasks.run import Run

CHAMPION = "champion"
WINNER, NO_WINNER = "winner", "none"
"""A tag: the version to which the contest last gave the alias. An alias that is neither there nor on the last version
judged was put back by hand, and holds."""


def model_name(study: Study, family: str, person: str) -> str:
    """Characters that a ``models:/`` address cannot hold are replaced, and a hash keeps such names apart."""
    safe = re.sub(r"[^\w.-]", "_", person, flags=re.ASCII)
    return f"{study.params.tracking.name}-{family}-{safe}{'' if safe == person else '-' + digest(person)[:6]}"


@uncached_task
def register(run: Run) -> None:
    """Log each new model. A person's becomes a version, and their champion if it was no worse."""
    root = run.study.root
    folders = sorted(POPULATION_MODELS.folder(root, "").glob("[!.]*"))
    folders += [
        path for person in run.people() for path in sorted((run.study.models / "people" / person).glob("*/candidate"))
    ]
    new = [model for model in map(StoredModel, folders) if model.exists() and not model.registration]

    def work(client: Any) -> None:
        known = {entry.name for entry in registered_models(client, run.study)}
        if new:
            with progress("Register models", len(new)) as advance:
                for model in new:
                    _register(client, run, model, known)
                    advance(1)
        follow_registry(client, run.study)

    if new or not follows_registry(run.study):
        _if_reachable(run, work)


@uncached_task
def fetch_champions(run: Run) -> None:
    if not follows_registry(run.study):
        _if_reachable(run, lambda client: follow_registry(client, run.study))


def _if_reachable(run: Run, work: Callable[[Any], None]) -> None:
    """Without MLflow the run goes on with the champions that it has, and the next one trains again."""
    if not any(problem.startswith("MLflow") for problem in run.problems):
        try:
            with following(run.study), connected(run.study) as client:
                work(client)
        except RegistryError as error:
            run.problems.append(str(error))


def _register(client: Any, run: Run, model: StoredModel, known: set[str]) -> None:
    import mlflow  # Here, like all that loads it: a night with no new model does without (tests/flows/test_journal.py).

    from daywell.tasks.flavour import log_model

    card = model.card
    tags = {"family": card.family, "person": card.person, "data_version": run.data_version, "key": card.key}
    files = [path for path in model.folder.iterdir() if path.name != MODEL_FILE]
    with mlflow.start_run(run_name=f"{card.family} {card.person or 'population'}", tags=tags) as logged:
        params = card.params | {"model": card.name, "data_version": run.data_version}
        mlflow.log_params({name: str(value)[:6000] for name, value in params.items()})
        mlflow.log_metrics(card.metrics)
        for path in files:
            if path.suffix != ".skops":
                mlflow.log_artifact(str(path))
        saved = log_model(run.study, model, files)
    if not card.person:
        model.registered_as({"run_id": logged.info.run_id, "data_version": run.data_version})
        return
    name = model_name(run.study, card.family, card.person)
    if name not in known:
        about = {"study": run.study.params.tracking.name, "family": card.family, "person": card.person}
        client.create_registered_model(name, about)
    tags["promote"] = str(card.promote)
    made = client.create_model_version(name, saved.model_uri, logged.info.run_id, tags, model_id=saved.model_id)
    run.registered.append({"name": name, "version": str(made.version), "run_id": logged.info.run_id})
    remove(model.folder)


def follow_registry(client: Any, study: Study) -> None:
    people, followed = set(study.people()), set()
    for entry in registered_models(client, study):
        if entry.tags["person"] in people and entry.latest_versions:
            store = study.model_store(entry.tags["person"], entry.tags["family"])
            _follow_entry(client, entry, store)
            followed.add(store.folder)
    for folder in set((study.models / "people").glob("*/*")) - followed:
        remove(folder)


def _last_winner(client: Any, entry: Any) -> str:
    """Models from before the tag have it worked out from their versions."""
    if WINNER in entry.tags:
        return str(entry.tags[WINNER])
    versions = pages(client.search_model_versions, f"name = '{entry.name}'")
    won = [int(each.version) for each in versions if each.tags.get("promote") == "True"]
    return str(max((number for number in won if number <= int(entry.tags.get("judged", 0))), default=1))


def _follow_entry(client: Any, entry: Any, store: ModelStore) -> None:
    latest = max(entry.latest_versions, key=lambda version: int(version.version))
    newest, champion = str(latest.version), str(entry.aliases.get(CHAMPION, ""))
    # The alias moves here and not at registration, so that a run killed in between is made good.
    if (judged := entry.tags.get("judged")) != newest:
        if champion and champion not in (judged, newest, _last_winner(client, entry)):
            client.set_model_version_tag(entry.name, newest, "promote", "False")
            client.set_registered_model_tag(entry.name, WINNER, NO_WINNER)
        else:
            champion = newest if latest.tags.get("promote") == "True" or not champion else champion
            client.set_registered_model_alias(entry.name, CHAMPION, champion)
            client.set_registered_model_tag(entry.name, WINNER, champion)
        client.set_registered_model_tag(entry.name, "judged", newest)
    if champion and (store.folder / "withdrawn").exists():
        client.delete_registered_model_alias(entry.name, CHAMPION)
        champion = ""
    if not champion:
        remove(store.folder)
        return
    copy_version(client, entry.name, champion, store.folder / "champion")
    if newest == champion:
        remove(store.folder / "challenger")
    else:
        copy_version(client, entry.name, newest, store.folder / "challenger")
