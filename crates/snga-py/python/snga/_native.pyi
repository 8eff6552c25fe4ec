from os import PathLike
from typing import Literal, Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Choice: TypeAlias = bool | int | float | str | None
_Clauses: TypeAlias = list[tuple[str, list[_Choice]]]
_Integers: TypeAlias = NDArray[np.int64]
_Path: TypeAlias = str | PathLike[str]

__all__ = [
    "MAX_BATCH_SIZE",
    "MAX_CHOICES",
    "MAX_VARIABLES",
    "VERSION",
    "Optimizer",
    "Point",
    "Space",
]

MAX_BATCH_SIZE: int
MAX_CHOICES: int
MAX_VARIABLES: int
VERSION: str

@final
class Point: ...

@final
class Space:
    dimension: int
    choice_counts: list[int]
    is_named: bool
    parameters: _Clauses
    @staticmethod
    def bits(count: int, ones: tuple[int, int] | None) -> Space: ...
    @staticmethod
    def categorical(choice_counts: list[int]) -> Space: ...
    @staticmethod
    def named(
        parameters: _Clauses,
        conditions: list[tuple[str, _Clauses]],
        forbidden: list[_Clauses],
        counts: list[tuple[list[str], tuple[int, int]]],
    ) -> Space: ...
    def point(self, x: list[int]) -> Point: ...
    def point_from_params(self, params: list[tuple[str, _Choice]]) -> Point: ...
    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(bytes: bytes) -> Space: ...

@final
class Optimizer:
    stop_reason: str | None
    history_length: int
    evaluations: int
    failures: int
    space: Space
    direction: Literal["maximize", "minimize"]
    algorithm: Literal["auto", "asng", "wa-asng", "pbil"]
    seed: int
    noisy: bool
    batch_size: int
    fingerprint: str
    budget: int | None
    target: float | None
    patience: int | None
    time_limit: float | None
    def __new__(cls, space: Space, settings: dict[str, object], folder: _Path | None) -> Self: ...
    def ask(self, count: int | None) -> tuple[_Integers, _Integers]: ...
    def pending(self) -> tuple[_Integers, _Integers]: ...
    def tell(self, ids: list[int], outcomes: list[float | str]) -> None: ...
    def recommend(self) -> tuple[_Integers, float, float | None, int] | None: ...
    def enqueue(self, point: Point) -> None: ...
    def add_result(self, point: Point, outcome: float | str) -> int: ...
    def add_pending(self, point: Point) -> int: ...
    def cancel(self, id: int) -> None: ...
    def stop(self) -> None: ...
    def resume(self) -> None: ...
    def history(
        self, start: int, count: int
    ) -> list[tuple[int, float | None, str | None, str]]: ...
    def history_x(self, start: int, count: int) -> _Integers: ...
    def model(self) -> tuple[list[list[float]], float | None, list[float]]: ...
    def save(self, path: _Path) -> None: ...
    @staticmethod
    def load(path: _Path) -> Optimizer: ...
    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(bytes: bytes) -> Optimizer: ...
    def close(self) -> None: ...
