"""Where jobs run: in this thread, or on an executor."""

import os
import queue
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from concurrent.futures.thread import BrokenThreadPool
from functools import partial
from typing import Any

from . import _checks, _native, _signals
from ._jobs import Call, Ending

_SECONDS_BETWEEN_HEAD_COUNTS = 1.0


class Workers:
    """Evaluates one job at a time, in the calling thread."""

    def __init__(self, call: Call, doubt: _native.Doubt) -> None:
        self._call, self._doubt = call, doubt
        self._job: tuple[int, Any] | None = None

    def head_count(self) -> tuple[int, bool] | None:
        """How many jobs can run at once, and whether more can if some wait. None if as before."""
        return None

    def start(self, id: int, points: Any) -> None:
        """Takes on a job."""
        self._job = id, points

    def wait(self) -> Iterator[tuple[int, Ending]]:
        """Yields the jobs that have ended, after waiting a while for the first."""
        if self._job is not None:
            (id, points), self._job = self._job, None
            ending = self._call(points)
            if seconds := ending.hold(self._doubt):
                time.sleep(seconds)
            yield id, ending

    def abandon(self) -> list[tuple[int, Ending]]:
        """Cancels what it can, without waiting, and returns the jobs that had already ended."""
        return []

    def close(self) -> None:
        """Leaves nothing of the run with the executor."""


class Pool(Workers):
    """Evaluates on a `concurrent.futures` executor."""

    def __init__(self, call: Call, doubt: _native.Doubt, executor: Any, size: int | None):
        super().__init__(call, doubt)
        self._executor, self._size = executor, size
        self._next_count = time.monotonic()
        self._running: dict[Future[Ending], int] = {}
        self._done: queue.SimpleQueue[Future[Ending]] = queue.SimpleQueue()
        # The jobs that have ended, each with the time from which that is believed.
        self._held: dict[int, tuple[float, Ending]] = {}

    def head_count(self) -> tuple[int, bool] | None:
        """A cluster may have grown or shrunk."""
        if time.monotonic() < self._next_count:
            return None
        count = self._count() if self._size is None else (self._size, False)
        self._next_count = time.monotonic() + _SECONDS_BETWEEN_HEAD_COUNTS
        return count

    def _count(self) -> tuple[int, bool]:
        # `Executor` has no public size. These are the standard library's name and mpi4py's.
        sizes = (getattr(self._executor, name, None) for name in ("_max_workers", "num_workers"))
        return next((size for size in sizes if isinstance(size, int)), os.cpu_count() or 1), False

    def _submit(self, points: Any) -> Any:
        return self._executor.submit(partial(self._call, points))

    def start(self, id: int, points: Any) -> None:
        """Submits a job."""
        try:
            future = self._submit(points)
        except BrokenExecutor as error:
            # It never ran, so it is blameless.
            self._hold(id, Ending("interrupted", error=error, is_signalled=True))
            self._lose_all(error)
            return
        if not hasattr(future, "add_done_callback"):
            getattr(future, "cancel", lambda: None)()
            raise TypeError(
                f"the executor must give futures, as those of concurrent.futures do, but its "
                f"submit() gave a {type(future).__name__}; use ask and tell with it instead"
            )
        self._running[future] = id
        future.add_done_callback(self._done.put)

    def wait(self) -> Iterator[tuple[int, Ending]]:
        """Yields the jobs that have ended, after waiting a second at most for the first."""
        now = time.monotonic()
        until = min([now + _SECONDS_BETWEEN_HEAD_COUNTS, *(due for due, _ in self._held.values())])
        try:
            first = self._done.get(timeout=max(until - now, 0))
        except queue.Empty:
            pass
        except BaseException:
            # Whatever ends from now on, even with a score, may have been cut short.
            for future in self._running:
                future.cancel()
            self._running.clear()
            raise
        else:
            for future in [first, *(self._done.get() for _ in range(self._done.qsize()))]:
                if future in self._running:
                    ending = self._take(future)
                    if isinstance(ending.error, BrokenExecutor):
                        self._lose_all(ending.error)
        now = time.monotonic()
        for id in [id for id, (due, _) in self._held.items() if due <= now]:
            yield id, self._held.pop(id)[1]

    def _hold(self, id: int, ending: Ending) -> None:
        self._held[id] = time.monotonic() + ending.hold(self._doubt), ending

    def _take(self, future: Future[Ending]) -> Ending:
        id = self._running.pop(future)
        error = CancelledError() if future.cancelled() else future.exception()
        self._hold(id, ending := future.result() if error is None else self._ending_of(error))
        return ending

    def _ending_of(self, error: BaseException) -> Ending:
        """An error here is the executor's: the objective's are in its ending."""
        if isinstance(error, BrokenThreadPool) or not isinstance(error, Exception):
            return Ending("interrupted", error=error)
        if isinstance(error, BrokenExecutor):
            return Ending("lost", message=_checks.reason(error), error=error, is_signalled=True)
        return Ending("undelivered", message=_checks.reason(error), error=error)

    def _lose_all(self, error: BaseException) -> None:
        """Ends every job now, so that all are reported before the first of them ends the run."""
        for future in list(self._running):
            if future.done():
                self._take(future)
            else:
                self._hold(self._running.pop(future), self._ending_of(error))
        due = time.monotonic() + _signals.STAGGER
        broken = [(id, e) for id, (_, e) in self._held.items() if e.kind != "finished"]
        self._held.update((id, (due, ending)) for id, ending in broken)

    def abandon(self) -> list[tuple[int, Ending]]:
        """Cancels what it can, without waiting, and returns the jobs that had already ended."""
        ended = [future for future in self._running if future.done()]
        for future in self._running:
            future.cancel()
        for future in ended:
            self._take(future)
        return [(id, ending) for id, (_, ending) in self._held.items()]


def workers_for(call: Call, doubt: _native.Doubt, executor: Any, size: int | None) -> Workers:
    """Checks `executor` and `workers` as a user gives them."""
    if executor is None:
        if size is not None:
            raise ValueError("workers needs an executor, such as executor=ThreadPoolExecutor(8)")
        return Workers(call, doubt)
    if not isinstance(executor, type) and hasattr(executor, "get_executor"):
        executor = executor.get_executor()
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise _checks.wrong_type("executor", "a concurrent.futures executor", executor)
    if (size := _checks.optional_whole("workers", size)) == 0:
        raise ValueError("workers must be at least 1")
    if any(kind.__module__ == "distributed.cfexecutor" for kind in type(executor).__mro__):
        from ._dask import Cluster

        return Cluster(call, doubt, executor, size)
    return Pool(call, doubt, executor, size)
