"""Your own estimator against the default, on a study's labelled people: python own_estimator.py my-study

Each person is left out in turn. The study must have been prepared.
"""

import sys

import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import daywell
from daywell.estimators import KernelCommittee

study = daywell.Study.open(sys.argv[1])
labelled = {person: study.windows(person, labelled=True) for person in study.people()}
windows = pd.concat(labelled, names=["person", None]).reset_index("person")
features = windows.filter(like=":")

for name, classifier in {"the default's classifier": KernelCommittee(), "mine": RandomForestClassifier()}.items():
    model = make_pipeline(SimpleImputer(), StandardScaler(), classifier)
    scores = cross_val_score(
        model, features, windows.activity, groups=windows.person, cv=LeaveOneGroupOut(), scoring="f1_macro"
    )
    print(f"{name}: macro-F1 {scores.mean():.3f}, worst person {scores.min():.3f}")
