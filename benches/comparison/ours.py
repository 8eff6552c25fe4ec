"""snga, through its Python interface, told all that the peers are and the shape of the space."""

from collections.abc import Sequence
from typing import Any

import snga

from .problem import Point, Problem
from .protocol import Task


def _space(problem: Problem) -> snga.Space:
    if problem.ones is not None:
        return snga.Space.bits(len(problem.sizes), ones=problem.ones)
    if not problem.conditions:
        return snga.Space.categorical(problem.sizes)
    return snga.Space(
        {f"x{i}": range(size) for i, size in enumerate(problem.sizes)},
        conditions={
            f"x{i}": {f"x{parent}": choice} for i, (parent, choice) in problem.conditions.items()
        },
    )


class Snga:
    """One of snga's algorithms, with its defaults."""

    def __init__(self, algorithm: snga.Algorithm, task: Task) -> None:
        self._inner = snga.Optimizer(
            _space(task.problem),
            "maximize",
            batch_size=task.workers,
            budget=task.budget,
            noisy=task.problem.noise > 0,
            seed=task.seed,
            algorithm=algorithm,
        )

    def ask(self, count: int) -> list[tuple[Any, Point]]:
        batch = self._inner.ask(count)
        return list(zip(batch.ids.tolist(), batch.x.clip(min=0), strict=True))

    def tell(self, tickets: Sequence[Any], values: Sequence[float]) -> None:
        self._inner.tell(tickets, values)

    def recommend(self) -> Point:
        best = self._inner.recommend()
        assert best is not None
        return best.x.clip(min=0)
