from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from . import cache, results, settings, structured, tables
from .ours import Snga
from .peers import PEERS, OnePlusLambda
from .problem import disguised
from .protocol import run
from .results import Result


def test_the_cache_holds_every_peer_on_every_setting():
    stored = results.read(cache.FILE)
    wanted = [entry for s in settings.PBO + settings.STRUCTURED for entry in cache.entries(s)]
    assert {key: len(result.scores) for key, result in stored.items()} == {
        key: peer.seeds for peer, key in wanted
    }


def test_a_stale_entry_is_run_again_and_replaced(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "PEERS", PEERS[:1])
    setting, file = settings.PBO[0], tmp_path / "peers.csv"
    ((peer, key),) = cache.entries(setting)
    results.write(file, [(key._replace(protocol="older"), Result((0, 0), 1))])
    fresh = cache.peer_results(setting, file)[peer.name]
    assert results.read(file) == {key: fresh}
    assert fresh.scores == results.read(cache.FILE)[key].scores


def test_a_disguised_problem_reads_only_its_active_variables():
    problem, rng = disguised(structured.pipeline(), 3), np.random.default_rng(0)
    x = rng.integers(problem.sizes)
    for child, (parent, choice) in problem.conditions.items():
        changed = x.copy()
        changed[child] = (x[child] + 1) % problem.sizes[child]
        assert (problem.value(changed) != problem.value(x)) == (x[parent] == choice)


@pytest.mark.parametrize(
    "setting", [settings.PBO[11], *settings.STRUCTURED[:7]], ids=lambda s: s.name
)
def test_snga_spends_exactly_the_budget_on_valid_points(setting):
    told = []

    class Counted(Snga):
        def tell(self, tickets, values):
            told.extend(tickets)
            super().tell(tickets, values)

    run(partial(Counted, "auto"), replace(setting, budget=102), 0)
    assert sorted(told) == list(range(102))


def test_asynchronous_results_come_singly_and_out_of_order():
    order = []

    class Numbered(OnePlusLambda):
        def ask(self, count):
            return [(next(numbers), x) for _, x in super().ask(count)]

        def tell(self, tickets, values):
            (ticket,) = tickets
            order.append(ticket)

    numbers = iter(range(300))
    run(Numbered, settings.STRUCTURED[6], 0)
    assert order != sorted(order) == list(range(300))


@pytest.mark.parametrize(
    ("shift", "expected"), [(3, "win"), (2.8, "tie"), (0, "tie"), (-3, "loss")]
)
def test_a_verdict_needs_two_standard_errors(shift, expected):
    assert tables.verdict(Result((shift - 1, shift + 1), 1), Result((-1, 1), 1)) == expected
