"""Labels every window with the person's champion."""

from collections.abc import Iterable, Mapping

import pandas as pd

from daywell.recognition.features.table import from_epochs
from daywell.steps.declaring import Each, step
from daywell.steps.reads import (
    champions,
    same_day,
    whole,
)
from daywell.steps.stored import Model, Parts
from daywell.storage.data_sets import ACTIVITY_MODELS, PREDICTIONS, WEARER, WINDOWS


def champion_for(columns: Iterable[str], wearer: Parts, champions: Mapping[str, Model]) -> Model | None:
    """The one that reads windows with these columns."""
    families = wearer.read_all()
    return next(map(champions.get, families.family[families.epochs == from_epochs(columns)]), None)


@step(
    version=3,
    parts=Each(WINDOWS, if_any=[ACTIVITY_MODELS]),
    reads={"windows": same_day(WINDOWS), "wearer": whole(WEARER), "champions": champions(ACTIVITY_MODELS)},
    plugins=True,
    writes=[PREDICTIONS],
    sees_private_time=True,  # Smoothing needs the windows unbroken. Whoever reads the labels gets no private ones.
)
def predict_activities(windows: pd.DataFrame, wearer: Parts, champions: Mapping[str, Model]) -> pd.DataFrame | None:
    """Each window's activity, and ``p:<activity>`` for each that the model knows.

    Those add up to 1, also where ``activity`` is ``unknown``. A model that draws a map adds ``map:x``, ``map:y`` and
    ``map:outlier``.
    """
    if (champion := champion_for(windows.columns, wearer, champions)) is None:
        return None
    if windows.empty:
        return pd.DataFrame(columns=list(PREDICTIONS.columns))
    model = champion.estimator
    activity, confidence, proba = model.label(windows)
    labels = windows[["start", "end"]].assign(activity=activity, confidence=confidence, model_version=champion.version)
    chances = pd.DataFrame(proba, columns=model.classes_, dtype="float32").add_prefix("p:")
    return labels.join(chances).assign(**{f"map:{name}": values for name, values in model.map(windows).items()})
