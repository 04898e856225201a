"""The supervisor's end of a worker: start it, listen to it, and stop it."""

import contextlib
import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import asdict
from typing import IO, Any

from mcgrade.workers.settings import Settings

START_UP_SECONDS = 300
_ENVIRONMENT = {
    "MPLBACKEND": "Agg",  # so that plt.show() returns at once
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
}
# Any other line was printed while Python started.
_MESSAGES = (b'{"step"', b'{"exercise"', b'{"process"', b'{"ended"')


class Cancelled(Exception):
    """The grading was called off."""


class WorkerProcess:
    """A running worker. `is_idle` tells whether it can take another job."""

    def __init__(self, settings: Settings) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `stop`)
        self._process = subprocess.Popen(
            # -P keeps the student's files from standing in for the grader's.
            [sys.executable, "-P", "-m", "mcgrade.workers.worker"],
            env=os.environ | _ENVIRONMENT,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,
        )
        self._child: int | None = None
        self._lines: queue.Queue[bytes] = queue.Queue()
        stream = self._process.stdout
        threading.Thread(target=_pump, args=(stream, self._lines), daemon=True).start()
        self.is_idle = True
        self._tell(asdict(settings))

    def run(
        self, job: dict[str, Any], cancelled: threading.Event
    ) -> Iterator[dict[str, Any]]:
        """Yield the messages of a job. Raise TimeoutError if it is silent too long."""
        self.is_idle = False
        self._tell(job)
        deadline = time.monotonic() + START_UP_SECONDS
        while not cancelled.is_set():
            try:
                line = self._lines.get(timeout=0.1)
            except queue.Empty:
                if time.monotonic() > deadline:
                    raise TimeoutError from None
                continue
            if not line:
                return
            if not (event := _message(line)):
                continue
            if "ended" in event:
                self.is_idle, self._child = True, None
                return
            deadline = time.monotonic() + job["timeout"]
            if "process" in event:
                self._child = self._child or event["process"]
            else:
                yield event
        raise Cancelled

    def errors(self) -> str:
        """Return what the worker wrote to stderr before any student's code ran."""
        self._log.seek(0)
        return self._log.read().decode(errors="replace")

    def stop(self) -> None:
        """End the worker, with any processes that a student's code started."""
        if sys.platform != "win32":
            for group in filter(None, [self._child, self._process.pid]):
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(group, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        self._log.close()

    def _tell(self, message: dict[str, Any]) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # A worker that has died shows in `run`.
            self._process.stdin.write(json.dumps(message).encode() + b"\n")
            self._process.stdin.flush()


def _message(line: bytes) -> dict[str, Any] | None:
    try:
        return json.loads(line) if line.startswith(_MESSAGES) else None
    except ValueError:  # The process died in mid-line.
        return None


def _pump(stream: IO[bytes], lines: "queue.Queue[bytes]") -> None:
    with stream:
        for line in stream:
            lines.put(line)
    lines.put(b"")
