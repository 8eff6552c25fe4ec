"""Runs the objective, here or on an executor, and brings back the outcomes."""

import os
import queue
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from . import _checks
from ._checks import Outcome
from ._records import Batch

Objective: TypeAlias = Callable[[Any], Any]
Finished: TypeAlias = tuple[list[int], list[Outcome]]

_ATTEMPTS = 3
_SECONDS_BETWEEN_HEAD_COUNTS = 1.0


def _evaluate(objective: Objective, vectorized: bool, points: Any) -> list[Outcome]:
    """Runs on the worker. An exception becomes text there, since many cannot be pickled."""
    try:
        if not vectorized:
            return [_checks.outcome(objective(points[0]))]
        outcomes = _checks.outcomes(objective(points))
        if len(outcomes) != len(points):
            raise ValueError(f"the objective gave {len(outcomes)} scores for {len(points)} points")
        return outcomes
    except Exception as error:
        return [_checks.outcome(error)] * len(points)


@dataclass
class Job:
    """One call of the objective."""

    ids: list[int]
    call: Callable[[], list[Outcome]]
    attempts: int = 0

    @classmethod
    def of(cls, batch: Batch, objective: Objective, vectorized: bool) -> "Job":
        """The call that evaluates a batch, which holds one candidate unless it is vectorised."""
        points = batch.params if batch._space._native.is_named else batch.x
        return cls(batch.ids.tolist(), partial(_evaluate, objective, vectorized, points))


class Inline:
    """Evaluates in the calling thread, a round of `size` jobs at a time."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._jobs: deque[Job] = deque()

    def vacancies(self) -> int:
        """How many jobs to start now."""
        return 0 if self._jobs else self._size

    def start(self, job: Job) -> None:
        """Takes on a job."""
        self._jobs.append(job)

    def is_busy(self, stopping: bool) -> bool:
        """Whether there is a job to wait for. Once the run stops, no other is begun."""
        return bool(self._jobs) and not stopping

    def wait(self) -> Iterator[Finished]:
        """Finishes the next job."""
        job = self._jobs.popleft()
        yield job.ids, job.call()

    def abandon(self) -> list[Finished]:
        """No result is ever left waiting here."""
        return []


class Pool:
    """Keeps a job on each of an executor's workers."""

    def __init__(self, executor: Executor, workers: int | None) -> None:
        self._executor, self._workers = executor, workers
        self._dask: Any = None
        if type(executor).__module__.startswith("distributed."):
            self._dask = getattr(executor, "_client", None)
        self._running: dict[Future[list[Outcome]], Job] = {}
        self._done: queue.SimpleQueue[Future[list[Outcome]]] = queue.SimpleQueue()
        self._has_answered = False
        self._size, self._counted = self._head_count(), time.monotonic()

    def _head_count(self) -> int:
        if self._workers is not None:
            return self._workers
        if self._dask is not None:
            return max(1, int(sum(self._dask.nthreads().values())))
        # `Executor` has no public size. These are the standard library's name and mpi4py's.
        sizes = (getattr(self._executor, name, None) for name in ("_max_workers", "num_workers"))
        return next((size for size in sizes if isinstance(size, int)), os.cpu_count() or 1)

    def vacancies(self) -> int:
        """How many jobs to start now. A cluster may have grown or shrunk."""
        if time.monotonic() - self._counted >= _SECONDS_BETWEEN_HEAD_COUNTS:
            self._size, self._counted = self._head_count(), time.monotonic()
        return max(0, self._size - len(self._running))

    def start(self, job: Job) -> None:
        """Submits a job."""
        # Dask would answer a repeated measurement with the first one's result.
        options = {} if self._dask is None else {"pure": False}
        future = self._executor.submit(job.call, **options)
        job.attempts += 1
        self._running[future] = job
        future.add_done_callback(self._done.put)

    def is_busy(self, stopping: bool) -> bool:
        """Whether there is a job to wait for. What has been started is always seen through."""
        return bool(self._running)

    def wait(self) -> Iterator[Finished]:
        """Yields what has finished, after waiting a moment at most for the first."""
        try:
            futures = [self._done.get(timeout=_SECONDS_BETWEEN_HEAD_COUNTS)]
        except queue.Empty:
            return
        futures += [self._done.get() for _ in range(self._done.qsize())]
        for future in futures:
            job = self._running[future]
            outcomes = self._outcomes(future, job)
            del self._running[future]
            if outcomes is None:
                self.start(job)
            else:
                yield job.ids, outcomes

    def _outcomes(self, future: Future[list[Outcome]], job: Job) -> list[Outcome] | None:
        """None to try again. An error here is the executor's: the objective's are outcomes."""
        error = CancelledError() if future.cancelled() else future.exception()
        if error is None:
            self._has_answered = True
            return future.result()
        if isinstance(error, BrokenExecutor) or not isinstance(error, Exception):
            raise error
        # Dask raises this once the job has taken several workers down with it.
        if type(error).__name__ != "KilledWorker":
            if job.attempts < _ATTEMPTS:
                return None
            if not self._has_answered:
                raise error
        return [_checks.outcome(error)] * len(job.ids)

    def abandon(self) -> list[Finished]:
        """Cancels what it can, without waiting, and returns the results that were already in."""
        return [
            (job.ids, future.result())
            for future, job in self._running.items()
            if not future.cancel() and future.done() and future.exception() is None
        ]
