"""The stretches of a person's last days that are most worth a label."""

import numpy as np
import pandas as pd

from daywell.core.clock import instants
from daywell.core.errors import UsageError
from daywell.core.spans import touching, union
from daywell.ingest.labels import stored_labels
from daywell.recognition.activity.reviewing import candidate_stretches, most_helpful
from daywell.recognition.activity.steps.windows import FAMILY
from daywell.recognition.features.table import from_epochs
from daywell.storage.data_sets import PREDICTIONS, WEARER, WINDOWS
from daywell.storage.privacy import without_private
from daywell.study import Study

_DAYS = 7
"""Of those with unlabelled time: people forget what they did."""


def stretches_to_review(study: Study, person: str, count: int) -> pd.DataFrame:
    """Most helpful first, with ``start`` and ``end`` as instants. None is labelled already, or private."""
    champion, stored = study.model_store(person, FAMILY).champion, study.stored(WINDOWS, person)
    if champion is None:
        raise UsageError(f"{person} has no activity model yet. Give them recordings of movement, and run: daywell run")
    answered = [(label.start, label.end) for label in stored_labels(study, person) if label.activity]
    labelled = union(pd.DataFrame(np.array(answered, np.int64).reshape(-1, 2), columns=["start", "end"]))
    model, found, epochs = champion.load(), [], study.stored(WEARER, person).read_all().epochs[:1].any()
    # Private time is known only for the days that the nightly flow has seen.
    for day in sorted(set(stored.names()) & set(study.stored(PREDICTIONS, person).names()), reverse=True):
        windows = without_private(study, person, stored.read(day), day)
        windows = windows[~touching(labelled, instants(windows.start), instants(windows.end))]
        if (
            len(windows)
            and from_epochs(windows.columns) == epochs
            and len((candidates := candidate_stretches(model, windows))[0])
        ):
            found.append(candidates)
        if len(found) == _DAYS:
            break
    if not found:
        return pd.DataFrame()
    stretches, features = zip(*found, strict=True)
    return most_helpful(pd.concat(stretches, ignore_index=True), np.concatenate(features), count)
