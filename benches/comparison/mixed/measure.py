"""Runs snga's side, and makes the tables and the figure."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from .. import ours, protocol, settings
from ..results import Result
from ..tables import estimate, markdown
from . import cache, plot, tables
from .ours import InInstalments, Snga
from .peers import GAUSSIAN_PROCESS
from .protocol import PLANS, SEEDS, Brief, Plan, Runs, run
from .tables import OURS
from .tasks import EXACT

OUR_SEEDS = 60
"""More than the peers have, since snga's runs are cheap."""
_FIGURE = "figures/regret.png"
_TIMED = ["hpolib-protein", "nas-cifar100", "mixint-f8-d10", "bbob-f17-d10"]
"""One task of each kind of space."""


def _runs(pool: Executor, plan: Plan, seeds: range, start: Callable[[Brief], Snga] = Snga) -> Runs:
    print(f"running snga: {plan}", file=sys.stderr)
    started = {t.name: pool.map(partial(run, start, t, plan), seeds) for t in plan.tasks}
    return {task: list(runs) for task, runs in started.items()}


def _bits(pool: Executor, seeds: range) -> str:
    rows = []
    for name in ["OneMax", "Ising torus"]:
        setting = next(setting for setting in settings.PBO if setting.name == name)
        short = replace(setting, budget=100)
        outcomes = pool.map(partial(protocol.run, partial(ours.Snga, "auto"), short), seeds)
        rows.append([name, estimate(Result(tuple(score for score, _ in outcomes), 0))])
    return markdown(["100 bits, 100 evaluations, one worker", OURS], rows)


def _costs() -> str:
    """The two take turns in this process, so that both meet the same load."""
    starts = (Snga, GAUSSIAN_PROCESS.start)
    # The first fit imports torch.
    run(GAUSSIAN_PROCESS.start, EXACT[0], Plan(12), SEEDS[0])
    pairs = {}
    for task in (task for task in EXACT if task.name in _TIMED):
        first, second = (run(start, task, Plan(100), SEEDS[0]) for start in starts)
        pairs[task.name] = first, second
    return tables.costs(pairs)


def sections(docs: Path, seed_count: int, cached: bool) -> Iterator[tuple[str, str]]:
    """Each part of the page, after its name, as soon as it is measured."""
    if not cached:
        cache.fill()
    stored, seeds = cache.read(), range(SEEDS[0], SEEDS[0] + seed_count)
    with ProcessPoolExecutor() as pool:
        fields = {
            plan: {OURS: _runs(pool, plan, seeds), **cache.peer_runs(plan, stored)}
            for plan in PLANS
        }
        plot.draw({plan: fields[plan] for plan in (Plan(100), Plan(500, 10))}, docs / _FIGURE)
        picture = f"![Regret against evaluations, for snga and each peer]({_FIGURE})"
        yield "mixed summary", f"{tables.summary(fields)}\n\n{picture}"
        yield "mixed tasks", tables.by_task(fields)
        ways = {
            "One worker": fields[Plan(100)][OURS],
            "Rounds of 10": _runs(pool, Plan(100, 10), seeds),
            "10 workers, out of order": _runs(pool, Plan(100, 10, out_of_order=True), seeds),
        }
        yield "mixed workers", tables.parallel(ways)
        plans = {"Without noise": Plan(100), "With noise": Plan(100, noisy=True)}
        pairs = {
            name: (fields[plan][OURS], _runs(pool, plan, seeds, InInstalments))
            for name, plan in plans.items()
        }
        yield "mixed instalments", tables.instalments(pairs)
        yield "mixed bits", _bits(pool, seeds)
    yield "mixed costs", _costs()
