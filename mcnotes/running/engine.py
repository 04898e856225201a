"""Runs blocks of work, each on its own random stream, in a repeatable order."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from itertools import islice
from typing import TypeVar

import numpy as np

from mcnotes.core import checks
from mcnotes.core.blas import one_blas_thread
from mcnotes.core.types import Seed

Task = TypeVar("Task")
Result = TypeVar("Result")
#: A number of rows, and the seed of their draws
Block = tuple[int, np.random.SeedSequence]

# Sending work to another process is slow, so an executor gets blocks in batches.
_EXECUTOR_BATCH, _EXECUTOR_QUEUE = 32, 256
#: A progress bar appears once a run has lasted this long, unless TQDM_DISABLE is set.
QUIET_SECONDS = 3.0


def available_cores() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def stream(seed: np.random.SeedSequence) -> np.random.Generator:
    """Return a block's generator. SFC64 is the fastest that NumPy offers."""
    return np.random.Generator(np.random.SFC64(seed))


class Engine:
    """Hands out independent seeds and maps a function over blocks.

    Seeds are spawned, and results merged, in the order of the blocks. A seed
    therefore gives the same bits on any number of workers.
    """

    def __init__(
        self,
        rng: Seed,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: bool = True,
    ) -> None:
        if executor is not None and not isinstance(executor, Executor):
            raise TypeError(
                "executor must be a concurrent.futures.Executor (for Dask, pass "
                f"client.get_executor()), got {executor!r}"
            )
        entropy = checks.generator(rng).integers(2**32, size=4, dtype=np.uint32)
        self._root = np.random.SeedSequence(entropy.tolist())
        self._executor = executor
        self._workers = checks.count(
            "workers", available_cores() if workers is None else workers
        )
        self._progress = checks.flag("progress", progress)
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        """The time since the run began."""
        return time.perf_counter() - self._started

    def seed(self) -> np.random.SeedSequence:
        """Spawn the seed of a stream that is independent of all the others."""
        return self._root.spawn(1)[0]

    def blocks(
        self, function: Callable[[Block], Result], total: int, largest: int
    ) -> Iterator[Result]:
        """Map a function over `total` rows, in blocks of at most `largest`."""
        tasks = ((rows, self.seed()) for rows in block_sizes(total, largest))
        return self.map(function, tasks, count=-(-total // largest))

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], count: int = 0
    ) -> Iterator[Result]:
        """Yield `function(task)` in order. Given their `count`, show slow progress."""
        results = self._results(function, iter(tasks), count)
        for done, result in enumerate(results, 1):
            yield result
            if self._progress and done < count and self.seconds > QUIET_SECONDS:
                from tqdm import tqdm

                yield from tqdm(
                    results, total=count, initial=done, unit=" blocks", leave=False
                )

    def _results(
        self, function: Callable[[Task], Result], tasks: Iterator[Task], count: int
    ) -> Iterator[Result]:
        """Keep only a few tasks alive at a time."""
        with one_blas_thread(), ExitStack() as stack:
            if self._executor is not None:
                pool, batch, queue = self._executor, _EXECUTOR_BATCH, _EXECUTOR_QUEUE
            elif self._workers > 1 and count != 1:
                pool = stack.enter_context(ThreadPoolExecutor(self._workers))
                batch, queue = 1, 4 * self._workers
            else:
                yield from map(function, tasks)
                return

            pending: deque[Future[list[Result]]] = deque()
            try:
                while some := list(islice(tasks, batch)):
                    pending.append(pool.submit(_run_batch, function, some))
                    if len(pending) >= queue:
                        yield from pending.popleft().result()
                while pending:
                    yield from pending.popleft().result()
            finally:  # after an error or Ctrl-C, drop the work not yet begun
                for future in pending:
                    future.cancel()


@one_blas_thread()
def _run_batch(function: Callable[[Task], Result], tasks: list[Task]) -> list[Result]:
    return [function(task) for task in tasks]


def block_sizes(total: int, largest: int) -> Iterator[int]:
    """Cut `total` into the fewest blocks of at most `largest`, as equal as can be."""
    blocks = -(-total // largest)
    for block in range(blocks):
        yield (total + block) // blocks
