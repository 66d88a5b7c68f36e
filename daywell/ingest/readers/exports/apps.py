"""The exports of apps, as data. ``layout`` says what each field means."""

from dataclasses import replace

from daywell.ingest.readers.exports.layout import App, Column, Layout

_DAY = r"[-\d./]{6,10}"
_FITBIT_SOURCE = "data source"
_FITBIT_SLEEP = {"sleep_minutes": "minutesAsleep", "minutes_in_bed": "timeInBed"}

FITBIT = App(
    "fitbit",
    (
        # The archive's JSON. Only a file's name says what its values count.
        Layout(
            "sleeps",
            "endTime|dateOfSleep",
            _FITBIT_SLEEP,
            ("dateOfSleep",),
            start="startTime",
            naps={"mainSleep|isMainSleep": "false"},
        ),
        Layout("moments", "dateTime", {"steps": "value"}, named=r"/steps[^/]*json", utc=True, date_order="month_first"),
        Layout("moments", "dateTime", {"heart_rate": "value.bpm"}, ("value.bpm",), utc=True, date_order="month_first"),
        # The archive's older CSV.
        Layout("days", "timestamp", {"hrv_rmssd": "rmssd", "resting_hr": "nremhr"}, ("nremhr", "entropy")),
        Layout("days", "timestamp", {"breathing_rate": "daily_respiratory_rate"}, ("daily_respiratory_rate",)),
        Layout("days", "timestamp", {"spo2": "average_value"}, ("lower_bound", "upper_bound")),
        Layout(
            "sleeps",
            "sleep_end",
            {"skin_temperature": "nightly_temperature"},
            ("nightly_temperature",),
            start="sleep_start",
        ),
        # Its newer CSV, in the folders named GoogleData.
        Layout(
            "sleeps",
            "sleep_end",
            {"sleep_minutes": "minutes_asleep", "minutes_in_bed": "minutes_in_sleep_period"},
            ("minutes_in_sleep_period",),
            start="sleep_start",
            utc=True,
        ),
        Layout("moments", "timestamp", {"steps": "steps"}, (_FITBIT_SOURCE,), r"/steps_\d{4}", source=_FITBIT_SOURCE),
        Layout("moments", "timestamp", {"steps": "steps"}, named=r"GoogleData/steps_\d{4}"),
        Layout(
            "moments", "timestamp", {"heart_rate": "beats per minute"}, named=r"/heart_rate_\d", source=_FITBIT_SOURCE
        ),
        Layout(
            "days",
            "timestamp",
            {
                "hrv_rmssd": "average heart rate variability milliseconds",
                "resting_hr": "non rem heart rate beats per minute",
            },
            ("average heart rate variability milliseconds",),
        ),
        Layout("days", "timestamp", {"spo2": "average percentage"}, ("lower bound percentage",)),
        Layout(
            "days", "timestamp", {"breathing_rate": "breaths per minute"}, named="/daily_resp", source=_FITBIT_SOURCE
        ),
        Layout(
            "days", "timestamp", {"skin_temperature": "nightly temperature celsius"}, ("nightly temperature celsius",)
        ),
        Layout("readings", "timestamp", {"weight": Column("weight grams", "g")}, ("weight grams",)),
        # Fitbit's own resting rate is smoothed over days, and lies well above the night's.
        Layout(
            "days",
            "dateTime",
            {"resting_hr": "value.value"},
            ("value.value",),
            "/resting_heart_rate",
            date_order="month_first",
            stand_in=True,
        ),
        Layout(
            "days",
            "timestamp",
            {"resting_hr": "beats per minute"},
            named="/daily_resting_heart_rate",
            source=_FITBIT_SOURCE,
            stand_in=True,
        ),
        # The website's CSV, which has several tables under one another.
        Layout("days", "Date", {"steps": "Steps"}, ("Calories Burned",), named="#"),
        Layout("sleeps", "End Time", _FITBIT_SLEEP, ("End Time",), named="#", start="Start Time"),
        Layout("days", "Date", _FITBIT_SLEEP, ("Minutes Awake",), named="#"),
    ),
    json=r'/(steps|heart_rate|resting_heart_rate|sleep)-\d{4}-\d\d-\d\d[^/\n]*\n|"dateOfSleep"'
    r'|"dateTime"[^}]{0,80}"bpm"|/(steps|resting_heart_rate)[^/\n]*\n[^}]{0,80}"dateTime"',
    own=r"(^|/)(Takeout/(Fitbit|Google Health)|MyFitbitData|Global Export Data|[^/]*_GoogleData)/",
    beside=r"-\d{4}-\d\d-\d\d\.json$| - \d{4}-\d\d[^/]*\.csv$|sleep_score\.csv$|(?i:readme[^/]*\.txt$)"
    r"|(^|/)(Takeout|Fitbit|Sleep|Stress[^/]*|Physical Activity|Personal & Account|Your Profile|Other)/",
    fills_folder=True,
    translated={
        rf"^([^,\n]+,){{8,9}}[^,\n]+\n{_DAY}(,[\d.\s']*){{8,9}}$": "Date,Calories Burned,Steps",
        rf"^([^,\n]+,){{5,8}}[^,\n]+\n({_DAY} [^,]+,){{2}}\d": "Start Time,End Time,Minutes Asleep,,,Time in Bed",
        rf"^([^,\n]+,){{4}}[^,\n]+\n{_DAY}(,\d+){{4}}$": "Date,Minutes Asleep,Minutes Awake,,Time in Bed",
    },
    exported=r"fitbit_export_(\d{8})",
)

