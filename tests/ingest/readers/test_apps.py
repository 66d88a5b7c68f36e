"""The exports of apps, in their layouts, with values of our own."""

import gzip
import json

import pandas as pd
import pytest

from daywell import pipeline
from daywell.core.errors import UnreadableFileError
from daywell.ingest import readers
from daywell.ingest.readers.request import Notes, ReadOptions
from tests.ingest.readers.samples import Read, zipped
from tests.running import run
from tests.studies import make_study

ZONE = "Australia/Sydney"  # UTC+10:00 in June, so a morning there is the day before in UTC.


def days(path, zone=ZONE, **options):
    """Each measure's values by the day of the month."""
    rows = Read(path, "daily", zone, **options).rows
    table = pd.DataFrame(rows.channels, pd.to_datetime(rows.time, utc=True).tz_convert(zone).day)
    return {name: table[name].dropna().round(2).to_dict() for name in table}


def lay_out(save, folder, members):
    paths = [save(f"{folder}/{name}", content) for name, content in members.items()]
    return next(parent for parent in paths[0].parents if parent.as_posix().endswith(folder))


def fitbit_steps(*entries):
    return json.dumps([{"dateTime": f"06/{when}:00".replace(" ", "/25 "), "value": str(n)} for when, n in entries])


def fitbit_sleep(start, end, minutes, main=True):
    times = {"startTime": f"2025-06-{start}:00.000", "endTime": f"2025-06-{end}:00.000"}
    return {"logId": 5, "dateOfSleep": f"2025-06-{end[:2]}", **times, "minutesAsleep": minutes, "mainSleep": main}


