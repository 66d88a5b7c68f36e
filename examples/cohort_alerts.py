"""A cohort's table, with person, day and a column for each measure, to alerts: python cohort_alerts.py nights.csv"""

import sys

import pandas as pd

import daywell

scores = daywell.score_days(pd.read_csv(sys.argv[1]), params={"wellness": {"alert_rate": 0.02}})

alerts = scores[scores.status == "alert"]
print(f"{len(alerts)} alerts on {scores.score.count()} scored days")
for row in alerts.itertuples():
    print(row.person, row.day, row.reasons)
