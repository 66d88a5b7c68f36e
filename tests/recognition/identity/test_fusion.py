import numpy as np
import pandas as pd
import pytest

from daywell.core.clock import SECOND
from daywell.recognition.identity.fusion import decide


def pair(voice, footsteps, gap_s=5):
    """Both verifiers accept from 2 up, and count a near miss from 1."""
    starts = np.array([0, 3 + gap_s]) * SECOND
    rows = {"kind": ["voice", "footsteps"], "file": ["said", "walked"], "start": starts, "end": starts + 3 * SECOND}
    return pd.DataFrame(rows).assign(score=[voice, footsteps], threshold=2.0, near_threshold=1.0, spread=[1.0, 2.0])


def test_clear_footsteps_settle_a_doubtful_voice_which_stays_a_near_miss():
    verdicts = decide(pair(1.5, 6), within_s=10)
    assert list(verdicts.score) == pytest.approx([2 + 0.75, 2 + 2 * 0.75])
    assert verdicts[["accepted", "near_miss", "fused_with"]].to_numpy().tolist() == [
        [True, True, "walked"],
        [True, False, "said"],
    ]


@pytest.mark.parametrize(
    ("rows", "within_s"), [(pair(1.5, 6, gap_s=11), 10), (pair(1.5, 6), None), (pair(0.5, 60), 10)]
)
def test_recordings_far_apart_or_of_two_people_keep_their_own_verdicts(rows, within_s):
    verdicts = decide(rows, within_s)
    assert (list(verdicts.score), list(verdicts.accepted)) == (list(rows.score), [False, True])
    assert verdicts.fused_with.isna().all()


def test_a_recording_without_a_score_has_no_verdict():
    verdicts = decide(pair(np.nan, 6), 10)
    assert verdicts.iloc[0].isna().all()
    assert verdicts.accepted[1]
