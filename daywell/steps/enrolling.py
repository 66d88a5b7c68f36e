"""Each person's verifiers of voice and footsteps, from ``enrol/``, ``others/`` and the study's other enrolments."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain
from typing import TYPE_CHECKING

import pandas as pd

from daywell.steps.sounds import ENROL, KINDS, OTHERS, family, pack, role, sound_sensors, unpack
from daywell.storage.clean import Source
from daywell.storage.files import digest
from daywell.storage.models import MODEL_FILE, Card, StoredModel
from daywell.storage.recordings import Recordings
from daywell.study import Study

if TYPE_CHECKING:
    from daywell.identity.examples import Examples

VERSION = 2
CURVE_FILE = "error_curve.csv"
NEEDS = "enrolment_needs"
"""The interim partitions, one for each sensor that has no verifier, whose ``reason`` says what is missing."""

_FEATURES = "enrolment"
_MOST_PEERS = 10

Roster = Mapping[str, Mapping[str, str | None]]
"""For each person, the key of each of their partitions of enrolment features."""
Part = tuple[str, str]
"""A person, and the name of one of those partitions."""


def describe_enrolment(study: Study, person: str) -> dict[str, str | None]:
    """Keep the features of each ``enrol/`` and ``others/`` folder. Returns the person's entry in the ``Roster``."""
    sensors, stored = sound_sensors(study, person), study.interim(person, _FEATURES)
    folders: dict[str, list[Source]] = defaultdict(list)
    if sensors:
        recordings = Recordings(study, person)
        for source in recordings.sources:
            if source.sensor in sensors and source.format == "wav" and role(source.file):
                folders[f"{source.sensor}.{role(source.file)}"].append(source)

    def build(name: str) -> pd.DataFrame:
        from daywell.identity.enrolment import examples_in
        from daywell.identity.sound import UnusableSoundError, load_sound

        kind, rows = sensors[folders[name][0].sensor], []
        for source in folders[name]:
            try:
                sound = load_sound(recordings.raw_path(source))
                found = examples_in(sound, kind, _method(study, kind), seed=int(source.md5[:8], 16))
            except UnusableSoundError:
                continue
            if found.count():
                below = source.file.split("/")[3:-1]
                rows.append([source.md5, below[0] if below else "", *map(pack, vars(found).values())])
        return pd.DataFrame(rows, columns=["md5", "speaker", "rows", "who", "variant", "place"])

    def key(sources: list[Source]) -> str:
        return digest(VERSION, _method(study, sensors[sources[0].sensor]), [source.key for source in sources])

    stored.sync({name: key(sources) for name, sources in folders.items()}, build)
    return stored.keys()


def fit_verifiers(study: Study, person: str, roster: Roster) -> list[StoredModel]:
    """Train a candidate for each sensor whose enrolment has changed, or else note what it needs."""
    sensors, needs = sound_sensors(study, person), study.interim(person, NEEDS)
    candidates, unmet, reasons = [], {}, {}
    for sensor, kind in sensors.items():
        own, others = (_parts(study, roster, person, sensor, folder) for folder in (ENROL, OTHERS))
        peers = _peers(study, roster, person, sensor)
        inputs = [[roster[who][name] for who, name in parts] for parts in (own, others, *peers)]
        key = digest(VERSION, kind, _method(study, kind), study.params.identity.false_accept_rate, inputs)
        shelf = study.shelf(person, family(study, sensor))
        if needs.key(sensor) == key:
            unmet[sensor] = key
        elif shelf.needs_training(key):
            from daywell.identity.sound import UnusableSoundError

            card = Card(family=shelf.folder.name, person=person, key=key, name=_method(study, kind))
            try:
                candidates.append(shelf.propose(card, _train(study, card, kind, own, others, peers)))
            except UnusableSoundError as error:
                unmet[sensor], reasons[sensor] = key, f"not enrolled: {error}"
    needs.sync(unmet, lambda sensor: pd.DataFrame({"reason": [reasons[sensor]]}))
    served = {family(study, sensor) for sensor in sensors if sensor not in unmet}
    for folder in study.shelf(person, "").folder.glob("*"):
        if folder.name.partition("-")[0] in KINDS and folder.name not in served:
            study.shelf(person, folder.name).withdraw()
    return candidates


def _method(study: Study, kind: str) -> str:
    return getattr(study.params.identity, kind)


def _parts(study: Study, roster: Roster, person: str, sensor: str, folder: str) -> list[Part]:
    """The sensor's own folder. If it has none, those of the person's other sensors of its kind."""
    kind, held = study.params.sensors[sensor].kind, roster.get(person, {})
    alike = [name for name, other in study.params.sensors.items() if other.kind == kind]
    names = [sensor] if f"{sensor}.{folder}" in held else sorted(alike)
    return [(person, f"{name}.{folder}") for name in names if f"{name}.{folder}" in held]


def _peers(study: Study, roster: Roster, person: str, sensor: str) -> list[list[Part]]:
    """Other people's enrolments. A large study gives everyone the same few, so a newcomer seldom retrains anyone."""
    peers = []
    for other in sorted((other for other, held in roster.items() if held and other != person), key=digest):
        if parts := _parts(study, roster, other, sensor, ENROL):
            peers.append(parts)
        if len(peers) == _MOST_PEERS:
            break
    return peers


def _train(
    study: Study, card: Card, kind: str, own: list[Part], others: list[Part], peers: list[list[Part]]
) -> dict[str, object]:
    """Fills in the card, and gives the model's files."""
    from daywell.identity.curves import draw_curve, equal_error_rate, error_curve
    from daywell.identity.enrolment import enrol, sort_by_speaker

    seen: set[str] = set()
    mine, *people = (list(chain(*_load(study, parts, seen).values())) for parts in (own, *peers))
    speakers = _load(study, others, seen)
    visitors = [*sort_by_speaker(speakers.pop("", []), kind), *speakers.values()]
    people = [recordings for recordings in people if recordings]
    rate = study.params.identity.false_accept_rate
    model = enrol(mine, people, kind, card.name, rate, doubtful=visitors)

    threshold, genuine, impostor = model.main.threshold_, model.main.genuine_scores_, model.main.impostor_scores_
    card.params = {"false_accept_rate": rate, "recordings": len(mine), "other_people": len(people) + len(visitors)}
    card.metrics = {
        "threshold": threshold,
        "equal_error_rate": equal_error_rate(genuine, impostor),
        "false_accept_rate": float((impostor >= threshold).mean()),
        "false_reject_rate": float((genuine < threshold).mean()),
    }
    curve = error_curve(genuine, impostor)
    return {MODEL_FILE: model, CURVE_FILE: curve.to_csv(index=False), "error_curve.svg": draw_curve(curve, threshold)}


def _load(study: Study, parts: list[Part], seen: set[str]) -> dict[str, list["Examples"]]:
    """Recordings by the name of their subfolder. A file that lies in two places counts in the first."""
    from daywell.identity.examples import Examples

    speakers = defaultdict(list)
    for person, name in parts:
        for md5, speaker, *cells in study.interim(person, _FEATURES).read(name).itertuples(index=False):
            if md5 not in seen:
                seen.add(md5)
                speakers[speaker].append(Examples(*map(unpack, cells)))
    return speakers
