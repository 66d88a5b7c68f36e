"""The Prefect flows. Each reads as a list of steps."""

import daywell.tasks  # noqa: F401  It must silence the tools' telemetry before Prefect loads.
