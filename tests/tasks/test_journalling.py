import errno

import pytest
from prefect import flow, get_run_logger, settings

from daywell.tasks.journalling import journalled


def test_a_disk_that_fills_during_a_flow_fails_it_without_a_traceback(capfd):
    refused = []

    def write(kind, content):
        if refused or "the last line" in content.get("message", ""):
            refused.append(kind)
            raise OSError(errno.ENOSPC, "No space left on device")

    @flow
    def logs():
        get_run_logger().error("the last line")

    logging_on = settings.temporary_settings({settings.PREFECT_LOGGING_TO_API_ENABLED: True})
    with logging_on, journalled(write), pytest.raises(OSError, match="No space left"):
        logs()
    assert refused[0] == "log"
    assert "Logging error" not in capfd.readouterr().err
