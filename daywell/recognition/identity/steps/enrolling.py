"""Each person's verifiers of voice and footsteps, from ``enrol/``, ``others/`` and the study's other enrolments."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from daywell.core.files import digest
from daywell.recognition.identity.steps.sounds import (
    ENROL,
    KINDS,
    OTHERS,
    SoundSensor,
    pack,
    role,
    sound_sensors,
    unpack,
)
from daywell.steps.declaring import Each, step, training
from daywell.steps.reads import (
    Cohort,
    cohort,
    same_part,
    whole,
)
from daywell.steps.recordings import File, Files
from daywell.steps.stored import Parts
from daywell.steps.writes import Trained
from daywell.storage.clean import Source
from daywell.storage.data_sets import (
    ENROLMENT,
    ENROLMENT_NEEDS,
    VERIFIERS,
)
from daywell.storage.models import MODEL_FILE, Card
from daywell.storage.tables import VALIDATION

if TYPE_CHECKING:
    from daywell.recognition.identity.examples import Examples

CURVE_FILE = "error_curve.csv"
_MOST_PEERS = 10

Folder = tuple[str, str]
"""A person, and the name of one of their partitions of enrolment features."""


class _Plan(NamedTuple):
    sensor: SoundSensor
    own: list[Folder]
    others: list[Folder]
    peers: list[list[Folder]]

    def by_person(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for person, name in chain(self.own, self.others, *self.peers):
            found[person].append(name)
        return found


def _by_folder(source: Source, _timezone: str) -> list[str]:
    return [f"{source.sensor}.{role(source.file)}"] if source.format == "wav" and role(source.file) else []


_FOLDERS = Files(*KINDS, group=_by_folder)


@step(
    version=3,
    parts=Each(_FOLDERS),
    reads={"files": same_part(_FOLDERS)},
    params=[sound_sensors],
    writes=[ENROLMENT],
    sees_private_time=True,
)
def describe_enrolment(files: list[File], sound_sensors: Mapping[str, SoundSensor]) -> pd.DataFrame:
    """The features of the files in an ``enrol/`` or ``others/`` folder."""
    from daywell.recognition.identity.enrolment import examples_in
    from daywell.recognition.identity.sound import UnusableSoundError, load_sound

    sensor, rows = sound_sensors[files[0].source.sensor], []
    for file in files:
        try:
            found = examples_in(load_sound(file.path), sensor.kind, sensor.method, seed=int(file.source.md5[:8], 16))
        except UnusableSoundError:
            continue
        if found.count():
            below = file.source.file.split("/")[3:-1]
            rows.append([file.source.md5, below[0] if below else "", *map(pack, vars(found).values())])
    return pd.DataFrame(rows, columns=list(ENROLMENT.columns))


def _plans(
    person: str, verdicts: Parts, enrolments: Cohort, sound_sensors: Mapping[str, SoundSensor]
) -> dict[str, _Plan]:
    """For each sensor of which the person has a file."""

    def folders(whose: str, sensor: str, folder: str) -> list[Folder]:
        """The sensor's own. If it has none, those of the person's other sensors of its kind."""
        held = enrolments[whose]
        alike = [name for name, other in sound_sensors.items() if other.kind == sound_sensors[sensor].kind]
        names = [sensor] if f"{sensor}.{folder}" in held else sorted(alike)
        return [(whose, f"{name}.{folder}") for name in names if f"{name}.{folder}" in held]

    def peers(sensor: str) -> list[list[Folder]]:
        """A large study gives everyone the same few, so a newcomer seldom retrains anyone."""
        others = (folders(other, sensor, ENROL) for other in sorted(enrolments, key=digest) if other != person)
        return list(islice(filter(None, others), _MOST_PEERS))

    used = set(verdicts.read_all().sensor) if sound_sensors else set()
    return {
        sensor.family: _Plan(sensor, folders(person, name, ENROL), folders(person, name, OTHERS), peers(name))
        for name, sensor in sound_sensors.items()
        if name in used
    }


@training(
    version=3,
    parts=_plans,
    reads={"verdicts": whole(VALIDATION), "enrolments": cohort(ENROLMENT, _Plan.by_person)},
    params=[sound_sensors, "identity.false_accept_rate"],
    writes=[VERIFIERS, ENROLMENT_NEEDS],
)
def fit_verifiers(
    plan: _Plan, enrolments: Cohort, false_accept_rate: float
) -> tuple[Trained | None, pd.DataFrame | None]:
    """A verifier for each sensor, or else what its enrolment still needs."""
    from daywell.recognition.identity.sound import UnusableSoundError

    try:
        return _train(plan, enrolments, false_accept_rate), None
    except UnusableSoundError as error:
        return None, pd.DataFrame({"reason": [f"not enrolled: {error}"]})


def _train(plan: _Plan, enrolments: Cohort, rate: float) -> Trained:
    from daywell.recognition.identity.curves import draw_curve, equal_error_rate, error_curve
    from daywell.recognition.identity.enrolment import enrol, sort_by_speaker

    kind, card = plan.sensor.kind, Card(name=plan.sensor.method)
    seen: set[str] = set()
    mine, *people = (list(chain(*_load(enrolments, parts, seen).values())) for parts in (plan.own, *plan.peers))
    speakers = _load(enrolments, plan.others, seen)
    visitors = [*sort_by_speaker(speakers.pop("", []), kind), *speakers.values()]
    people = [recordings for recordings in people if recordings]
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
    files = {MODEL_FILE: model, CURVE_FILE: curve.to_csv(index=False), "error_curve.svg": draw_curve(curve, threshold)}
    return Trained(card, files)


def _load(enrolments: Cohort, parts: list[Folder], seen: set[str]) -> dict[str, list["Examples"]]:
    """Recordings by the name of their subfolder. A file that lies in two places counts in the first."""
    from daywell.recognition.identity.examples import Examples

    speakers = defaultdict(list)
    for person, name in parts:
        for md5, speaker, *cells in enrolments[person].read(name).itertuples(index=False):
            if md5 not in seen:
                seen.add(md5)
                speakers[speaker].append(Examples(*map(unpack, cells)))
    return speakers
