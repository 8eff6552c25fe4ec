"""snga's `auto`, through its Python interface."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import snga

from .protocol import Brief
from .tasks import Point, Variable


def _parameter(variable: Variable) -> Any:
    if variable.kind == "real":
        return snga.Float(variable.low, variable.high)
    if variable.kind == "integer":
        return snga.Int(int(variable.low), int(variable.high))
    return list(variable.choices)


class Snga:
    """It gets each list as the task gives it, and is told all that the peers are."""

    def __init__(self, brief: Brief, subject_to: Sequence[str] = ()) -> None:
        self._variables = {f"x{i}": variable for i, variable in enumerate(brief.variables)}
        self._inner = snga.Optimizer(
            snga.Space({name: _parameter(v) for name, v in self._variables.items()}),
            "minimize",
            batch_size=brief.workers,
            budget=brief.budget,
            noisy=brief.noisy,
            seed=brief.seed,
            subject_to=subject_to,
        )

    def _point(self, params: dict[str, Any]) -> Point:
        return [
            variable.choices.index(params[name]) if variable.choices else params[name]
            for name, variable in self._variables.items()
        ]

    def ask(self, count: int) -> list[tuple[Any, Point]]:
        batch = self._inner.ask(count)
        return list(zip(batch.ids.tolist(), map(self._point, batch.params), strict=True))

    def tell(self, tickets: Sequence[Any], values: Sequence[float]) -> None:
        self._inner.tell(tickets, values)

    def recommend(self) -> Point:
        best = self._inner.recommend()
        assert best is not None
        return self._point(best.params)


class InInstalments(Snga):
    """Its budget starts at five, and is raised by five each time that it is spent."""

    STEP = 5

    def __init__(self, brief: Brief) -> None:
        super().__init__(replace(brief, budget=self.STEP))

    def ask(self, count: int) -> list[tuple[Any, Point]]:
        if self._inner.stop_reason == "budget":
            self._inner.budget = self._inner.evaluations + self.STEP
        return super().ask(count)
