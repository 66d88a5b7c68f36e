"""From the recordings of a person and of other people to the person's verifier."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from sklearn.cluster import AgglomerativeClustering
from sklearn.preprocessing import StandardScaler, normalize

from daywell.recognition.identity.examples import ORIGINAL, PERSON, Examples, in_sequence
from daywell.recognition.identity.footsteps import FEWEST_OWN_STEPS, FEWEST_STEPS, FootstepVerifier, two_channels
from daywell.recognition.identity.sound import UnusableSoundError
from daywell.recognition.identity.speech import FRAMES_PER_S
from daywell.recognition.identity.treads import hear_footsteps
from daywell.recognition.identity.verifier import Verifier
from daywell.recognition.identity.voices import VOICES, voice_examples

_FEWEST_ROWS = {"voice": 3 * FRAMES_PER_S, "footsteps": FEWEST_STEPS}
_MOST_ROWS = {"voice": 60 * FRAMES_PER_S, "footsteps": 600}
"""Of the person. Each other person gives up to a third as many."""
_MOST_UNNAMED = 6


def examples_in(sound: np.ndarray, kind: str, method: str, seed: int) -> Examples:
    """What one enrolment recording teaches."""
    if kind == "voice":
        return voice_examples(sound, method, seed)
    return Examples.of(two_channels(hear_footsteps(sound, method).rows))


def sort_by_speaker(recordings: Sequence[Examples], kind: str) -> list[list[Examples]]:
    """Recordings of unnamed people, grouped by their mean features, so that a likely person can be left out whole."""
    count = min(_MOST_UNNAMED, len(recordings), _count(recordings) // _FEWEST_ROWS[kind])
    if count < 2:
        return [list(recordings)] if recordings else []
    means = np.array([recording.rows[recording.variant == ORIGINAL].mean(axis=0).ravel() for recording in recordings])
    directions = normalize(StandardScaler().fit_transform(np.nan_to_num(means)))
    groups = AgglomerativeClustering(count).fit_predict(directions)
    return [list(compress(recordings, groups == group)) for group in np.unique(groups)]


def enrol(
    own: Sequence[Examples],
    others: Sequence[Sequence[Examples]],
    kind: str,
    method: str,
    false_accept_rate: float,
    *,
    doubtful: Sequence[Sequence[Examples]] = (),
) -> Verifier | FootstepVerifier:
    """``others`` holds each other person's recordings, and ``doubtful`` those of people who may be there twice.

    With too little of the person or of other people, the error says what is needed.
    """
    distinct, others = 1 + len(others), [*others, *doubtful]
    fewest, most = _FEWEST_ROWS[kind], _MOST_ROWS[kind]
    _require(_count(own), sum(map(_count, others)), kind)
    people = [in_sequence(own, PERSON).at_most(most)]
    people += [in_sequence(person, who).at_most(most // 3) for who, person in enumerate(others, PERSON + 1)]
    examples = Examples.join(people).pooled(fewest // 2)
    if kind == "footsteps":
        return FootstepVerifier(false_accept_rate=false_accept_rate, method=method).fit(examples)
    lengths = (FRAMES_PER_S // 2, FRAMES_PER_S, 2 * FRAMES_PER_S)
    return Verifier(VOICES[method](), lengths=lengths, false_accept_rate=false_accept_rate).fit(examples, distinct)


def _count(recordings: Sequence[Examples]) -> int:
    return sum(recording.count() for recording in recordings)


def _require(own: int, others: int, kind: str) -> None:
    def amount(rows: int) -> str:
        return f"{rows * 10 // FRAMES_PER_S / 10:g} s of speech" if kind == "voice" else f"{rows} steps"

    fewest, needs = _FEWEST_ROWS[kind], []
    if own < (least := FEWEST_OWN_STEPS if kind == "footsteps" else fewest):
        needs.append(f"it needs {amount(least)} of the person, and has {amount(own)}. Add recordings to enrol/.")
    if others < fewest:
        needs.append(
            f"it needs {amount(fewest)} of other people, and has {amount(others)}. Add recordings to others/, "
            "or enrol more people."
        )
    if needs:
        raise UnusableSoundError(" Also, ".join(needs))
