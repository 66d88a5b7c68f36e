"""What a reader is told, and what it tells back beside the rows."""

from collections import Counter
from dataclasses import dataclass, field

from daywell.core.catalogue import BUILT_IN, Catalogue
from daywell.core.kinds import KINDS
from daywell.params.sensors import DateOrder, SensorParams


@dataclass(frozen=True)
class ReadOptions:
    kind: str | None = None
    """The kind that the file should hold. ``None`` lets the reader tell from the content."""
    timezone: str = "UTC"
    """The person's zone."""
    unit: str | None = None
    rate_hz: float | None = None
    columns: dict[str, str] = field(default_factory=dict)
    sensor: str = "<name>"
    """The sensor's name, for messages that point to its settings."""
    clock_timezone: str | None = None
    """The zone of the device's clock, where the user gave one."""
    utc_is_local: bool = False
    date_order: DateOrder | None = None
    person: str | None = None
    """Whose rows to take from a table of several people. ``None`` takes them all."""
    follows_local_time: bool = False
    """Whether the format is known to change its clock in spring and autumn, whatever rows it has on those nights."""
    catalogue: Catalogue = BUILT_IN

    @classmethod
    def for_sensor(
        cls, name: str, sensor: SensorParams, timezone: str, catalogue: Catalogue = BUILT_IN
    ) -> "ReadOptions":
        return cls(
            sensor.kind,
            timezone,
            sensor.unit,
            sensor.rate_hz,
            sensor.columns,
            name,
            sensor.timezone,
            sensor.utc_is_local,
            sensor.date_order,
            catalogue=catalogue.for_values(only_vital=KINDS[sensor.kind].sampled),
        )

    @property
    def clock_zone(self) -> str:
        """The zone of times that have no offset."""
        return self.clock_timezone or self.timezone

    def setting(self, key: str) -> str:
        return f"sensors.{self.sensor}.{key}"


@dataclass
class Notes:
    format: str = ""
    warnings: list[str] = field(default_factory=list)
    """What the reader assumed."""
    repairs: list[str] = field(default_factory=list)
    """What it dropped or mended. Any entry makes the file ``repaired``."""
    cautions: list[str] = field(default_factory=list)
    """What it is unsure of. The ``validation`` table shows them, and the file stays ``accepted``."""
    device: str = ""
    """The serial number, where the file states one."""
    stated_offset: int | None = None
    """From UTC, of a device that states the zone of its clock."""
    header_unit: str = ""
    """The unit that a table's header gave its main signal."""
    date_order: DateOrder | None = None
    """The order of day and month that a table proved to have."""
    part_of_export: bool = False
    """Whether the file is one of several that an app or device writes, so that it may hold another kind, or none."""
    _tallies: Counter[str] = field(default_factory=Counter)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def repair(self, text: str) -> None:
        if text not in self.repairs:
            self.repairs.append(text)

    def caution(self, text: str) -> None:
        if text not in self.cautions:
            self.cautions.append(text)

    def left_out(self, failures: list[str]) -> None:
        """Files of a folder or archive that could not be read, each with its cause."""
        for failure in failures[:3]:
            self.repair(f"left out {failure.rstrip('.')}")
        self.tally("left out {} more files", max(0, len(failures) - 3))

    def tally(self, template: str, count: float) -> None:
        """Add to a repair that has ``{}`` for its count."""
        if count:
            before = template.format(f"{self._tallies[template]:,}")
            self._tallies[template] += int(count)
            self.repairs[:] = [text for text in self.repairs if text != before]
            self.repairs.append(template.format(f"{self._tallies[template]:,}"))
