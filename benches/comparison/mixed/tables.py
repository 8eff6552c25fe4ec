"""The tables. Regrets are averaged as logarithms, and so are their errors."""

import math
from collections.abc import Iterable, Mapping
from statistics import fmean, geometric_mean

from ..results import Result
from ..tables import figure, markdown, verdict
from .protocol import Plan, Run, Runs

OURS = "`auto`"

Field = Mapping[str, Runs]
"""Every optimiser's runs on one plan, by name."""


def log_regret(tasks: Iterable[list[Run]], checkpoint: int = -1) -> Result:
    """For each seed, the mean over tasks. The tasks of one seed share its random numbers."""
    seeds = list(zip(*tasks, strict=True))
    logs = (fmean(math.log(run.regrets[checkpoint]) for run in seed) for seed in seeds)
    return Result(tuple(logs), fmean(run.microseconds for seed in seeds for run in seed))


def _estimate(log: float, error: float) -> str:
    return f"{figure(math.exp(log), 3)} ± {figure(math.exp(log) * error)}"


def _regret(result: Result) -> str:
    return _estimate(result.mean, result.standard_error)


def _ratio(ours: Result, theirs: Result) -> str:
    error = math.hypot(ours.standard_error, theirs.standard_error)
    return _estimate(ours.mean - theirs.mean, error)


def _results(field: Field, task: str | None = None) -> dict[str, Result]:
    """On one task, or on all."""
    return {
        name: log_regret([runs[task]] if task else runs.values()) for name, runs in field.items()
    }


def _best_peer(results: Mapping[str, Result]) -> str:
    return min((name for name in results if name != OURS), key=lambda name: results[name].mean)


def summary(fields: Mapping[Plan, Field]) -> str:
    """Each optimiser's regret at each budget, with its number of seeds in brackets."""
    columns = [_results(field) for field in fields.values()]
    rows = [
        [
            name,
            *(f"{_regret(c[name])} ({len(c[name].scores)})" if name in c else "" for c in columns),
        ]
        for name in dict.fromkeys(name for column in columns for name in column)
    ]
    ratios = [f"**{_ratio(c[OURS], c[_best_peer(c)])}** ({_best_peer(c)})" for c in columns]
    header = ["Regret, % (seeds)", *(plan.name for plan in fields)]
    return markdown(header, [*rows, [f"**{OURS} over the best peer**", *ratios]])


def by_task(fields: Mapping[Plan, Field]) -> str:
    """Ours beside the best peer of each task and budget, and every peer that is clearly ahead."""
    rows, behind = [], 0
    for plan, field in fields.items():
        for task in field[OURS]:
            results = _results(field, task)
            ours, best = results[OURS], _best_peer(results)
            # A verdict takes the higher score for the better one.
            ahead = [name for name, theirs in results.items() if verdict(ours, theirs) == "win"]
            behind += bool(ahead)
            contest = [_regret(ours), _regret(results[best]), best]
            rows.append([plan.name, task, *contest, ", ".join(f"**{name}**" for name in ahead)])
    header = ["Budget", "Task", OURS, "Best peer", "Which", "Behind"]
    count = f"{OURS} is behind a peer by more than two standard errors in {behind} of {len(rows)}"
    return f"{count} settings.\n\n{markdown(header, rows)}"


def parallel(ways: Mapping[str, Runs]) -> str:
    """Each way of spending a budget, over the first."""
    first, *_ = results = [log_regret(runs.values()) for runs in ways.values()]
    return markdown(
        [f"{OURS} at a budget of 100", "Regret, %", "Over one worker"],
        (
            [name, _regret(result), "1" if result is first else _ratio(result, first)]
            for name, result in zip(ways, results, strict=True)
        ),
    )


def instalments(pairs: Mapping[str, tuple[Runs, Runs]]) -> str:
    """For each kind of task, one run and the same budget in instalments."""
    rows = []
    for name, pair in pairs.items():
        whole, parts = (log_regret(runs.values()) for runs in pair)
        rows.append([name, _regret(whole), _regret(parts), _ratio(parts, whole)])
    return markdown(["Regret, %", "One run of 100", "Twenty instalments of five", "Ratio"], rows)


def costs(pairs: Mapping[str, tuple[Run, Run]]) -> str:
    """Our cost and GPSampler's on each task, and their geometric means."""
    times = {task: [run.microseconds / 1000 for run in pair] for task, pair in pairs.items()}
    times["Geometric mean"] = [geometric_mean(side) for side in zip(*times.values(), strict=True)]
    return markdown(
        ["ms a candidate", OURS, "GPSampler", "Times cheaper"],
        ([task, figure(a), figure(b), figure(b / a)] for task, (a, b) in times.items()),
    )
