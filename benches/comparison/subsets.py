"""Two ways to let an optimiser without constraints choose exactly k of n."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .problem import Point
from .protocol import Searcher, Task

ENCODINGS = ("slots", "repair")
"""`slots`: k variables each name a member. `repair`: n bits, with any number of them set."""


class Encoded:
    """Runs an optimiser on an unconstrained encoding, and repairs what it proposes."""

    def __init__(self, start: Callable[[Task], Searcher], encoding: str, task: Task) -> None:
        assert task.problem.ones is not None
        self._ones, self._count = task.problem.ones, len(task.problem.sizes)
        self._slots = encoding == "slots"
        sizes = (self._count,) * self._ones if self._slots else task.problem.sizes
        self._inner = start(replace(task, problem=replace(task.problem, sizes=sizes, ones=None)))

    def _decode(self, code: Point) -> Point:
        wanted = np.isin(np.arange(self._count), code) if self._slots else code
        # Members are dropped or added at random, but a code always means the same subset.
        rng = np.random.default_rng(zlib.crc32(code.tobytes()))
        x = np.zeros(self._count, dtype=np.int64)
        x[np.argsort(wanted + rng.random(self._count))[-self._ones :]] = 1
        return x

    def ask(self, count: int) -> list[tuple[Any, Point]]:
        return [(ticket, self._decode(code)) for ticket, code in self._inner.ask(count)]

    def tell(self, tickets: Sequence[Any], values: Sequence[float]) -> None:
        self._inner.tell(tickets, values)

    def recommend(self) -> Point:
        return self._decode(self._inner.recommend())
