"""Scores over seeds, and the file that keeps them."""

import csv
import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .protocol import Searcher, Task, run
from .settings import Setting


class Key(NamedTuple):
    """Everything that decides a result."""

    optimizer: str
    encoding: str
    version: str
    protocol: str
    problem: str
    budget: str

    def replaces(self, other: "Key") -> bool:
        """Whether the two differ at most in the release or the rules."""
        return self._replace(version=other.version, protocol=other.protocol) == other


@dataclass(frozen=True)
class Result:
    """One optimiser on one setting."""

    scores: tuple[float, ...]
    """One for each seed, from 0 up."""
    microseconds: float
    """Processor time a candidate."""

    @property
    def mean(self) -> float:
        return statistics.mean(self.scores)

    @property
    def standard_error(self) -> float:
        return float(statistics.stdev(self.scores) / len(self.scores) ** 0.5)


def measure(start: Callable[[Task], Searcher], setting: Setting, seeds: int) -> Result:
    """Runs every seed. Figures are rounded as they are stored."""
    scores, seconds = zip(*(run(start, setting, seed) for seed in range(seeds)), strict=True)
    microseconds = 1e6 * statistics.mean(seconds) / setting.budget
    return Result(tuple(float(f"{score:.6g}") for score in scores), float(f"{microseconds:.3g}"))


def read(path: Path) -> dict[Key, Result]:
    """The results in a file, or none if there is no file."""
    if not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return {
        Key(*key): Result(tuple(map(float, scores.split())), float(microseconds))
        for *key, microseconds, scores in rows
    }


def write(path: Path, results: Iterable[tuple[Key, Result]]) -> None:
    """Replaces the file in one step, so that an interruption loses nothing."""
    draft = path.with_suffix(".draft")
    with draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*Key._fields, "microseconds", "scores"])
        for key, result in results:
            scores = " ".join(f"{score:g}" for score in result.scores)
            writer.writerow([*key, f"{result.microseconds:g}", scores])
    draft.replace(path)