_WHOOP_CYCLE = "Cycle start time,Cycle end time,Cycle timezone"
_WHOOP_SLEEP = (
    "Sleep onset,Wake onset,Sleep performance,Respiratory rate (rpm),Asleep duration (min),In bed duration (min),"
    "Light,Deep,REM,Awake,Need,Debt,Sleep efficiency %"
)
_WHOOP_ROW = r"\n[-\d :]{19},[-\d :]*,UTC(Z|[-+][\d:]+),"

WHOOP = App(
    "whoop",
    (
        Layout(
            "sleeps",
            "Wake onset",
            {
                "sleep_minutes": "Asleep duration (min)",
                "minutes_in_bed": "In bed duration (min)",
                "sleep_efficiency": "Sleep efficiency %",
                "breathing_rate": "Respiratory rate (rpm)",
                "resting_hr": "Resting heart rate (bpm)",
                "hrv_rmssd": "Heart rate variability (ms)",
                "skin_temperature": "Skin temp (celsius)",
                "spo2": "Blood oxygen %",
            },
            ("Cycle start time",),
            start="Sleep onset",
            offset="Cycle timezone",
            naps={"Nap": "true"},
        ),
        Layout("days", "Cycle start time", {}, ("Cycle timezone",)),  # Workouts and the journal.
    ),
    translated={
        rf"^([^,\n]*,){{25}}[^,\n]*{_WHOOP_ROW}[\d.]*,": f"{_WHOOP_CYCLE},Recovery,Resting heart rate (bpm),"
        f"Heart rate variability (ms),Skin temp (celsius),Blood oxygen %,Strain,Energy,Max,Average,{_WHOOP_SLEEP}",
        rf"^([^,\n]*,){{17}}[^,\n]*{_WHOOP_ROW}([^,]*,){{2}}([\d.]*,){{12}}(true|false)": f"{_WHOOP_CYCLE},"
        f"{_WHOOP_SLEEP},Consistency,Nap",
        _WHOOP_ROW: _WHOOP_CYCLE,
    },
)

_OURA_DAY = "day|summary_date|date"
_OURA_DEVIATION = "temperature_deviation|Temperature Deviation (°C)|temperature_delta"
_OURA_NIGHT: dict[str, Column | str] = {
    "sleep_minutes": Column("total_sleep_duration|Total Sleep Time|total", "s"),
    "minutes_in_bed": Column("time_in_bed|Total Bedtime|duration", "s"),
    "sleep_efficiency": "efficiency|Sleep Efficiency",
    "resting_hr": "average_heart_rate|Average Resting Heart Rate|hr_average",
    "hrv_rmssd": "average_hrv|rmssd",
    "breathing_rate": "average_breath|Respiratory Rate|breath_average",
    "skin_temperature": Column(f"{_OURA_DEVIATION}|readiness.temperature_deviation", signed=True),
}
_OURA_TRENDS = "Total Bedtime|Sleep Timin Score|Lowest Resting Heart Rate|Temperature Deviation (°C)"
"""Its trends have only the columns that the user ticked."""

