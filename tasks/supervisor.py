"""Runs a server for as long as the command that started it lives, however that command ends.

The command holds this program's standard input open. When it closes, the server's process group is stopped.
"""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

_GRACE_S = 10


def main(command: list[str]) -> int:
    server = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)

    def stop_with_parent() -> None:
        os.read(0, 1)
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGTERM)
            with suppress(subprocess.TimeoutExpired):
                server.wait(_GRACE_S)
            os.killpg(server.pid, signal.SIGKILL)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    return server.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
