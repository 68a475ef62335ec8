"""Map a function over pure, picklable jobs: in this process, or through a standard process pool."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import ProcessPoolExecutor

Job = TypeVar("Job")
Answer = TypeVar("Answer")
Progress = Callable[[str, int, int], None]
"""(what is being done, jobs finished, jobs in all)."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """The jobs never depend on the number of workers, so neither do the results."""

    def __init__(self, jobs: int = 1, progress: Progress | None = None) -> None:
        self.jobs, self.progress = jobs or cores(), progress
        self._pool: ProcessPoolExecutor | None = None

    def map(self, function: Callable[[Job], Answer], jobs: Sequence[Job], doing: str) -> Iterator[Answer]:
        answers: Iterator[Any] = (
            self._in_parallel(function, jobs) if min(self.jobs, len(jobs)) > 1 else map(function, jobs)
        )
        for done in range(len(jobs)):
            if self.progress:
                self.progress(doing, done, len(jobs))
            yield next(answers)

    def _in_parallel(self, function: Callable[[Job], Answer], jobs: Sequence[Job]) -> Iterator[Answer]:
        """The jobs are submitted at once. A worker that dies has nearly always been killed for its memory."""
        from concurrent.futures import BrokenExecutor

        answers = self._executor().map(function, jobs)

        def collect() -> Iterator[Answer]:
            try:
                yield from answers
            except BrokenExecutor as error:
                raise MemoryError from error

        return collect()

    def _executor(self) -> ProcessPoolExecutor:
        if self._pool is None:
            import multiprocessing
            from concurrent.futures import ProcessPoolExecutor

            # Forking saves each worker its imports, but is safe only while this process has a single thread.
            alone = sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
            context = multiprocessing.get_context("fork" if alone else "spawn")
            self._pool = ProcessPoolExecutor(
                min(self.jobs, 61), context, signal.signal, (signal.SIGINT, signal.SIG_IGN)
            )
        return self._pool

    def close(self, abandon: bool) -> None:
        if self._pool is not None:
            if abandon:
                for process in list(self._pool._processes.values()):
                    process.terminate()
            self._pool.shutdown(cancel_futures=True)


@contextmanager
def workers(jobs: int = 1, progress: Progress | None = None) -> Iterator[Workers]:
    """`jobs` of 0 means every core. Work in progress is abandoned on an error or Ctrl-C."""
    pool, abandon = Workers(jobs, progress), True
    try:
        yield pool
        abandon = False
    finally:
        pool.close(abandon)
