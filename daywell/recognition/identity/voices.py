"""Three ways to tell a person's voice from others'. Each gives the evidence of every frame."""

import warnings
from copy import deepcopy
from typing import Self

import numpy as np
from scipy.signal import resample_poly
from scipy.special import ndtri, stdtr
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture
from sklearn.neural_network import MLPClassifier

from daywell.recognition.identity.examples import DEEPER, HIGHER, NOISY, VARIANTS, Examples
from daywell.recognition.identity.sound import RATE_HZ
from daywell.recognition.identity.speech import FRAMES_PER_S, describe_frames, find_speech, liveliest_channel
from daywell.recognition.identity.verifier import Scorer

_LEAST_SPREAD = 0.15
_FEWEST_DRAWS = 600 * 256
_COLOURING = 4 / np.sqrt(np.arange(1, 7))
"""The standard deviation of what another room or microphone adds to the lowest cepstral coefficients."""
_NOISES = ((25, 0), (15, 1), (15, 0), (20, 2))
"""Signal-to-noise ratio in dB, and the slope of the noise's spectrum: white, pink or brown."""


def voice_examples(sound: np.ndarray, method: str, seed: int) -> Examples:
    """An enrolment recording's frames. For the perceptron, also with noise, and 12% slower and faster."""
    samples = liveliest_channel(sound)
    speech = find_speech(samples)
    examples = [Examples.of(describe_frames(samples, speech, method))]
    if method == "perceptron" and speech.spoken.any():
        rng = np.random.default_rng(seed)
        noisy = _with_noise(samples, np.repeat(speech.spoken, RATE_HZ // FRAMES_PER_S)[: len(samples)], rng)
        first, second = (samples, noisy) if seed % 2 else (noisy, samples)
        variants = {NOISY: noisy, DEEPER: resample_poly(first, 9, 8), HIGHER: resample_poly(second, 8, 9)}
        for variant, changed in variants.items():
            rows = describe_frames(changed, find_speech(changed), method)
            examples.append(Examples.of(rows if variant == NOISY else rows[::2], variant))
    return Examples.join(examples)


def _with_noise(samples: np.ndarray, spoken: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Another of the noises every two seconds."""
    level, parts = samples[spoken].std(), []
    for part in np.array_split(samples, len(samples) // (2 * RATE_HZ) + 1):
        ratio_db, slope = _NOISES[rng.integers(len(_NOISES))]
        shape = np.maximum(np.fft.rfftfreq(len(part), 1 / RATE_HZ), 100) ** (-slope / 2)
        noise = np.fft.irfft(np.fft.rfft(rng.normal(size=len(part))) * shape, len(part))
        parts.append(part + noise * (level / noise.std() * 10 ** (-ratio_db / 20)))
    return np.concatenate(parts).astype(np.float32)


class PerceptronVoice(Scorer):
    """One hidden layer that names the speaker of a frame, among the person, the others and everyone's decoys.

    The decoys surround the person with voices that are nearly theirs, which is what turns strangers away. Each time
    a frame is shown, its spectrum is coloured at random, so that the voice is learnt and not the microphone.
    """

    knows_everyone = True
    stranger_spread = 1.0

    def fit(self, examples: Examples) -> Self:
        self.centre_, self.scale_ = examples.rows.mean(axis=0), examples.rows.std(axis=0) + 1e-6
        rng = np.random.default_rng(0)
        draws = np.resize(rng.permutation(len(examples)), max(_FEWEST_DRAWS, 3 * len(examples)))
        rows = examples.rows[draws]
        rows[:, : len(_COLOURING)] += rng.normal(0, _COLOURING, (len(rows), len(_COLOURING)))
        network = MLPClassifier(
            (256,), alpha=0.05, batch_size=256, learning_rate_init=0.002, shuffle=False, random_state=0
        )
        labels = examples.classes[draws]
        network.partial_fit((rows - self.centre_) / self.scale_, labels, classes=np.unique(labels))
        self.weights_, self.biases_ = network.coefs_, network.intercepts_
        self.classes_, counts = np.unique(examples.classes, return_counts=True)
        self.log_priors_ = np.log(counts / len(examples))
        return self

    def evidence(self, rows: np.ndarray) -> np.ndarray:
        """Each class's log posterior with equal priors. Its floor keeps a few odd frames from outvoting the rest."""
        hidden = np.maximum((rows - self.centre_) / self.scale_ @ self.weights_[0] + self.biases_[0], 0)
        logits = hidden @ self.weights_[1] + self.biases_[1]
        odds = np.exp(logits - logits.max(axis=1, keepdims=True) - self.log_priors_)
        return np.log(odds / odds.sum(axis=1, keepdims=True) + 0.02)

    def scores(self, means: np.ndarray) -> np.ndarray:
        """How far each real speaker's class stands above all other classes, in their standard deviations (T-norm).

        Words that enrolment never heard flatten every posterior, but leave this ratio much as it was. It is read as
        Student's t and given as a normal deviate, so that it means the same among few voices as among many.
        """
        scores = []
        for column in np.flatnonzero(self.classes_ % VARIANTS == 0):
            rest = np.delete(means, column, axis=1)
            scores.append((means[:, column] - rest.mean(axis=1)) / np.hypot(rest.std(axis=1), _LEAST_SPREAD))
        return -ndtri(stdtr(len(self.classes_) - 2, -np.column_stack(scores)))


class GrigoryanVoice(Scorer):
    """Five diagonal Gaussians for the person against five for everyone else (Grigoryan 2004, 3.2.2)."""

    def fit(self, examples: Examples) -> Self:
        self.person_ = _mixture(5, examples.rows[examples.genuine])
        self.others_ = _mixture(5, examples.rows[~examples.genuine])
        return self

    def evidence(self, rows: np.ndarray) -> np.ndarray:
        return (self.person_.score_samples(rows) - self.others_.score_samples(rows))[:, None]


class AdaptedVoice(GrigoryanVoice):
    """A background mixture of everyone against a copy whose means have moved towards the person's frames."""

    def fit(self, examples: Examples) -> Self:
        relevance, own = 16, examples.rows[examples.genuine]
        self.others_ = _mixture(4, examples.rows)
        shares = self.others_.predict_proba(own)
        self.person_ = deepcopy(self.others_)
        self.person_.means_ = (shares.T @ own + relevance * self.others_.means_) / (
            shares.sum(axis=0)[:, None] + relevance
        )
        return self


def _mixture(components: int, rows: np.ndarray) -> GaussianMixture:
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return GaussianMixture(components, covariance_type="diag", reg_covar=1e-3, random_state=0).fit(
            rows.astype(float)
        )


VOICES = {"perceptron": PerceptronVoice, "adapted": AdaptedVoice, "grigoryan": GrigoryanVoice}
