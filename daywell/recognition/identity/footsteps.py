"""Tells a person's footsteps from others' (Grigoryan 2004, 3.1)."""

from dataclasses import replace
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from daywell.recognition.identity.examples import PERSON, Examples
from daywell.recognition.identity.impacts import BANDS, FRAMES
from daywell.recognition.identity.sound import UnusableSoundError
from daywell.recognition.identity.verifier import Scorer, Verdict, Verifier

FEWEST_OWN_STEPS, FEWEST_STEPS = 8, 12
"""Of the person, and of other people, for an enrolment."""

_COMPONENTS = 30
_PARTS = 3
_LEAST_USUAL = 0.5
_VIBRATION_DEPTH = 3.5
_SHRINKAGE = {False: 0.1, True: 0.5}
"""For sound, which gives several rows for each step, and for vibration, which gives one."""
_CHANNELS = {"both": [0, 1], "first": [0], "second": [1]}


class FusedBayes(Scorer):
    """For each channel, principal components and naive Bayes; then a logistic unit on their discriminants (3.8).

    The unit learns from discriminants of steps that naive Bayes did not fit, and by L-BFGS with a penalty in place
    of the thesis's online descent: on its own training steps a channel looks perfect, and the weights would diverge.

    Its log odds are given as a share of the person's usual ones. They shrink when someone similar is enrolled, so a
    threshold in log odds, found with that one left out, would refuse the person too.
    """

    stranger_spread = 0.425
    """Set on simulated walkers."""

    def fit(self, examples: Examples) -> Self:
        genuine = examples.genuine
        count = min(_COMPONENTS, len(examples) - 1)
        self.components_ = [PCA(count, random_state=0).fit(rows) for rows in examples.rows.swapaxes(0, 1)]
        reduced = self.reduce(examples.rows)
        inputs, part = np.empty((len(examples), 2 * reduced.shape[1])), np.empty(len(examples), int)
        for rows in (genuine, ~genuine):
            part[rows] = np.arange(rows.sum()) * _PARTS // rows.sum()
        for held in (part == number for number in np.unique(part)):
            inputs[held] = _discriminants(_bayes(reduced[~held], genuine[~held]), reduced[held])
        self.bayes_ = _bayes(reduced, genuine)
        self.fusion_ = make_pipeline(StandardScaler(), LogisticRegression(class_weight="balanced")).fit(inputs, genuine)
        self.usual_ = max(float(self.fusion_.decision_function(inputs[genuine]).mean()), _LEAST_USUAL)
        return self

    def reduce(self, rows: np.ndarray) -> np.ndarray:
        """``step × channel × component``"""
        return np.stack([pca.transform(rows[:, channel]) for channel, pca in enumerate(self.components_)], axis=1)

    def evidence(self, rows: np.ndarray) -> np.ndarray:
        return self.fusion_.decision_function(_discriminants(self.bayes_, self.reduce(rows)))[:, None] / self.usual_


def _bayes(reduced: np.ndarray, genuine: np.ndarray) -> list[GaussianNB]:
    return [GaussianNB(priors=[0.5, 0.5], var_smoothing=1e-3).fit(rows, genuine) for rows in reduced.swapaxes(0, 1)]


def _discriminants(models: list[GaussianNB], reduced: np.ndarray) -> np.ndarray:
    """For each channel the difference of the two discriminants, and the person's own less its expected value.

    These span the thesis's inputs. They are compressed, so that one odd step cannot outvote several.
    """
    columns = []
    for channel, model in enumerate(models):
        others, own = model.predict_joint_log_proba(reduced[:, channel]).T
        expected = -0.5 * (np.log(2 * np.pi * model.var_[1]) + 1).sum()
        columns += [own - others, own - expected]
    return np.arcsinh(np.column_stack(columns) / 5)


