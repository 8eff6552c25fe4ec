"""What a problem tells an optimiser, and how one is disguised."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

Point = NDArray[np.int64]


@dataclass(frozen=True)
class Problem:
    """A function of choice indices, to be maximised."""

    sizes: tuple[int, ...]
    """The number of choices of each variable."""
    value: Callable[[Point], float]
    """The true value. It never reads an inactive variable."""
    noise: float = 0.0
    """The standard deviation of the Gaussian noise that the optimiser sees."""
    ones: int | None = None
    """How many of the bits must be set, if that is fixed."""
    conditions: Mapping[int, tuple[int, int]] = field(default_factory=dict)
    """For each conditional variable, its parent and the parent's choice that activates it."""
    asynchronous: bool = False
    """Whether results come back one by one and out of order, in place of whole rounds."""


def disguised(problem: Problem, seed: int) -> Problem:
    """The same landscape with its variables shuffled and their choices relabelled."""
    rng = np.random.default_rng([seed, 1])
    count = len(problem.sizes)
    place = rng.permutation(count)
    meaning = np.zeros((count, max(problem.sizes)), dtype=np.int64)
    for i, size in enumerate(problem.sizes):
        # Relabelling a bit would change which points have the right number of ones.
        meaning[i, :size] = rng.permutation(size) if problem.ones is None else np.arange(size)
    rows = np.arange(count)
    return replace(
        problem,
        sizes=tuple(problem.sizes[i] for i in np.argsort(place)),
        value=lambda x: problem.value(meaning[rows, x[place]]),
        conditions={
            int(place[child]): (int(place[parent]), meaning[parent].tolist().index(choice))
            for child, (parent, choice) in problem.conditions.items()
        },
    )