TAKEOUT = {
    "Fitbit/Global Export Data/steps-2025-06-01.json": fitbit_steps(
        ("02 22:00", 30), ("03 05:00", 40), ("03 23:00", 9)
    ),
    "Fitbit/Global Export Data/sleep-2025-06-01.json": json.dumps(
        [fitbit_sleep("03T14:00", "03T15:00", 50, False), fitbit_sleep("02T22:30", "03T06:30", 440)]
    ),
    "Fitbit/Global Export Data/resting_heart_rate-2025-06-01.json": json.dumps(
        [{"dateTime": f"06/0{day}/25 00:00:00", "value": {"value": 66.0}} for day in (3, 4, 5)]
    ),
    "Fitbit/Physical Activity_GoogleData/steps_2025-06-01.csv": "timestamp,steps,data source\n"
    "2025-06-02T22:00:00Z,30,Inspire\n2025-06-02T22:01:00Z,25,Phone\n2025-06-03T05:00:00Z,40,Inspire\n",
    "Fitbit/Physical Activity_GoogleData/live_pace_2025-06-03.csv": "timestamp,steps,distance millimeters,data source\n"
    "2025-06-03T05:00:02Z,4,2000,Inspire\n",
    "Fitbit/Health Fitness Data_GoogleData/UserSleeps_2025-06-01.csv": "sleep_id,minutes_in_sleep_period,"
    "minutes_asleep,sleep_start,sleep_end\n77,480,440,2025-06-02 12:30:00+0000,2025-06-02 20:30:00+0000\n"
    "78,420,400,2025-06-03 13:00:00+0000,2025-06-03 20:00:00+0000\n",
    "Fitbit/Heart Rate Variability/Daily Heart Rate Variability Summary - 2025-06-(2).csv": "timestamp,rmssd,nremhr,"
    "entropy\n2025-06-03T00:00:00,31.5,58.5,2.1\n2025-06-05T00:00:00,33,0,2.1\n",
    "Fitbit/Sleep Score/sleep_score.csv": "sleep_log_entry_id,timestamp,resting_heart_rate\n5,2025-06-03T06:30Z,66\n",
}
FROM_TAKEOUT = {
    "steps": {3: 70, 4: 9},
    "sleep_minutes": {3: 440, 4: 400},
    "minutes_in_bed": {3: 480, 4: 420},
    "nap_minutes": {3: 50},
    "resting_hr": {3: 58.5},
    "hrv_rmssd": {3: 31.5, 5: 33},
}
_WHOOP_ROWS = (
    "2025-06-03 22:40:00,,UTC+10:00,70,51,88,33.5,96,,,,,2025-06-03 22:40:00,2025-06-04 06:10:00,80,14,410,450,"
    "1,1,1,1,1,1,91,70\n2025-06-02 23:00:00,2025-06-03 22:40:00,UTC+10:00" + "," * 23 + "\n"
)
_FROM_WHOOP = {"sleep_minutes": 410, "minutes_in_bed": 450, "sleep_efficiency": 91, "breathing_rate": 14}
_FROM_WHOOP |= {"resting_hr": 51, "hrv_rmssd": 88, "skin_temperature": 33.5, "spo2": 96}
GARMIN = (
    "Sleep Score 4 Weeks,Score,Resting Heart Rate,Body Battery,Pulse Ox,Respiration,Quality,Duration\n"
    "2025-06-05,--,--,--,--,--,--,--\n2025-06-04,70,57,40,0,--,Fair,8h\n2025-06-03,80,55,60,95.5,--,Good,6h 5min\n"
)
EXPORTS = {
    "takeout": (TAKEOUT, FROM_TAKEOUT),
    "fitbit's own resting rate, for want of the night's": (
        {name: text for name, text in TAKEOUT.items() if "resting_heart_rate-" in name},
        {"resting_hr": {3: 66, 4: 66, 5: 66}},
    ),
    "fitbit's website": (
        {
            "fitbit_export_20250605.csv": 'Activities\nDate,Calories Burned,Steps\n"2025-06-03","2,000","7,250"\n'
            '"2025-06-04","1,400","0"\n"2025-06-05","700","310"\n\nSleep\nStart Time,End Time,Minutes Asleep\n'
            '"2025-06-03 11:00PM","2025-06-04 6:00AM","0"\n"2025-06-02 11:00PM","2025-06-03 6:00AM","390"\n\n'
            'Food Log 20250603\nDaily Totals\n"","Calories","0"\n'
        },
        {"steps": {3: 7250}, "sleep_minutes": {3: 390}},
    ),
    "whoop, in a language that no layout names": (
        {"sykler.csv": ",".join(f"kolonne {letter}" for letter in "abcdefghijklmnopqrstuvwxyz") + "\n" + _WHOOP_ROWS},
        {name: {4: value} for name, value in _FROM_WHOOP.items()},
    ),
    "whoop's nap": (
        {
            "sleeps.csv": "Cycle start time,Cycle timezone,Sleep onset,Wake onset,Asleep duration (min),Nap\n"
            "2025-06-02 23:00:00,UTC+10:00,2025-06-03 07:20:00,2025-06-03 08:00:00,35,true\n"
            "2025-06-02 23:00:00,UTC+10:00,2025-06-02 23:00:00,2025-06-03 07:00:00,455,false\n"
        },
        {"sleep_minutes": {3: 455}, "nap_minutes": {3: 35}},
    ),
    "oura's tables": (
        {
            "sleepmodel.csv": "average_hrv;bedtime_end;bedtime_start;day;total_sleep_duration;type\n"
            "40;2025-06-03T06:00:00+10:00;2025-06-02T22:00:00+10:00;2025-06-03;25200;long_sleep\n"
            "20;2025-06-04T15:00:00+10:00;2025-06-04T14:00:00+10:00;2025-06-04;3000;sleep\n",
            "dailyspo2.csv": 'id;day;spo2_percentage\na;2025-06-03;"{""average"": 96.5}"\n',
            "dailystress.csv": "id;day;stress_high\na;2025-06-03;900\n",
        },
        {"sleep_minutes": {3: 420}, "nap_minutes": {4: 50}, "hrv_rmssd": {3: 40}, "spo2": {3: 96.5}},
    ),
    "oura's JSON, which dates a night by its evening": (
        {
            "a.json": json.dumps(
                {
                    "activity": [{"summary_date": "2025-06-02", "steps": 5100, "daily_movement": 4000}],
                    "sleep": [
                        {"summary_date": "2025-06-02", "bedtime_start": "2025-06-02T23:00:00+10:00", "total": 21600}
                        | {"bedtime_end": "2025-06-03T06:00:00+10:00", "hr_average": 54.5, "temperature_delta": 0}
                    ],
                }
            )
        },
        {"steps": {2: 5100}, "sleep_minutes": {3: 360}, "resting_hr": {3: 54.5}, "skin_temperature": {3: 0}},
    ),
    "samsung": (
        {
            "renamed.csv": "com.samsung.shealth.step_daily_trend,6,6\nupdate_time,source_type,count,day_time\n"
            "2025-06-09 01:00:00.000,0,4000,1748908800000,\n2025-06-09 01:00:00.000,-2,3900,1748908800000,\n"
            "2025-06-09 01:00:00.000,0,100,1748995200000,\n2025-06-09 01:00:00.000,108,2500,1748995200000,\n",
            "com.samsung.shealth.stress.202506090100.csv": "com.samsung.shealth.stress,6,6\ntime,score\n2025-06-03,4\n",
        },
        {"steps": {3: 3900, 4: 2500}},
    ),
    "google fit": (
        {"a.csv": "Date,Heart Points,Low latitude (deg),Step count\n2025-06-03,12,-33.8,6100\n2025-06-04,,,\n"},
        {"steps": {3: 6100}},
    ),
    "samsung's sleep, whose duration includes the time awake": (
        {
            "a.csv": "com.samsung.shealth.sleep,6,6\nefficiency,sleep_duration,start_time,end_time,datauuid\n"
            "75,480,2025-06-02 12:00:00.000,2025-06-02 20:00:00.000,a\n"
            "0.0,420,2025-06-03 12:00:00.000,2025-06-03 19:00:00.000,b\n"
        },
        {"sleep_minutes": {3: 360}, "sleep_efficiency": {3: 75}, "minutes_in_bed": {3: 480, 4: 420}},
    ),
    "fitbit's website in German, under any name": (
        {
            "juni.csv": "Aktivitäten\nDatum,Kalorien,Schritte,a,b,c,d,e,f,g\n"
            '"13-06-2025","2.100","7.250","5,1","3","1.100","90","10","5","800"\n\n'
            "Schlaf\nStartzeit,Endzeit,Minuten geschlafen,a,b,Zeit im Bett,c,d,e\n"
            '"12-06-2025 23:10","13-06-2025 6:40","401","49","20","450","N/A","N/A","N/A"\n'
        },
        {"steps": {13: 7250}, "sleep_minutes": {13: 401}, "minutes_in_bed": {13: 450}},
    ),
    "fitbit's naps, in a log without times": (
        {
            "sleep-2025-06-01.json": json.dumps(
                [{"dateOfSleep": "2025-06-03", "minutesAsleep": n, "mainSleep": n > 200} for n in (70, 380, 25)]
            )
        },
        {"sleep_minutes": {3: 380}, "nap_minutes": {3: 95}},
    ),
    "oura's trends, without bedtimes": (
        {"a.csv": "date,Total Sleep Duration,Total Bedtime ,Average HRV,Steps\n2025-06-03,24000,27000,44,6100\n"},
        {"sleep_minutes": {3: 400}, "minutes_in_bed": {3: 450}, "hrv_rmssd": {3: 44}, "steps": {3: 6100}},
    ),
    "fitbit's weight": (
        {"weight.csv": "timestamp,weight grams,data source\n2025-06-02T21:00:01.602062Z,71250,Fitbit App\n"},
        {"weight": {3: 71.25}},
    ),
    "samsung's readings, and its days in both forms": (
        {
            "a.csv": "com.samsung.health.weight,7,4\nstart_time,weight,datauuid\n2025-06-02 21:00:00.000,66.5,a,\n",
            "b.csv": "start_time,systolic,diastolic,datauuid\n2025-06-03 21:00:00.000,185.0,99.0,a,\n",
            "c.csv": "source_type,count,day_time\n-2,3900,1748908800000,\n-2,4100,2025-06-04 00:00:00.000,\n",
        },
        {"weight": {3: 66.5}, "systolic": {4: 185}, "diastolic": {4: 99}, "steps": {3: 3900, 4: 4100}},
    ),
    "garmin's one night": (
        {
            "Sleep.csv": "Sleep Score 1 Day,\nDate,2025-06-03\nSleep Duration,6h 50m\n\nSleep Timeline Metrics,\n"
            "Avg Overnight Heart Rate,66 bpm\nResting Heart Rate,58 bpm\nAvg SpO₂,93%\nAvg Overnight HRV,41 ms\n"
        },
        {"sleep_minutes": {3: 410}, "resting_hr": {3: 58}, "spo2": {3: 93}, "hrv_rmssd": {3: 41}},
    ),
    "withings, awake for four hours of the night": (
        {
            "sleep.csv": "from,to,light (s),deep (s),rem (s)\n"
            "2025-06-02T23:00:00+10:00,2025-06-03T01:00:00+10:00,6000,600,0\n"
            "2025-06-03T05:00:00+10:00,2025-06-03T08:00:00+10:00,9000,600,0\n"
            "2025-06-03T11:00:00+10:00,2025-06-03T12:00:00+10:00,3000,0,0\n"
        },
        {"sleep_minutes": {3: 270}, "minutes_in_bed": {3: 300}, "nap_minutes": {3: 50}},
    ),
    "garmin connect": (
        {"Sleep.csv": GARMIN},
        {"sleep_minutes": {3: 365, 4: 480}, "resting_hr": {3: 55, 4: 57}, "spo2": {3: 95.5}},
    ),
    "zepp": (
        {
            "SLEEP/SLEEP_1749200000000.csv": "date,deepSleepTime,shallowSleepTime,start,stop,REMTime,naps\n"
            '2025-06-02,60,250,2025-06-02 13:00:00+0000,2025-06-02 20:00:00+0000,70,"[{\\"a\\":\\"b\\",\\"c\\":1}]"\n'
            "2025-06-04,0,0,2025-06-03 14:00:00+0000,2025-06-03 14:00:00+0000,0,\n",
            "ACTIVITY/ACTIVITY_1749200000000.csv": "date,steps,runDistance\n2025-06-03,4400,0\n2025-06-06,12,0\n",
            "ACTIVITY_MINUTE/ACTIVITY_MINUTE_1749200000000.csv": "date,time,steps\n2025-06-03,08:15,44\n",
            "USER/USER_1749200000000.csv": "userId,birthday,height\n9,1970-01-01,170\n",
        },
        {"steps": {3: 4400}, "sleep_minutes": {3: 380}},
    ),
    "withings in French, with a broken night": (
        {
            "sleep.csv": 'de,à,"léger (s)","profond (s)","rem (s)","éveillé (s)","Average heart rate"\n'
            "2025-06-02T21:00:00+10:00,2025-06-02T23:30:00+10:00,6000,1200,0,0,70\n"
            "2025-06-03T01:00:00+10:00,2025-06-03T06:00:00+10:00,9000,3000,3000,0,61\n",
            "aggregates_steps.csv": "date,value\n2025-06-03,3300\n",
            "aggregates_distance.csv": "date,value\n2025-06-03,2100\n",
        },
        {"steps": {3: 3300}, "sleep_minutes": {3: 370}, "resting_hr": {3: 61}, "minutes_in_bed": {3: 450}},
    ),
}


