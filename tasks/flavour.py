"""An MLflow flavour: scikit-learn's, with a signature, an example and a ``pyfunc`` that takes what users have.

Stored models name this module as their loader, so it must keep its name.
"""

import sys
from functools import cache
from importlib.metadata import version as installed_version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mlflow
import pyarrow.parquet as pq
from mlflow.models import Model, ModelSignature
from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema
from mlflow.types.schema import AnyType

from daywell.recognition.features.table import stream_of
from daywell.storage.data_sets import FRAMES, POPULATION_WINDOWS, WINDOWS
from daywell.storage.models import MODEL_FILE, StoredModel
from daywell.storage.serialising import trusted_types
from daywell.study import Study

if TYPE_CHECKING:
    from daywell.analysis.predicting import Predictor, Usage

_SPAN = ["start", "end"]


def log_model(study: Study, stored: StoredModel, files: list[Path]) -> Any:
    """Into the active run."""
    model = stored.load()
    usage, features = _usage(study, stored, model)
    example, sensors = usage.example(features), list(usage.accelerometers)
    return Model.log(
        None,
        sys.modules[__name__],
        name="model",
        sk_model=model,
        serialization_format="skops",
        skops_trusted_types=trusted_types(stored.folder / MODEL_FILE),
        pip_requirements=_requirements(),
        extra_files=list(map(str, files)),
        signature=_signature(usage, features),
        input_example=(example, {"sensor": sensors[0]}) if len(sensors) > 1 else example,
        metadata={"daywell": usage.model_dump(mode="json", exclude_defaults=True)},
        validate_serving_input=False,  # It would load and run every person's model once more.
    )


def save_model(path: str, mlflow_model: Any, validate_serving_input: bool, **arguments: Any) -> None:
    mlflow.sklearn.save_model(path=path, mlflow_model=mlflow_model, **arguments)
    mlflow_model.flavors[mlflow.pyfunc.FLAVOR_NAME]["loader_module"] = __name__
    mlflow_model.save(str(Path(path, "MLmodel")))


def _load_pyfunc(path: str) -> "Predictor":
    from daywell.analysis.predicting import Predictor, Usage

    return Predictor(mlflow.sklearn.load_model(path), Usage(**Model.load(path).metadata["daywell"]))


def _usage(study: Study, stored: StoredModel, model: Any) -> tuple["Usage", list[str]]:
    """With the columns of features. MLflow drops any that a signature leaves out, so it lists all that are stored."""
    from daywell.analysis.predicting import Usage

    card, params = stored.card, study.params
    kind = card.family.partition("-")[0]
    if kind in ("voice", "footsteps"):
        return Usage(sound=(kind, card.name)), []
    if kind == "home":
        return Usage(), list(model.columns_)
    partitions = study.stored(
        FRAMES if kind == "context" else WINDOWS if card.person else POPULATION_WINDOWS, card.person
    )
    names = partitions.names() if card.person else [stored.folder.name]
    paths = filter(Path.exists, map(partitions.path, names))
    features = list(dict.fromkeys(name for path in paths for name in pq.read_schema(path).names if ":" in name))
    if kind == "context":
        return Usage(needed=_SPAN, times_as_numbers=True), features
    if kind == "guided":
        return Usage(needed=[*_SPAN, "context"]), features
    streams = set(map(stream_of, features if card.family != "activity-epochs" else ()))
    raw = {
        name: one.placement for name, one in params.sensors.items() if name in streams and one.kind == "accelerometer"
    }
    sections = {
        "timezone": params.timezone_of(card.person),
        "features": params.features.model_dump(),
        "activity": {"features": card.params["features"]},
    }
    return Usage(accelerometers=raw, params=sections if raw else {}, needed=_SPAN), features


def _signature(usage: "Usage", features: list[str]) -> Any:
    """Columns are optional, as one model takes both samples and windows. ``Predictor`` names what is missing."""
    from daywell.analysis.predicting import SAMPLES, WAV, is_text

    if usage.sound:
        outputs = [ColSpec("double", "score"), ColSpec("boolean", "accepted"), ColSpec("string", "reason")]
        return ModelSignature(Schema([ColSpec("binary", WAV)]), Schema(outputs))
    # MLflow's own type for times refuses those with an offset.
    inputs = [
        ColSpec(AnyType() if name in ("time", *_SPAN) or is_text(name) else "double", name, required=False)
        for name in (*SAMPLES * bool(usage.accelerometers), *usage.needed, *features)
    ]
    params = ParamSchema([ParamSpec("sensor", "string", "")]) if usage.accelerometers else None
    return ModelSignature(Schema(inputs), Schema([ColSpec("string")]), params)


@cache
def _requirements() -> list[str]:
    """Stated, because MLflow takes up to a minute to find them out."""
    return [f"{name}=={installed_version(name)}" for name in ("daywell", "scikit-learn", "skops", "numpy")]
