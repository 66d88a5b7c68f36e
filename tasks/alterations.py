"""Changes to the registry that a user asks for: an earlier champion, or a chosen one."""

from collections.abc import Iterable, Mapping

from daywell.core.errors import UsageError
from daywell.delivery.audit.erasure import erasures_since
from daywell.delivery.audit.runs import run_id_at
from daywell.study import Study
from daywell.tasks.connection import connected, pages, registered_models
from daywell.tasks.model_erasure import erase_models as erase_models
from daywell.tasks.registry import CHAMPION, NO_WINNER, WINNER, follow_registry, model_name


def choose_champion(
    study: Study, person: str, family: str, version: int | None, *, back: bool
) -> tuple[int, int, bool]:
    """Give the alias to ``version``, or else to the newest or, going ``back``, to the champion before the present one.

    Returns the old version, the new, and whether that holds against later ones, as any but the newest does.
    """
    name = model_name(study, family, person)
    with connected(study) as client:
        follow_registry(client, study)
        entry = next((entry for entry in registered_models(client, study) if entry.name == name), None)
        if entry is None or CHAMPION not in entry.aliases:
            raise UsageError(f"{person} has no {family} model, so there is no version to choose.")
        present = int(entry.aliases[CHAMPION])
        known = {int(found.version): found for found in pages(client.search_model_versions, f"name = '{name}'")}
        if version is None and not back:
            version = max(known)
        elif version is None:
            earlier = [number for number in known if number < present and known[number].tags["promote"] == "True"]
            if not earlier:
                raise UsageError(f"{person} had no champion before version {present}, so there is none to restore.")
            version = max(earlier)
        if version not in known:
            raise UsageError(f"{name} has no version {version}. Choose from: {', '.join(map(str, sorted(known)))}.")
        if version != present and erasures_since(study, run_id_at(known[version].creation_timestamp / 1000)):
            raise UsageError(
                f"{name} version {version} may have learnt from somebody who has since been forgotten, so it cannot "
                "be champion again. Choose a later version."
            )
        held = version != max(known)
        client.set_registered_model_tag(name, WINNER, NO_WINNER if held else str(version))
        client.set_model_version_tag(name, str(version), "promote", "True")
    promote(study, [{"name": name, "version": str(version)}])
    return present, version, held


def promote(study: Study, versions: Iterable[Mapping[str, str]]) -> None:
    with connected(study) as client:
        follow_registry(client, study)
        for version in versions:
            client.set_registered_model_alias(version["name"], CHAMPION, version["version"])
        follow_registry(client, study)
