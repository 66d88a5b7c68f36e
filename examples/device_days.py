"""A device's file to a plot of its days: python device_days.py wrist.cwa Europe/London days.png"""

import sys

from matplotlib.figure import Figure

import daywell

path, timezone, picture = sys.argv[1:]

daily = daywell.daily_measures(path, placement="wrist", timezone=timezone)
days = daily.pivot(index="day", columns="measure", values="value")

shown = {"wear_minutes": "Wear (min)", "steps": "Steps", "sleep_minutes": "Sleep (min)"}
figure = Figure(figsize=(7, 6), layout="constrained")
for axes, (measure, label) in zip(figure.subplots(len(shown), sharex=True), shown.items(), strict=True):
    axes.bar(days.index.astype(str), days.reindex(columns=[measure])[measure])
    axes.set_ylabel(label)
figure.autofmt_xdate()
figure.savefig(picture)
