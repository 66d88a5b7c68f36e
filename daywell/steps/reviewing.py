"""The stretches of a person's last days that are most worth a label."""

import numpy as np
import pandas as pd

from daywell.activity.reviewing import candidate_stretches, most_helpful
from daywell.clock import instants
from daywell.context.privacy import without_private
from daywell.context.spans import touching, union
from daywell.errors import UsageError
from daywell.steps.population import FAMILY
from daywell.storage.labels import stored_labels
from daywell.study import Study

_DAYS = 7
"""Of those with unlabelled time: people forget what they did."""


def stretches_to_review(study: Study, person: str, count: int) -> pd.DataFrame:
    """Most helpful first, with ``start`` and ``end`` as instants. None is labelled already, or private."""
    champion, stored = study.shelf(person, FAMILY).champion, study.derived(person, "windows")
    if champion is None:
        raise UsageError(f"{person} has no activity model yet. Give them recordings of movement, and run: daywell run")
    answered = [(label.start, label.end) for label in stored_labels(study, person) if label.activity]
    labelled = union(pd.DataFrame(np.array(answered, np.int64).reshape(-1, 2), columns=["start", "end"]))
    model, found = champion.load(), []
    # Private time is known only for the days that the nightly flow has seen.
    for day in sorted(set(stored.names()) & set(study.interim(person, "predictions").names()), reverse=True):
        windows = without_private(study, person, stored.read(day), day)
        windows = windows[~touching(labelled, instants(windows.start), instants(windows.end))]
        if len(windows) and len((candidates := candidate_stretches(model, windows))[0]):
            found.append(candidates)
        if len(found) == _DAYS:
            break
    if not found:
        return pd.DataFrame()
    stretches, features = zip(*found, strict=True)
    return most_helpful(pd.concat(stretches, ignore_index=True), np.concatenate(features), count)
