"""Problems of other kinds than the PBO suite's. Each is one fixed random instance."""

import numpy as np

from .problem import Point, Problem


def potts() -> Problem:
    """40 variables of 2 to 6 choices; 60 random pairs each have a table of Gaussian rewards."""
    rng = np.random.default_rng(101)
    sizes = rng.integers(2, 7, 40)
    left, right = np.array([rng.choice(40, 2, replace=False) for _ in range(60)]).T
    tables = rng.normal(size=(60, 6, 6))
    pairs = np.arange(60)
    return Problem(tuple(sizes.tolist()), lambda x: float(tables[pairs, x[left], x[right]].sum()))


def assignment() -> Problem:
    """30 jobs go to 5 machines of limited capacity; a unit of overload costs 3."""
    rng = np.random.default_rng(102)
    profit = rng.uniform(10, 50, (30, 5))
    load = rng.uniform(5, 25, (30, 5))
    capacity = 0.8 * load.sum(axis=0) / 5
    jobs = np.arange(30)

    def value(x: Point) -> float:
        overload = np.bincount(x, load[jobs, x], minlength=5) - capacity
        return float(profit[jobs, x].sum() - 3 * overload.clip(min=0).sum())

    return Problem((5,) * 30, value)


def covering() -> Problem:
    """Weighted set cover: 80 sets, 120 elements in 5 sets each; one left out costs 12."""
    rng = np.random.default_rng(103)
    cost = rng.uniform(1, 10, 80)
    covers = np.array([rng.choice(80, 5, replace=False) for _ in range(120)])
    return Problem((2,) * 80, lambda x: -float(cost @ x + 12 * (~x[covers].any(axis=1)).sum()))


def features() -> Problem:
    """Validation R² (in %) of ridge regression on a subset of 60 correlated features."""
    rng = np.random.default_rng(104)
    data = rng.normal(size=(400, 12)) @ rng.normal(size=(12, 60)) / 4 + rng.normal(size=(400, 60))
    target = data[:, :10] @ rng.normal(size=10) + 2 * rng.normal(size=400)
    gram = data[:80].T @ data[:80] + np.eye(60)
    moment = data[:80].T @ target[:80]

    def value(x: Point) -> float:
        kept = np.flatnonzero(x)
        weights = np.linalg.solve(gram[np.ix_(kept, kept)], moment[kept])
        errors = target[80:] - data[80:, kept] @ weights
        return float(100 * (1 - np.mean(errors**2) / target[80:].var()))

    return Problem((2,) * 60, value)


def facilities() -> Problem:
    """The p-median problem: open 10 of 100 sites, near to 200 customers in a unit square."""
    rng = np.random.default_rng(105)
    distance = np.linalg.norm(rng.random((100, 1, 2)) - rng.random((1, 200, 2)), axis=2)
    return Problem((2,) * 100, lambda x: -float(distance[x == 1].min(axis=0).sum()), ones=10)


def pipeline() -> Problem:
    """8 stages pick one of 3 methods, each with 2 options of its own; neighbours interact."""
    rng = np.random.default_rng(106)
    first, second = rng.normal(size=(2, 8, 3, 4))
    both = rng.normal(size=(8, 3, 4, 4)) / 2
    neighbours = rng.normal(size=(7, 3, 3))
    option = 8 + np.arange(48).reshape(8, 3, 2)
    stages = np.arange(8)

    def value(x: Point) -> float:
        method = x[:8]
        a, b = x[option[stages, method]].T
        own = first[stages, method, a] + second[stages, method, b] + both[stages, method, a, b]
        return float(own.sum() + neighbours[stages[:-1], method[:-1], method[1:]].sum())

    conditions = {int(i): (stage, method) for (stage, method, _), i in np.ndenumerate(option)}
    return Problem((3,) * 8 + (4,) * 48, value, conditions=conditions)


def max_cut() -> Problem:
    """A cut of 80 nodes and 200 weighted edges, with results that come back out of order."""
    rng = np.random.default_rng(107)
    left, right = np.array([rng.choice(80, 2, replace=False) for _ in range(200)]).T
    weight = rng.exponential(size=200)
    return Problem((2,) * 80, lambda x: float(weight @ (x[left] != x[right])), asynchronous=True)
