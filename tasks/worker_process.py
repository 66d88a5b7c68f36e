"""A process that does one job at a time, and whose death is always noticed.

Jobs and results pass through a connection whose far end only that process holds, so its death ends any wait.
The executors of loky and the standard library can wait for ever instead: for the rest of a result that was being
sent, and, in loky, for a process that replaced an idle one.
"""

import os
import pickle
import signal
import subprocess
import sys
import traceback
import weakref
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any

import cloudpickle

from daywell.steps.shards import end_with

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""No result should depend on the number of cores."""


class WorkerProcess:
    """It ends after ``idle_s`` without a job, with this object, and with the process that made it."""

    def __init__(self, idle_s: float) -> None:
        self._connection, theirs = Pipe()
        python = [sys.executable, "-P", "-u", "-X", "faulthandler"]  # -P: no file in the study passes for a module.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # The new process inherits it.
        try:
            process = subprocess.Popen(
                [*python, "-m", __name__, str(os.getpid()), str(theirs.fileno()), str(idle_s)],
                stdin=subprocess.DEVNULL,
                env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                pass_fds=[theirs.fileno()],
            )
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
            theirs.close()
        self._end = weakref.finalize(self, _end, process)

    def has_ended(self) -> bool:
        """Between jobs, nothing but the end of the connection is there to read."""
        return self._connection.poll()

    def call(self, job: Callable[[], Any]) -> Any:
        """Gives what the job gives and raises what it raises, or ``BrokenExecutor`` if the process dies."""
        request = cloudpickle.dumps(job)
        try:
            self._connection.send_bytes(request)
            answer = self._connection.recv_bytes()
        except (EOFError, OSError) as error:
            self._end()
            raise BrokenExecutor("A worker died.") from error
        result, raised = pickle.loads(answer)
        if raised is not None:
            raise raised
        return result


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()


def _serve(parent: int, descriptor: int, idle_s: float) -> None:
    # Ctrl-C ends a worker without a traceback, also one that came while it was starting.
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    end_with(parent)
    os.set_inheritable(descriptor, False)
    with Connection(descriptor) as connection, suppress(EOFError, OSError):
        while connection.poll(idle_s):
            connection.send_bytes(_answer(connection.recv_bytes()))


def _answer(request: bytes) -> bytes:
    try:
        return cloudpickle.dumps((pickle.loads(request)(), None))
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return cloudpickle.dumps((None, error))


if __name__ == "__main__":
    _serve(int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]))
