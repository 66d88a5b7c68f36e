"""How a verifier's two errors trade against each other."""

import io

import numpy as np
import pandas as pd
from sklearn.metrics import roc_curve


def error_curve(genuine: np.ndarray, impostor: np.ndarray) -> pd.DataFrame:
    """``threshold, false_accept_rate, false_reject_rate``, from the highest threshold down."""
    truth = np.arange(len(genuine) + len(impostor)) < len(genuine)
    false_accepts, accepts, thresholds = roc_curve(truth, np.concatenate([genuine, impostor]))
    return pd.DataFrame({"threshold": thresholds, "false_accept_rate": false_accepts, "false_reject_rate": 1 - accepts})


def equal_error_rate(genuine: np.ndarray, impostor: np.ndarray) -> float:
    curve = error_curve(genuine, impostor)
    return float(np.interp(0, curve.false_accept_rate - curve.false_reject_rate, curve.false_accept_rate))


def draw_curve(curve: pd.DataFrame, threshold: float) -> str:
    """Both errors against the threshold, as SVG."""
    from matplotlib.figure import Figure

    figure, drawing = Figure(figsize=(6, 3.5), layout="constrained"), io.StringIO()
    axes = figure.subplots()
    axes.step(curve.threshold, 100 * curve.false_accept_rate, where="post", label="strangers accepted")
    axes.step(curve.threshold, 100 * curve.false_reject_rate, "--", where="post", label="the person refused")
    axes.axvline(threshold, color="grey", linestyle=":", label="threshold")
    axes.set(xlabel="score", ylabel="% of held-out enrolment trials")
    axes.legend()
    figure.savefig(drawing, format="svg", metadata={"Date": None, "Creator": None})
    return drawing.getvalue()