class Cosine(Scorer):
    """How nearly a walk departs from the average walker in the same direction as the person does.

    Each channel is first whitened by how steps vary within walkers, which everyone's steps help to learn. So a few
    seconds of the person suffice. Sound is read by its loudest frames, and vibration by the spectrum of the whole step.
    """

    stranger_spread = 0.28
    """Set on simulated walkers."""

    def fit(self, examples: Examples) -> Self:
        self.vibration_ = [bool(depth > _VIBRATION_DEPTH) for depth in np.median(examples.rows[..., FRAMES * BANDS], 0)]
        walkers, number = np.unique(examples.who, return_inverse=True)
        self.centres_, self.whitening_ = [], []
        for values, vibration in zip(self._channels(examples.rows), self.vibration_, strict=True):
            means = np.array([values[number == each].mean(axis=(0, 1), dtype=float) for each in range(len(walkers))])
            within = (values - means[number, None]).reshape(-1, values.shape[2])
            spread = within.std(axis=0) + 1e-3
            standard = within / spread
            variances, directions = np.linalg.eigh(standard.T @ standard / len(standard))
            variances += _SHRINKAGE[vibration] * (1 - variances)
            self.centres_.append(means.mean(axis=0))
            self.whitening_.append(directions / np.sqrt(variances) / spread[:, None])
        own = self.reduce(examples.rows[examples.genuine]).mean(axis=0)
        self.direction_ = own / (np.linalg.norm(own) + 1e-12)
        return self

    def reduce(self, rows: np.ndarray) -> np.ndarray:
        """``step × whitened feature``, of all channels."""
        parts = zip(self._channels(rows), self.centres_, self.whitening_, strict=True)
        return np.hstack([(values.mean(axis=1) - centre) @ whitening for values, centre, whitening in parts])

    def evidence(self, rows: np.ndarray) -> np.ndarray:
        return self.reduce(rows)

    def scores(self, means: np.ndarray) -> np.ndarray:
        return (means @ self.direction_ / (np.linalg.norm(means, axis=1) + 1e-12))[:, None]

    def _channels(self, rows: np.ndarray) -> list[np.ndarray]:
        """Each is ``step × frame × band``."""
        return [
            each[:, None, FRAMES * BANDS + 1 :] if vibration else each[:, : FRAMES * BANDS].reshape(-1, FRAMES, BANDS)
            for each, vibration in zip(rows.swapaxes(0, 1), self.vibration_, strict=True)
        ]


class FootstepVerifier(BaseEstimator):
    """A verifier for both channels together and one for each alone, so that a recording may lack either."""

    method = "banded"
    """Of stored verifiers that name none."""

    def __init__(self, *, false_accept_rate: float, method: str = "banded") -> None:
        self.method = method
        self.false_accept_rate = false_accept_rate

    def fit(self, examples: Examples) -> Self:
        """Rows are ``step × 2 × frequency``. A recording with one channel has it first, and NaN in the second."""
        single = np.isnan(examples.rows[:, 1, 0])
        self.typical_ = examples.rows[~single].mean(axis=0) if (~single).any() else examples.rows[:, :1].mean(axis=0)
        rows = examples.rows.copy()
        second = single & (self._distances(rows[:, 0]).argmin(axis=1) == 1)
        rows[second] = rows[second, ::-1]
        self.verifiers_: dict[str, Verifier] = {}
        for name, channels in _CHANNELS.items():
            usable = replace(examples, rows=rows[:, channels])[~np.isnan(rows[:, channels, 0]).any(axis=1)]
            usable = usable.pooled(FEWEST_STEPS // 2)
            if (usable.who == PERSON).sum() >= FEWEST_OWN_STEPS and (usable.who != PERSON).sum() >= FEWEST_STEPS:
                usable = Examples.join(
                    [Examples.of(usable.rows[usable.who == who], who=who) for who in np.unique(usable.who)]
                )
                scorer = Cosine() if self.method == "frames" else FusedBayes()
                verifier = Verifier(scorer, lengths=(1, 2, 4), false_accept_rate=self.false_accept_rate)
                self.verifiers_[name] = verifier.fit(usable)
        if not self.verifiers_:
            raise UnusableSoundError(
                f"no channel has {FEWEST_OWN_STEPS} steps of the person and {FEWEST_STEPS} of others."
                " Use the same sensors."
            )
        return self

    @property
    def main(self) -> Verifier:
        """The verifier that uses the most channels."""
        return next(iter(self.verifiers_.values()))

    def compact(self, rows: np.ndarray) -> np.ndarray:
        """The scorer's features of each step. No rows for a recording that lacks one of ``main``'s channels."""
        verifier, rows = self.choose(rows)
        return verifier.scorer_.reduce(rows).reshape(len(rows), -1) if verifier is self.main else np.empty((0, 0))

    def judge(self, rows: np.ndarray) -> Verdict:
        verifier, rows = self.choose(rows)
        return verifier.judge(rows)

    def predict(self, recordings: list[np.ndarray]) -> np.ndarray:
        """Whether each recording, given as its rows, is the person's."""
        return np.array([verdict.score >= verdict.threshold for verdict in map(self.judge, recordings)])

    def choose(self, rows: np.ndarray) -> tuple[Verifier, np.ndarray]:
        """The verifier for a recording, and the channels that it reads. A lone channel is known by its spectrum."""
        if rows.shape[1] == 2 and "both" in self.verifiers_:
            return self.verifiers_["both"], rows
        distances = self._distances(rows.mean(axis=0))
        for channel in distances.min(axis=1).argsort():
            if verifier := self.verifiers_.get(("first", "second")[distances[channel].argmin()]):
                return verifier, rows[:, [channel]]
        raise UnusableSoundError("its one channel is not the one that was enrolled. Enrol with both channels.")

    def _distances(self, spectra: np.ndarray) -> np.ndarray:
        return np.linalg.norm(spectra[:, None] - self.typical_, axis=2)


def two_channels(rows: np.ndarray) -> np.ndarray:
    """A recording's rows as ``FootstepVerifier.fit`` takes them."""
    return np.pad(rows, ((0, 0), (0, 2 - rows.shape[1]), (0, 0)), constant_values=np.nan)