OURA = App(
    "oura",
    (
        Layout(
            "sleeps",
            "bedtime_end",
            _OURA_NIGHT,
            ("bedtime_start", "average_hrv|rmssd|hr_average|Average Resting Heart Rate|restless_periods|Total Bedtime"),
            start="bedtime_start",
            skip={"type": "deleted|rest"},
            naps={"type": "late_nap"},
        ),
        Layout("days", "date", _OURA_NIGHT, (_OURA_TRENDS,)),
        Layout(
            "days",
            _OURA_DAY,
            {"steps": "steps"},
            (f"equivalent_walking_distance|daily_movement|Activity Burn|Bedtime Start|{_OURA_TRENDS}",),
            off="non_wear_time|non_wear",
            worn_awake="sedentary_time|Inactive Time|inactive + low_activity_time|low + medium_activity_time|medium",
        ),
        Layout(
            "days",
            "day",
            {"skin_temperature": Column(_OURA_DEVIATION, signed=True)},
            ("temperature_trend_deviation",),
        ),
        Layout("days", "day", {"spo2": "spo2_percentage.average|spo2_percentage"}, ("id",)),
    ),
    json=r'(?i:/oura[^/\n]*\n)|"(summary_date|bedtime_end|class_5_min|average_breath|temperature_trend_deviation)"',
    beside=r"(?i)(^|/)(oura_[^/]*|daily(sleep|stress|resilience|cardiovascularage|activity|readiness|spo2)|heartrate"
    r"|daytimestress|temperature|sleeptime|workout|session|(enhanced)?tag|ring[a-z]+|vo2max|rawlocation)\.(csv|json)$"
    r"|(^|/)(App Data|Subscriptions)/",
    exported=r"oura_(\d{4}-\d\d-\d\d)T",
)

_SAMSUNG_SLEEP = "com.samsung.health.sleep."
_SAMSUNG_PRESSURE = "com.samsung.health.blood_pressure."
_SAMSUNG_HEART = "com.samsung.health.heart_rate."
_SAMSUNG_OXYGEN = "com.samsung.health.oxygen_saturation."
_SAMSUNG_SLEEPS = Layout(
    "sleeps",
    f"{_SAMSUNG_SLEEP}end_time|end_time",
    {"sleep_efficiency": "efficiency"},  # Its sleep_duration includes the time awake.
    start=f"{_SAMSUNG_SLEEP}start_time|start_time",
    utc=True,
    span_as="minutes_in_bed",
)

SAMSUNG = App(
    "samsung_health",
    (
        Layout("days", "day_time", {"steps": "count"}, ("source_type",), source="source_type", merged_source="-2"),
        Layout("days", "day_time", {"steps": "step_count"}, ("walk_step_count",), source="deviceuuid"),
        Layout("days", "day_time", {"steps": "step_count"}, ("longest_active_time",), source="deviceuuid"),
        replace(_SAMSUNG_SLEEPS, marks=(f"efficiency|{_SAMSUNG_SLEEP}datauuid", f"{_SAMSUNG_SLEEP}datauuid|datauuid")),
        replace(_SAMSUNG_SLEEPS, marks=("datauuid",), named=r"health\.sleep\.\d"),
        Layout(
            "moments",
            f"{_SAMSUNG_HEART}start_time|start_time",
            {"heart_rate": f"{_SAMSUNG_HEART}heart_rate|heart_rate"},
            (f"{_SAMSUNG_HEART}start_time|heart_beat_count",),
            utc=True,
        ),
        Layout(
            "readings",
            f"{_SAMSUNG_OXYGEN}end_time|end_time",
            {"spo2": f"{_SAMSUNG_OXYGEN}spo2|spo2"},
            (f"{_SAMSUNG_OXYGEN}datauuid|datauuid",),
            utc=True,
        ),
        Layout("readings", "start_time", {"weight": "weight"}, ("datauuid",), utc=True),
        Layout(
            "readings",
            f"{_SAMSUNG_PRESSURE}start_time|start_time",
            {name: f"{_SAMSUNG_PRESSURE}{name}|{name}" for name in ("systolic", "diastolic")},
            (f"{_SAMSUNG_PRESSURE}datauuid|datauuid",),
            utc=True,
        ),
        Layout("days", "datauuid", {}, ("deviceuuid",)),  # Its other tables, under any name.
    ),
    own=r"(^|/)com\.samsung\.s?health\.",
    fills_folder=True,
    title=r"com\.samsung\.s?health\.[\w.]+\"?[,;\t]\"?\d",
    exported=r"\.(\d{8})\d{4,6}\.csv",
)

