"""One run of one optimiser, under the same rules for all."""

import heapq
import time
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .problem import Point, Problem
from .settings import Setting

VERSION = 1
"""Raise this when the rules or a peer's set-up change: it makes every cached result stale."""


@dataclass(frozen=True)
class Task:
    """All that an optimiser is told."""

    problem: Problem
    budget: int
    workers: int
    seed: int


class Searcher(Protocol):
    """An optimiser that maximises. A ticket is whatever it needs to recognise a candidate."""

    def ask(self, count: int) -> list[tuple[Any, Point]]:
        """Proposes `count` points, each after its ticket."""

    def tell(self, tickets: Sequence[Any], values: Sequence[float]) -> None:
        """Takes in results."""

    def recommend(self) -> Point:
        """The optimiser's answer."""


def fingerprint(setting: Setting) -> str:
    """Changes when the rules or the problem do."""
    problem = setting.problem(1)
    rng = np.random.default_rng(0)
    probes = [f"{problem.value(rng.integers(problem.sizes)):.5g}" for _ in range(3)]
    rules = (setting.workers, problem.noise, problem.ones, problem.asynchronous)
    return f"{VERSION}-{zlib.crc32(repr((probes, rules)).encode()):08x}"


def run(start: Callable[[Task], Searcher], setting: Setting, seed: int) -> tuple[float, float]:
    """Returns the score, and the processor seconds that the optimiser spent in ask and tell."""
    problem = setting.problem(seed)
    searcher = start(Task(problem, setting.budget, setting.workers, seed))
    rng = np.random.default_rng([seed, 2])
    running: list[tuple[float, int, Any, Point]] = []
    asked, now, best, seconds = 0, 0.0, -np.inf, 0.0
    while running or asked < setting.budget:
        if idle := min(setting.workers - len(running), setting.budget - asked):
            started = time.process_time()
            candidates = searcher.ask(idle)
            seconds += time.process_time() - started
            if len(candidates) != idle:
                raise RuntimeError(f"asked for {idle} candidates and got {len(candidates)}")
            for ticket, x in candidates:
                duration = rng.lognormal() if problem.asynchronous else 1.0
                heapq.heappush(running, (now + duration, asked, ticket, x))
                asked += 1
        now = running[0][0]
        tickets, values = [], []
        while running and running[0][0] == now:
            _, _, ticket, x = heapq.heappop(running)
            if problem.ones is not None and x.sum() != problem.ones:
                raise RuntimeError(f"a candidate has {x.sum()} ones in place of {problem.ones}")
            value = problem.value(x)
            best = max(best, value)
            tickets.append(ticket)
            values.append(value + rng.normal(0, problem.noise))
        started = time.process_time()
        searcher.tell(tickets, values)
        seconds += time.process_time() - started
    return (problem.value(searcher.recommend()) if problem.noise else best), seconds