@pytest.mark.parametrize(("members", "right"), EXPORTS.values(), ids=EXPORTS)
def test_an_export_gives_the_same_days_as_a_folder_and_as_a_zip(save, members, right):
    assert days(lay_out(save, "export", members)) == right
    assert days(save("export.zip", zipped(members))) == right


def apple(*records, made="2025-06-30 09:00:00 +1000"):
    lines = (
        f'<Record type="HKQuantityTypeIdentifierStepCount" sourceName="{source}" startDate="2025-06-{start}:00 +1000" '
        f'endDate="2025-06-{end}:00 +1000" value="{value}"/>\n'
        for source, start, end, value in records
    )
    return f'<HealthData>\n<ExportDate value="{made}"/>\n{"".join(lines)}</HealthData>\n'


def test_apple_counts_a_walk_across_the_hour_once(save):
    walks = [("Watch", "03 08:55", "03 09:00", 200), ("Watch", "03 09:00", "03 09:10", 600)]
    walks += [("Phone", "03 08:55", "03 09:10", 750), ("Phone", "03 09:30", "03 09:40", 90)]
    assert days(save("export.xml", apple(*walks))) == {"steps": {3: 890}}


def test_apple_without_its_date_has_no_total_for_a_last_day_that_ends_early(save):
    walks = [("Watch", f"0{day} {hour}:00", f"0{day} {hour}:10", 900) for day in (3, 4, 5) for hour in (10, 14, 19)]
    assert days(save("a.xml", apple(*walks, made=""))) == {"steps": {3: 2700, 4: 2700, 5: 2700}}
    assert days(save("b.xml", apple(*walks[:-1], made=""))) == {"steps": {3: 2700, 4: 2700}}