_FIT_MARKS = (
    "Heart Points|Move Minutes count|Low latitude (deg)|Inactive duration (ms)|Walking duration (ms)|Kardiopunkte"
    "|Points cardio|Puntos Cardio|Hartpunten|Punti cardio|Pontos cardio|Punkty kardio|Баллы кардиотренировок"
    "|ハートポイント(強めの運動)"
)
_FIT_STEPS = (
    "Step count|Schrittzahl|Nombre de pas|Recuento de pasos|Aantal stappen|Numero di passi|Contagem de passos"
    "|Liczba kroków|Число шагов|Количество шагов|歩数"
)

GOOGLE_FIT = App(
    "google_fit",
    (
        Layout(
            "days",
            "Date|Datum|Fecha|Data|Дата|日付",
            {
                "steps": _FIT_STEPS,
                "weight": "Average weight (kg)|Durchschnittsgewicht (kg)|Peso medio (kg)|Poids moyen (kg)",
                "systolic": "Average systolic blood pressure (mmHg)",
                "diastolic": "Average diastolic blood pressure (mmHg)",
                "spo2": "Average oxygen saturation (%)",
            },
            (_FIT_MARKS,),
        ),
        Layout("days", "Start time", {}, (_FIT_MARKS,)),  # A file for each day repeats it by the quarter hour.
    ),
    own=r"(^|/)Takeout/(Google )?Fit/",
    beside=r"(^|/)(Takeout|All Data|All Sessions|Activities)/",
    exported=r"takeout-(\d{8})T",
    fills_folder=True,
)

_GARMIN_STEPS = r"steps|schritte|pas\b|pass?os|passi|stappen"

GARMIN = App(
    "garmin_connect",
    (
        Layout(
            "days",
            "Date",
            {
                "sleep_minutes": "Duration|Dauer|Durée|Duración|Duur|Durata",
                "resting_hr": "Resting Heart Rate|Ruheherzfrequenz|Herzfrequenz in Ruhe|Fréquence cardiaque au repos"
                "|Frecuencia cardiaca en reposo|Hartslag in rust|Frequenza cardiaca a riposo",
                "spo2": "Pulse Ox|Pulsoximeter|Oxymètre de pouls|Pulsioximetría",
                "breathing_rate": "Respiration|Atmung|Respiración|Ademhaling|Respirazione",
            },
            ("Body Battery|Body Battery Charge", "Score|Punktzahl|Ergebnis|Puntuación|Punteggio"),
        ),
        Layout(
            "days",
            "Date",
            {
                "sleep_minutes": "Sleep Duration",
                "resting_hr": "Resting Heart Rate",
                "spo2": "Avg SpO₂|Avg SpO2",
                "breathing_rate": "Avg Respiration",
                "hrv_rmssd": "Avg Overnight HRV",
            },
            ("Sleep Score 1 Day",),
        ),
        Layout(
            "days",
            "Date",
            {},
            ("Avg Duration", "Avg Bedtime"),
            refusal="it holds the averages of weeks, and no days. In Garmin Connect, export 7 days or 4 weeks.",
        ),
        Layout("days", "Sleep 7 Days|Sleep 4 Weeks", {"sleep_minutes": "Duration"}, ("Bedtime", "Wake Time")),
        Layout(
            "days",
            "Date",
            {},
            ("Activity Type", "Favorite", "Title"),
            refusal="it lists workouts, whose steps are no day's total. In Garmin Connect, export the report of steps.",
        ),
        Layout("days", "Date", {"hrv_rmssd": "Overnight HRV"}, ("Baseline", "7d Avg")),
        Layout("days", "Date", {"steps": "Actual"}, ("Goal",), named=f"(?i)/({_GARMIN_STEPS})"),
        # The account's archive.
        Layout(
            "sleeps",
            "sleepEndTimestampGMT",
            {
                "sleep_minutes": Column("lightSleepSeconds + deepSleepSeconds + remSleepSeconds", "s"),
                "breathing_rate": "averageRespiration",
                "spo2": "spo2SleepSummary.averageSPO2",
            },
            ("sleepStartTimestampGMT",),
            start="sleepStartTimestampGMT",
            utc=True,
        ),
        Layout(
            "days",
            "calendarDate|calendarDate.date",
            {"steps": "totalSteps", "resting_hr": "currentDayRestingHeartRate"},
            ("wellnessStartTimeGmt",),
        ),
    ),
    json=r'/UDSFile_[^/\n]*\n|"sleepStartTimestampGMT"',
    own=r"(^|/)DI_CONNECT/",
    fills_folder=True,
    listed="Sleep Score 1 Day",
    # The first column is headed by the report's title, or by nothing.
    translated={
        r"^([^,\n]*,){2,3}Body Battery": "Date",
        r"^,[^,\n]+,(Goal|Ziel|Objectif|Objetivo|Obiettivo|Doel)\n": "Date,Actual,Goal",
    },
)

