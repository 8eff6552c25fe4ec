"""What ask and tell cost from Python, at 500 bits in batches of 100, against CatCMAwM."""

import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from cmaes import CatCMAwM

import snga

from .tables import figure, markdown

BITS, BATCH, ROUNDS, REPEATS = 500, 100, 50, 9
"""Fifty rounds cover the search for OneMax's optimum, but little of the idling after it."""

_TARGET = np.random.default_rng(0).integers(2, size=BITS)


def _snga(algorithm: snga.Algorithm, seed: int) -> float:
    optimizer = snga.Optimizer(
        snga.Space.bits(BITS), "maximize", batch_size=BATCH, seed=seed, algorithm=algorithm
    )
    seconds = 0.0
    for _ in range(ROUNDS):
        start = time.process_time()
        batch = optimizer.ask()
        x = batch.x
        asked = time.process_time()
        values = (x == _TARGET).sum(axis=1)
        evaluated = time.process_time()
        optimizer.tell(batch.ids, values)
        seconds += asked - start + time.process_time() - evaluated
    return seconds


def _catcma(seed: int) -> float:
    optimizer = CatCMAwM(c_space=[2] * BITS, population_size=BATCH, seed=seed)
    seconds = 0.0
    for _ in range(ROUNDS):
        start = time.process_time()
        solutions = [optimizer.ask() for _ in range(BATCH)]
        asked = time.process_time()
        told = [(solution, (solution.c[:, 1] != _TARGET).sum()) for solution in solutions]
        evaluated = time.process_time()
        optimizer.tell(told)
        seconds += asked - start + time.process_time() - evaluated
    return seconds


def table() -> str:
    """Times each in turn, several times over, so that all meet the same load."""
    runs: dict[str, Callable[[int], float]] = {
        "CatCMAwM": _catcma,
        "`asng`": partial(_snga, "asng"),
        "`wa-asng`": partial(_snga, "wa-asng"),
        "`auto`, with no budget": partial(_snga, "auto"),
    }
    repeats = [[run(seed) for run in runs.values()] for seed in range(REPEATS)]
    medians = [statistics.median(seconds) for seconds in zip(*repeats, strict=True)]
    return markdown(
        ["Optimiser", "µs a candidate", "Times cheaper than CatCMAwM"],
        (
            [name, figure(1e6 * seconds / (ROUNDS * BATCH), 3), figure(medians[0] / seconds, 3)]
            for name, seconds in zip(runs, medians, strict=True)
        ),
    )
