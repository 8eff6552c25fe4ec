"""Evaluates on a Dask cluster. It is imported only when one is used."""

import pickle
import uuid
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import distributed
from distributed.protocol.pickle import dumps

from . import _checks, _native
from ._jobs import Call, Ending
from ._workers import Pool

_MOST_BYTES_WITH_EACH_JOB = 2**15
_SECONDS_TO_TIDY_UP = 2


class _Parcel(distributed.WorkerPlugin):
    """A pickled call, which the scheduler gives to every worker, present and future.

    Scattered data would die with its worker, and would draw all the jobs to that one.
    """

    def __init__(self, call: bytes) -> None:
        self.call = call


def evaluate_parcel(name: str, points: Any) -> Ending:
    """Each job gets a copy of its own, as it would if the objective came with it."""
    parcel: Any = distributed.get_worker().plugins[name]
    call: Call = pickle.loads(parcel.call)
    return call(points)


def _slots(address: str, worker: Mapping[str, Any], options: Mapping[str, Any]) -> int:
    """How many jobs a worker runs at once, under the options of `get_executor`."""
    allowed = options.get("workers")
    if allowed is not None and not options.get("allow_other_workers"):
        allowed = [allowed] if isinstance(allowed, (str, int)) else allowed
        names = {address, address.partition("://")[2], worker["name"], worker["host"]}
        if names.isdisjoint(allowed):
            return 0
    needs = (options.get("resources") or {}).items()
    # 1 // 0.1 is 9.
    fits = [worker["resources"].get(name, 0) / need + 1e-9 for name, need in needs if need > 0]
    return int(min([worker["nthreads"], *fits]))


class Cluster(Pool):
    """Evaluates through the executor of a `distributed.Client`."""

    def __init__(self, call: Call, doubt: _native.Doubt, executor: Any, size: int | None):
        super().__init__(call, doubt, executor, size)
        self._client = executor._client
        self._is_weighed = False
        self._parcel: str | None = None

    def head_count(self) -> tuple[int, bool] | None:
        """Also brings back a local cluster that has lost all its workers, or no job would end.

        Dask closes a worker for good if it is away some seconds after it died, also when it has
        only died again meanwhile, as it does while a candidate that kills it is found out.
        """
        count, cluster = super().head_count(), self._client.cluster
        if count and isinstance(cluster, distributed.LocalCluster) and not cluster.workers:
            # Until a worker has closed, its name is taken.
            with suppress(RuntimeError):  # The set is another thread's.
                if cluster.worker_spec and all(closing.done() for closing in cluster._futures):
                    cluster.scale(len(cluster.worker_spec))  # type: ignore[no-untyped-call]
        return count

    def _count(self) -> tuple[int, bool]:
        options = self._executor._kwargs
        if options.get("resources") or options.get("workers") is not None:
            workers = self._client.scheduler_info(n_workers=-1)["workers"]
            slots = [_slots(address, worker, options) for address, worker in workers.items()]
        else:
            slots = list(self._client.nthreads().values())
        adaptive = getattr(self._client.cluster, "_adaptive", None)
        is_adapting = adaptive is not None and adaptive.periodic_callback is not None
        return sum(slots), is_adapting and len(slots) < getattr(adaptive, "maximum", 0)

    def _submit(self, points: Any) -> Any:
        if not self._is_weighed:
            self._is_weighed = True
            call: bytes = dumps(self._call)  # type: ignore[no-untyped-call]
            if len(call) > _MOST_BYTES_WITH_EACH_JOB:
                self._parcel = f"snga-{uuid.uuid4()}"
                self._call = partial(evaluate_parcel, self._parcel)
                # A worker may be dying. The others get it all the same.
                with suppress(OSError):
                    self._client.register_plugin(_Parcel(call), name=self._parcel)
        # Dask would answer a repeated measurement with the first one's result.
        return self._executor.submit(partial(self._call, points), pure=False)

    def _ending_of(self, error: BaseException) -> Ending:
        if isinstance(error, distributed.KilledWorker):
            return Ending("lost", message=_checks.reason(error), is_signalled=True)
        return super()._ending_of(error)

    def close(self) -> None:
        """Takes the objective off the cluster, without waiting for workers that do not answer."""
        if self._parcel is not None and self._client.status == "running":
            with suppress(OSError, ValueError):
                remove = self._client.scheduler.unregister_worker_plugin
                self._client.sync(remove, name=self._parcel, callback_timeout=_SECONDS_TO_TIDY_UP)
