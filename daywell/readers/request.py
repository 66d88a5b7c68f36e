"""What a reader is told, and what it tells back beside the rows."""

from dataclasses import dataclass, field

from daywell.params.sensors import SensorParams


@dataclass(frozen=True)
class ReadOptions:
    kind: str | None = None
    """The kind that the file should hold. ``None`` lets the reader tell from the content."""
    timezone: str = "UTC"
    unit: str | None = None
    rate_hz: float | None = None
    columns: dict[str, str] = field(default_factory=dict)
    sensor: str = "<name>"
    """The sensor's name, for messages that point to its settings."""

    @classmethod
    def for_sensor(cls, name: str, sensor: SensorParams, timezone: str) -> "ReadOptions":
        return cls(sensor.kind, timezone, sensor.unit, sensor.rate_hz, sensor.columns, name)


@dataclass
class Notes:
    format: str = ""
    warnings: list[str] = field(default_factory=list)
    """What the reader assumed."""
    repairs: list[str] = field(default_factory=list)
    """What it dropped or mended. Any entry makes the file ``repaired``."""
