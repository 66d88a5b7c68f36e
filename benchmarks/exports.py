"""Reading simulated exports of apps: memory, and time against size."""

import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measuring import ONE_THREAD, measure
from tests.studies import make_study

FIRST = date(2019, 1, 1)
SHORT_DAYS, LONG_DAYS = 365, 1826


def clock_times(every_s):
    return [f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}" for second in range(0, 86_400, every_s)]


def write_takeout(folder, days):
    """Heart rate every minute in a file for each day, and steps by the minute in one for every 30."""
    folder = folder / "Takeout" / "Fitbit" / "Global Export Data"
    folder.mkdir(parents=True)
    pulses = ",".join(
        f'{{\n  "dateTime" : "@ {time}",\n  "value" : {{\n    "bpm" : {55 + n % 50},\n    "confidence" : 2\n  }}\n}}'
        for n, time in enumerate(clock_times(60))
    )
    steps = ",".join(f'{{"dateTime" : "@ {time}", "value" : "{n % 13}"}}' for n, time in enumerate(clock_times(60)))
    dates = [FIRST + timedelta(day) for day in range(days)]
    for number, day in enumerate(dates):
        (folder / f"heart_rate-{day}.json").write_text(f"[{pulses.replace('@', f'{day:%m/%d/%y}')}]")
        if number % 30 == 0:
            month = ",".join(steps.replace("@", f"{each:%m/%d/%y}") for each in dates[number : number + 30])
            (folder / f"steps-{day}.json").write_text(f"[{month}]")


def write_apple(folder, days):
    """Heart rate and energy every minute, and steps from two devices every five."""
    device = "&lt;&lt;HKDevice: 0x280&gt;, name:Apple Watch, manufacturer:Apple Inc., model:Watch, software:9.1&gt;"
    series = [("HeartRate", "Watch", 60), ("ActiveEnergyBurned", "Watch", 60)]
    series += [("StepCount", "Watch", 300), ("StepCount", "Phone", 300)]
    records = "".join(
        f' <Record type="HKQuantityTypeIdentifier{name}" sourceName="{source}" sourceVersion="9.1" device="{device}" '
        f'unit="count" creationDate="@ {time} +0000" startDate="@ {time} +0000" endDate="@ {time} +0000" '
        f'value="{55 + n % 50}"/>\n'
        for name, source, every_s in series
        for n, time in enumerate(clock_times(every_s))
    )
    folder.mkdir(parents=True)
    with (folder / "export.xml").open("w") as file:
        file.write("<HealthData>\n")
        file.writelines(records.replace("@", str(FIRST + timedelta(day))) for day in range(days))
        file.write("</HealthData>\n")


def cost(write, days):
    """Gigabytes on disk, CPU seconds and peak megabytes, of the whole reading step in a process of its own."""
    with tempfile.TemporaryDirectory() as scratch:
        study = make_study(Path(scratch), {"app": {"kind": "daily"}})
        write(folder := study.raw / "p1" / "app", days)
        size = sum(path.stat().st_size for path in folder.rglob("*")) / 1e9
        script = f"from benchmarks.reading import clean; clean({scratch!r})"
        seconds, megabytes = measure(sys.executable, "-c", script, **ONE_THREAD).result
        stored = sum(1 for _ in study.clean.glob("p1/*/app.epochs/*.parquet"))
        if stored < days:
            raise SystemExit(f"Only {stored} of {days} days were read.")
        return size, seconds, megabytes


def main():
    for name, write in (("Fitbit Takeout", write_takeout), ("Apple Health", write_apple)):
        (small, short_s, low), (large, long_s, high) = cost(write, SHORT_DAYS), cost(write, LONG_DAYS)
        print(
            f"{name}: {small:.2f} GB in {low:.0f} MB of memory, {large:.2f} GB in {high:.0f} MB; "
            f"{large / small:.1f} times the size takes {long_s / short_s:.1f} times the CPU ({long_s:.0f} s)",
            flush=True,
        )
