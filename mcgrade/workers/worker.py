"""The process in which submissions' code runs.

It reads its settings from stdin, and then one job a line. It writes a line of JSON
before each step that could hang or crash, and after each exercise. The supervisor thus
knows what to blame. A verdict of "wrong" is sent before its diagnosis, and stands if
that hangs or crashes.

On Linux each job runs in a fresh fork, so NumPy, SciPy and the exercises are loaded
only once. Elsewhere the process ends with its first job.
"""

import contextlib
import dataclasses
import functools
import importlib
import json
import math
import os
import signal
import sys
from pathlib import Path
from typing import IO, Any

from mcgrade.answers import Answers, file_name
from mcgrade.checks.trial import students_traceback
from mcgrade.exercises.exercise import CodingExercise
from mcgrade.grader import Result
from mcgrade.private.secrecy import withhold
from mcgrade.workers.settings import Settings

FORKS = sys.platform == "linux"
MAX_FILE_BYTES = 50_000_000


def main() -> None:
    settings = Settings(**json.loads(sys.stdin.readline()))
    channel = os.fdopen(os.dup(1), "w", encoding="ascii")
    importlib.import_module("scipy.stats")  # slow, and in most answers
    while line := sys.stdin.readline():
        job = Job(json.loads(line), settings, channel)
        if not FORKS:
            job.run()
            return
        if not (child := os.fork()):
            try:
                os.setsid()
                job.send(process=os.getpid())
                job.run()
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child, signal.SIGKILL)  # any processes that the code started
        print('\n{"ended": true}', file=channel, flush=True)


class Job:
    """Some exercises of one submission, whose files lie in a scratch folder."""

    def __init__(
        self, orders: dict[str, Any], settings: Settings, channel: IO[str]
    ) -> None:
        self.settings, self.channel = settings, channel
        self.folder = Path(orders["folder"])
        self.sources, self.stopped = orders["sources"], orders["stopped"]
        self.timeout, self.diagnose = orders["timeout"], orders["diagnose"]
        self.near_misses = orders["near_misses"]
        self.exercises = [
            x for x in settings.exercises() if x.name in orders["exercises"]
        ]
        for exercise in self.exercises:
            if exercise.name in orders["answered"]:
                _ = exercise.task  # measures the solution now, so that no student pays
        self._loaded: dict[str, Answers] = {}
        self._path = list(sys.path)

    def run(self) -> None:
        """Grade each exercise, and send its result."""
        nowhere = os.open(os.devnull, os.O_RDWR)
        for descriptor in (0, 1, 2):
            os.dup2(nowhere, descriptor)
        _limit(self.settings.memory)
        for exercise in self.exercises:
            result = self._grade(exercise)
            if result.status == "not started" and exercise.name in self.near_misses:
                result = Result(result.status, self.near_misses[exercise.name])
            self._report("result", exercise, result)

    def send(self, **event: Any) -> None:
        """Tell the supervisor something."""
        if sys.platform != "win32":  # Ends an endless loop if the supervisor is gone.
            signal.alarm(math.ceil(2 * self.timeout) + 5)
        print(json.dumps(event), file=self.channel, flush=True)

    def _grade(self, exercise: CodingExercise) -> Result:
        file = self.sources.get(exercise.name, file_name(exercise.chapter))
        if reason := self.stopped.get(file) or self.stopped.get(exercise.name):
            return Result("wrong", reason)
        if file not in self._loaded:
            self.send(step=file)
            self._move_to((self.folder / file).parent)
            veto = functools.partial(self._veto, file)
            self._loaded = {file: Answers(self.folder / file, veto)}
        self.send(step=exercise.name)
        tell_verdict = functools.partial(self._report, "verdict", exercise)
        try:
            return self._loaded[file].grade(
                exercise, self.settings.seed, tell_verdict, diagnose=self.diagnose
            )
        except Exception as error:
            message = f"The result could not be judged.\n{students_traceback(error)}"
            return Result("wrong", message)

    def _move_to(self, place: Path) -> None:
        """Let a file import its neighbours, and not another folder's namesakes."""
        if Path.cwd() == place:
            return
        for name, module in list(sys.modules.items()):
            if str(self.folder) in repr(vars(module).get("__spec__") if module else ""):
                del sys.modules[name]
        os.chdir(place)
        homes = [x for x in (place, *place.parents) if x.is_relative_to(self.folder)]
        # Last, so that a stray numpy.py shadows nothing
        sys.path[:] = [*self._path, *map(str, homes)]
        sys.path_importer_cache.clear()

    def _veto(self, file: str, line: int) -> str | None:
        self.send(step=f"{file}:{line}")
        return self.stopped.get(f"{file}:{line}")

    def _report(self, kind: str, exercise: CodingExercise, result: Result) -> None:
        message = result.message.replace(f"{self.folder}{os.sep}", "")
        result = dataclasses.replace(result, message=message)
        own_code = "".join(answers.text for answers in self._loaded.values())
        result = withhold(result, exercise, own_code)
        self.send(exercise=exercise.name, **{kind: dataclasses.asdict(result)})


def _limit(megabytes: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    limits = {resource.RLIMIT_CORE: 0, resource.RLIMIT_FSIZE: MAX_FILE_BYTES}
    if sys.platform == "linux":  # macOS does not enforce this one.
        limits[resource.RLIMIT_AS] = megabytes * 2**20
    for kind, value in limits.items():
        hard = resource.getrlimit(kind)[1]
        if hard == resource.RLIM_INFINITY or value < hard:
            resource.setrlimit(kind, (value, value))


if __name__ == "__main__":
    main()
