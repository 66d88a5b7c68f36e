"""What the name of a column says: its role, its axis and its unit."""

import re
import unicodedata
from functools import cached_property

from daywell.core.catalogue import BUILT_IN, Catalogue
from daywell.core.units import unit_named

_BRACKETS = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]*)[)\]]", re.DOTALL)
_SUFFIX = re.compile(r"(.+?)(?:[_ ]+in)?[_ ]+(g|mg|m[/_]?s\^?2|mps2|rad[/_]s|deg[/_]s|dps|cm|mm|s|ms|us|ns|utc)", re.I)

ROLES = {
    "time": "time|timestamp|datetime|dateandtime|timestamps|ts|t|unixtime|unixtimestamp|epoch|epochtime|utc|localtime"
    "|isotime|timeofday|clock|zeit|uhrzeit|zeitstempel|heure|hora|tijd|elapsed|elapsedtime|seconds|secondselapsed",
    "date": "date|day|datum|fecha|calendardate|summarydate",
    "start": "start|starttime|startdatetime|starttimestamp|begin|begintime|from|onset|started|startedat|beginn",
    "start_date": "startdate|startday",
    "end": "end|endtime|enddatetime|endtimestamp|stop|stoptime|to|until|finish|offset|ended|endedat|ende",
    "end_date": "enddate|endday|stopdate",
    "activity": "activity|label|activityname|activitylabel|annotation|class",
    "context": "context|contextlabel",
    "sensor": "sensor|sensorid|sensorname|sensortype",
    "room": "room|place|location",
    "bssid": "bssid|mac|macaddress|accesspoint|ap",
    "rssi": "rssi|level|signal|signalstrength|strength",
    "value": "value|amplitude|voltage|signal|sample",
    "measure": "measure|metric|variable",
    "person": "person|personid|participant|participantid|subject|subjectid|user|userid|patient|patientid|pid|id",
}
"""For each role, its usual names, the likeliest first."""
_ROLE_NAMES = {name for names in ROLES.values() for name in names.split("|")}

_FAMILIES = (
    ("other", r"mag|grav|orient|quat|euler|angle|^[fmqb]$|force(?<!gforce)|moment"),
    ("gyroscope", r"gyr|rot|angular|^[gw]$"),
    ("accelerometer", r"acc|^a$|^gf$|gforce"),
    ("force_plate", r"cop"),
)


def is_unit(text: str) -> bool:
    return unit_named(text.strip("()[] ")) is not None or bool(re.fullmatch(r"\[.*\]|\(.*\)", text))


class Name:
    def __init__(self, written: str) -> None:
        self.written = written.strip()
        text = unicodedata.normalize("NFKC", self.written[:300])
        bracketed = _BRACKETS.fullmatch(text)
        marked = bracketed or _SUFFIX.fullmatch(text)
        self.written_unit = marked[2] if marked else ""
        self.unit = unit_named(self.written_unit)
        self._label = bracketed[1] if bracketed and self.unit else text
        self._bare = marked[1] if marked else text
        self.plain = re.sub(r"[\W_]", "", self._bare.lower())
        """Without unit, case, spaces and punctuation."""

    @property
    def is_known(self) -> bool:
        return self.plain in _ROLE_NAMES or self.is_measure or bool(self.axis or self.waveform)

    @property
    def is_measure(self) -> bool:
        return BUILT_IN.named(self.plain) is not None

    @property
    def is_time(self) -> bool:
        return any(self.plain in ROLES[role].split("|") for role in ("time", "date", "start"))

    @property
    def measure(self) -> str:
        """Its name as a channel of ``epochs`` or a measure of ``daily``."""
        return self.measure_in(BUILT_IN)

    def measure_in(self, catalogue: Catalogue) -> str:
        if self.plain == "activity" and "count" in self.written_unit.lower():
            return "counts"
        return catalogue.named(self.plain) or "_".join(self._label.lower().split())

    @property
    def waveform(self) -> str | None:
        if re.search("ecg|ekg", self.plain):
            return "ecg"
        return "ppg" if re.search("ppg|pleth|bvp", self.plain) else None

    @cached_property
    def axis(self) -> tuple[str, str, str] | None:
        """The kind of signal (empty if the name does not say), the rest of the name, and ``x``, ``y`` or ``z``."""
        words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self._bare).lower())
        words = [word for word in words if word != "axis"]
        axes = [word for word in words if word in ("x", "y", "z")]
        if len(axes) == 1:
            axis, rest = axes[0], "".join(word for word in words if word != axes[0])
        elif joined := re.fullmatch(r"(a|g|w|gf|.*(?:acc|gyr|cop)[a-z]*)([xyz])|([xyz])(axis|acc.*|gyr.*)", self.plain):
            axis, rest = joined[2] or joined[3], joined[1] or joined[4].removeprefix("axis")
        else:
            return None
        return next((kind for kind, pattern in _FAMILIES if re.search(pattern, rest)), ""), rest, axis