ZEPP = App(
    "zepp",
    (
        Layout("days", "date", {"steps": "steps"}, ("runDistance",)),
        Layout(
            "sleeps",
            "stop",
            {"sleep_minutes": "shallowSleepTime + deepSleepTime + REMTime"},
            ("shallowSleepTime",),
            start="start",
            utc=True,
            free_tail=True,
        ),
        Layout("readings", "time|timestamp", {"weight": "weight"}, ("bodyWaterRate", "visceralFat"), utc=True),
        # Its steps by the minute leave out rest and non-wear alike, which would then pass for sleep.
        Layout("moments", "date time", {"heart_rate": "heartRate"}, named=r"/HEARTRATE_AUTO_\d"),
    ),
    beside=r"(^|/)[A-Z_]+_\d{13}\.csv$",
    translated={r"^date,time,heartRate\n": "date time"},
    exported=r"_(\d{13})\.csv",
)

WITHINGS = App(
    "withings",
    (
        Layout(
            "sleeps",
            "to|bis",
            {
                "sleep_minutes": Column("light (s)|leicht (s) + deep (s)|tief (s) + rem (s)", "s"),
                "resting_hr": "Average heart rate",
            },
            ("from|von", "deep (s)|tief (s)"),
            start="from|von",
            span_as="minutes_in_bed",
        ),
        Layout("days", "date|Datum|fecha|data", {"steps": "value|Wert|valeur|valor|valore"}, named="/aggregates_steps"),
        Layout("days", "Date", {"steps": "Steps"}, ("Elevation (m)|Elevation (ft)", "Active calories"), "/activities"),
        Layout("readings", "date", {"body_temperature": "value (°C)"}, named="/body_temperature"),
        Layout("readings", "date", {"body_temperature": Column("value (°F)", "°f")}, named="/body_temperature"),
        Layout("readings", "date", {"spo2": "value"}, named="/manual_spo2"),
    ),
    own=r"(^|/)raw_(tracker|sleep-monitor|bed|hr|spo2|apple|location)_[^/]*\.csv$",
    beside=r"(^|/)((raw|aggregates)_[^/]*|activities|account|user[^/]*|devices|height|note|other|signal|manual_[^/]*"
    r"|survey|pwv)\.csv$|(^|/)README\.txt$",
    translated={
        r"^([^,\n]+,){2}([^,\n]+\(s\),){4}([^,\n]+,){6}[^,\n]+\(min\),[^,\n]+\(max\)": (
            "from,to,light (s),deep (s),rem (s),,,,,,,Average heart rate"
        ),
        r"(?i)^[^,\n]+,[^,\n]+,([^,\n]+\(s\),){2}[^,\n]*(rem|paradox)[^,\n]*\(s\),[^,\n]+\(s\),.*\n\d": (
            "from,to,light (s),deep (s),rem (s)"
        ),
    },
)

APPLE = App(
    "apple_health",
    own=r"(^|/)apple_health_export/",
    beside=r"(^|/)(export_cda\.xml$|(workout-routes|electrocardiograms|clinical-records)/)",
    fills_folder=True,
)
"""Its one file is XML, which ``apple_health`` reads."""

APPS = (FITBIT, WHOOP, OURA, SAMSUNG, GOOGLE_FIT, GARMIN, ZEPP, WITHINGS, APPLE)