def test_apple_shares_a_walk_among_its_minutes_and_a_phone_alone_gives_none(save):
    found = Read(
        save("a.xml", apple(("Watch", "03 08:00", "03 08:04", 400), ("My iPhone", "04 08:00", "04 08:04", 80)))
    )
    assert found.kinds["epochs"].channels["steps"].tolist() == [100] * 4
    assert found.kinds["daily"].channels["steps"].tolist() == [400, 80]


@pytest.mark.parametrize(("last", "kept"), [(900, False), (6500, True)])
def test_a_low_last_day_of_an_undated_export_is_missing_and_said_to_be(save, last, kept):
    rows = "".join(f"2025-06-0{day},1,{steps}\n" for day, steps in enumerate([7000, 800, 8000, 7500, 7200, last], 1))
    path = save("a.csv", "Date,Heart Points,Step count\n" + rows)
    assert list(days(path)["steps"]) == [1, 2, 3, 4, 5] + [6] * kept
    assert bool(Read(path, "daily").notes.cautions) != kept


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Date,Avg Score,Avg Duration,Avg Bedtime\nJun 2-8,80,7h 1min,23:00\n", "averages of weeks"),
        ("Date,Overnight HRV,Baseline,7d Avg\nJun 3,40ms,30ms - 50ms,41ms\n", "have no year"),
        ("Date,Steps\nJun 2-8,51000\n9-15 Jun,48000\n", "cannot be read"),
    ],
)
def test_a_report_that_names_no_day_is_refused(save, text, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        days(save("a.csv", text))


def test_apples_spot_readings_keep_their_times_and_get_our_units(save):
    readings = [("BodyMass", "lb", 7, 154), ("BloodGlucose", "mmol&lt;180.16&gt;/L", 8, 5), ("BodyMass", "kg", 21, 71)]
    records = "".join(
        f'<Record type="HKQuantityTypeIdentifier{name}" unit="{unit}" startDate="2025-06-03 {hour:02}:00:00 +0000" '
        f'value="{value}"/>'
        for name, unit, hour, value in readings
    )
    rows = Read(save("export.xml", f"<HealthData>{records}</HealthData>")).rows
    assert pd.to_datetime(rows.time).hour.tolist() == [7, 8, 21]
    assert rows.channels["weight"][[0, 2]] == pytest.approx([69.85, 71], abs=0.01)
    assert rows.channels["glucose"][1] == pytest.approx(90.08)


def test_apples_first_exports_have_compact_dates(save):
    text = (
        '<HealthData><Record type="HKQuantityTypeIdentifierStepCount" source="A" startDate="20141003233000+1000" '
        'endDate="20141004003000+1000" value="75"/></HealthData>'
    )
    assert days(save("export.xml", text)) == {"steps": {3: 75}}


@pytest.mark.parametrize(("source", "kept"), [("A\x0bB", {4: 20}), ("A & B", {}), ("A&nbsp;B", {}), ('A"<', {})])
def test_damage_to_one_of_apples_records_loses_no_other(save, source, kept):
    text = apple(
        ("A", "03 08:00", "03 08:10", 10), (source, "04 08:00", "04 08:10", 20), ("A", "05 08:00", "05 08:10", 30)
    )
    assert days(path := save("export.xml", text)) == {"steps": {3: 10, 5: 30} | kept}
    assert ("skipped 1 damaged" in Read(path, "daily").repairs) != bool(kept)


def test_damage_to_one_entry_or_row_loses_no_other(save):
    text = fitbit_steps(("03 01:00", 5), ("03 02:00", 70), ("03 12:00", 900)).replace('"70"', '"70')
    assert days(save("steps-2025-06-01.json", text)) == {"steps": {3: 905}}
    path = save("Sleep.csv", GARMIN.replace(",70,57", ',"70,57'))
    assert days(path)["resting_hr"] == {3: 55}
    assert "dropped 1 rows" in Read(path, "daily").repairs


def test_a_newer_export_replaces_an_older_whatever_their_names(save):
    older = apple(
        ("Phone", "03 08:00", "03 08:10", 500), ("Phone", "04 08:00", "04 08:10", 60), made="2025-06-04 09:00:00 +1000"
    )
    newer = apple(("Watch", "03 07:59", "03 08:10", 520), ("Watch", "04 08:00", "04 09:30", 7000))
    assert days(save("two/z.xml", older)) == {"steps": {3: 500}}
    folder = save("two/a.zip", zipped({"apple_health_export/export.xml": newer})).parent
    assert days(folder) == {"steps": {3: 520, 4: 7000}}
    assert Read(folder, "epochs").rows.channels["steps"].sum() == pytest.approx(7520)


def test_an_export_that_ends_at_noon_has_no_total_for_that_day(save):
    assert days(save("steps-2025-06-01.json", fitbit_steps(("03 01:00", 50), ("04 02:00", 7)))) == {"steps": {3: 50}}


def test_two_apps_are_never_one_series(save):
    folder = lay_out(save, "both", {"Sleep.csv.gz": gzip.compress(GARMIN.encode())} | EXPORTS["whoop's nap"][0])
    assert days(folder)["sleep_minutes"] == {3: 365, 4: 480}
    assert "not from whoop" in Read(folder, "daily").notes.cautions[0]


def test_a_vital_sign_added_to_an_apps_table_is_not_dropped_in_silence(save):
    path = save("a.csv", "Date,Heart Points,Step count,SpO2\n2025-06-03,12,6100,87\n")
    assert "spo2 is not read" in Read(path, "daily").notes.cautions[0]
    assert not Read(path, "daily", columns={"SpO2": "spo2"}).notes.cautions


def test_sleep_that_utc_puts_in_the_day_is_doubted(save):
    rows = "".join(f"90,2025-06-0{day} 23:00:00.000,2025-06-0{day + 1} 06:00:00.000,a\n" for day in range(1, 7))
    path = save("a.csv", "efficiency,start_time,end_time,datauuid\n" + rows)
    assert "utc_is_local" in Read(path, "daily", "America/Los_Angeles").notes.cautions[0]
    assert not Read(path, "daily", "Europe/Berlin").notes.cautions
    assert list(days(path, "America/Los_Angeles", utc_is_local=True)["sleep_minutes"]) == [2, 3, 4, 5, 6, 7]


def test_a_column_that_the_user_maps_is_read_too(save):
    assert days(save("Sleep.csv", GARMIN), columns={"Body Battery": "energy"})["energy"] == {3: 60, 4: 40}


def test_dates_that_a_spreadsheet_made_ambiguous_are_not_guessed(save):
    path = save("Sleep.csv", GARMIN.split("\n")[0] + "\n6/3/2025,80,55,60,95,13,Good,6h 5min\n")
    with pytest.raises(UnreadableFileError, match="date_order"):
        days(path)
    assert days(path, date_order="month_first")["resting_hr"] == {3: 55}


def test_a_spreadsheets_serial_dates_and_thousands_are_read_and_half_a_night_is_not(save):
    text = "from;to;light (s);deep (s);rem (s)\n45810,95;45811,25;12.000;6.000;\n45811,95;45812,25;;6.000;3.000\n"
    assert days(save("sleep.csv", text))["sleep_minutes"] == {3: 300}


def test_an_apps_table_of_several_people_is_never_one_persons(save):
    text = "participant,date,steps,runDistance\nann,2025-06-03,10,0\nbob,2025-06-03,9000,0\n"
    with pytest.raises(UnreadableFileError, match="2 people"):
        days(save("a.csv", text))


def test_apples_times_may_have_twelve_hours(save):
    text = apple(("A", "03 08:00", "03 08:10", 10)).replace(" 08:", " 8:").replace(":00 +", ":00\u202fPM +")
    assert Read(save("export.xml", text), "epochs").rows.time[0] == pd.Timestamp("2025-06-03 10:00Z").value


def test_a_study_reads_an_export_as_one_thing_and_again_when_any_file_changes(save, tmp_path):
    study = make_study(tmp_path, {"band": {"kind": "daily"}}, timezone=ZONE)
    own = {"diary.csv": "date,spo2\n2025-06-03,97\n"}
    lay_out(save, "data/raw/p1/band", TAKEOUT | own)

    def stored():
        run(study, pipeline.gather_measures)
        rows = study.table("daily").query("source == 'band'")
        return {name: {row.day.day: row.value for row in own.itertuples()} for name, own in rows.groupby("measure")}

    assert stored() == FROM_TAKEOUT | {"spo2": {3: 97}}
    files = study.table("validation").set_index("file")
    assert (len(files), set(files.status)) == (len(TAKEOUT) + 1, {"accepted"})
    assert "holds nothing that daywell reads" in files.reason["p1/band/Fitbit/Sleep Score/sleep_score.csv"]
    name = "Fitbit/Global Export Data/steps-2025-06-01.json"
    save(f"data/raw/p1/band/{name}", TAKEOUT[name].replace('"9"', '"19"'))
    save("data/raw/p1/band/older.zip", zipped({name: fitbit_steps(("02 22:00", 30))}))
    assert stored()["steps"] == {3: 70, 4: 19}


_OURA_DAYS = "date,Steps,Activity Burn,Non-wear Time,Inactive Time,Low Activity Time,Medium Activity Time\n"
_SAMSUNG_OXYGEN = ",".join(f"com.samsung.health.oxygen_saturation.{name}" for name in ("end_time", "spo2", "datauuid"))
_GARMIN_NIGHT = ",80,57,40,--,--,Fair,7h 5min\n"


@pytest.mark.parametrize(
    ("name", "text", "right"),
    [
        (
            "trends.csv",
            _OURA_DAYS + "2025-06-03,14,1,52000,2000,100,0\n2025-06-04,6100,9,32000,40000,9000,900\n",
            {"steps": {4: 6100}},
        ),
        (
            "trends.csv",
            "date,Steps,Activity Burn,Non-wear Time\n2025-06-03,14,1,900\n2025-06-04,61,9,30\n",
            {"steps": {4: 61}},
        ),
        ("body_temperature.csv", 'date,"value (°F)"\n"2025-06-03 07:12:15",102.2\n', {"body_temperature": {3: 39}}),
        ("manual_spo2.csv", 'date,value\n"2025-06-03 07:12:15",89\n', {"spo2": {3: 89}}),
        (
            "activities.csv",
            'Date,Steps,"Elevation (m)","Active calories"\n2025-06-03,4321,3,99\n',
            {"steps": {3: 4321}},
        ),
        (
            "sleep.csv",
            "de,à,léger (s),profond (s),rem (s),éveil (s),a,b (s),c (s),d (s),e,FC moyenne,FC (min),FC (max)\n"
            "2025-06-02 23:00,2025-06-03 06:00,12000,6000,3000,4200,1,0,0,0,0,63,51,80\n",
            {"sleep_minutes": {3: 350}, "minutes_in_bed": {3: 420}, "resting_hr": {3: 63}},
        ),
        (
            "Sleep.csv",
            "Sleep 7 Days,Duration,Bedtime,Wake Time\n2025-06-03,6h 9min,0:10,6:30\n",
            {"sleep_minutes": {3: 369}},
        ),
        ("Schritte.csv", ",Ist,Ziel\n03.06.2025,5120,7000\n04.06.2025,0,7000\n", {"steps": {3: 5120}}),
        ("BODY.csv", "time,weight,bodyWaterRate,visceralFat\n2025-06-02 21:00:00+0000,58.4,,\n", {"weight": {3: 58.4}}),
        (
            "Fit.csv",
            "Data,Punkty kardio,Liczba kroków,Average systolic blood pressure (mmHg)\n2025-06-03,4,3900,161\n",
            {"steps": {3: 3900}, "systolic": {3: 161}},
        ),
        (
            "o.csv",
            f"com.samsung.shealth.tracker.x,1,2\n{_SAMSUNG_OXYGEN}\n2025-06-02 20:00:00.000,87,u,\n",
            {"spo2": {3: 87}},
        ),
        (
            "com.samsung.health.sleep.202506051200.csv",
            "com.samsung.health.sleep,1,2\nstart_time,end_time,datauuid\n"
            "2025-06-02 13:00:00.0,2025-06-02 20:30:00.0,u,\n",
            {"minutes_in_bed": {3: 450}},
        ),
    ],
)
def test_tables_of_other_years_and_languages(save, name, text, right):
    assert days(save(name, text)) == right


@pytest.mark.parametrize(
    ("name", "dates", "right"),
    [("Sleep 2024.csv", ["Mar 2"], ["2024-03-02"]), ("a.csv", ["Jan 1", "Dec 31, 2022"], ["2022-12-31", "2023-01-01"])],
)
def test_garmins_missing_year_is_in_another_row_or_in_the_name(save, name, dates, right):
    text = GARMIN.partition("\n")[0] + "\n" + "".join(day + _GARMIN_NIGHT for day in dates)
    assert Read(save(name, text), "daily").rows.time.tolist() == [pd.Timestamp(day).value for day in right]


def test_workouts_are_no_days(save):
    garmin = "Activity Type,Date,Favorite,Title,Steps\nRunning,2025-06-03 07:11:00,false,Run,4512\n"
    with pytest.raises(UnreadableFileError, match="lists workouts"):
        days(save("Activities.csv", garmin))
    samsung = "com.samsung.shealth.exercise,1,2\nx.start_time,x.count\n2025-06-03 07:11:00.000,4512,\n"
    assert not list(readers.read(save("runs.csv", samsung), ReadOptions("daily"), Notes()))


def apple_records(kind, *records):
    lines = (
        f'<Record type="{kind}" sourceName="{source}" startDate="2025-06-03 {start}:00 +1000" '
        f'endDate="2025-06-03 {end}:00 +1000" value="{value}"/>'
        for source, start, end, value in records
    )
    return f"<HealthData>{''.join(lines)}</HealthData>"


@pytest.mark.parametrize(("whole_day", "right"), [(1700, 1900), (2600, 2600)])
def test_an_apps_total_for_the_day_does_not_make_apples_walks_one(save, whole_day, right):
    walks = [("Watch", "08:00", "08:10", 1200), ("Phone", "13:00", "13:10", 700), ("App", "00:00", "23:59", whole_day)]
    assert days(save("export.xml", apple_records("HKQuantityTypeIdentifierStepCount", *walks))) == {"steps": {3: right}}


def test_another_app_does_not_fill_the_waking_that_apples_watch_saw(save):
    sleeps = [("Watch", "00:10", "02:00", "AsleepCore"), ("Watch", "03:00", "06:00", "AsleepREM")]
    sleeps += [("App", "00:00", "06:30", "AsleepUnspecified"), ("App", "14:00", "14:30", "AsleepUnspecified")]
    text = apple_records("HKCategoryTypeIdentifierSleepAnalysis", *sleeps)
    assert days(save("export.xml", text)) == {"sleep_minutes": {3: 290}, "nap_minutes": {3: 30}}
