import copy
import pickle
import re
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import snga
from snga import Optimizer, Space

ALGORITHMS = ["auto", "asng", "wa-asng", "pbil"]
TARGET = np.arange(30) % 2


def bits(direction="maximize", **settings):
    return Optimizer(Space.bits(30), direction, **{"seed": 0, "batch_size": 10, **settings})


def finish(optimizer):
    while optimizer.stop_reason is None:
        batch = optimizer.ask()
        optimizer.tell(batch.ids, (batch.x == TARGET).sum(axis=1))
    return optimizer


@pytest.mark.parametrize(("direction", "value"), [("maximize", 30), ("minimize", 0)])
def test_the_loop_finds_the_optimum(direction, value):
    optimizer = bits(direction, budget=3000, target=value)
    assert optimizer.recommend() is None
    best = finish(optimizer).recommend()
    assert (best.value, optimizer.stop_reason) == (value, "target")
    assert (best.x == TARGET).sum() == value
    assert best.x.dtype == np.int64


def test_a_batch_shrinks_to_fit_the_budget():
    optimizer = bits(budget=13)
    assert [optimizer.ask().x.shape for _ in range(3)] == [(10, 30), (3, 30), (0, 30)]
    assert len(optimizer.pending) == 13


def test_zero_is_a_seed_like_any_other():
    first = [bits(seed=seed).ask().x.tolist() for seed in (0, 0, 1, None, None)]
    assert first[0] == first[1]
    assert len({str(x) for x in first}) == 4


def test_any_kind_of_number_is_a_score():
    scores = [1, True, np.float32(2.5), np.int8(3), np.array(4.0), Fraction(1, 2), Decimal(6)]
    scores += [-np.inf, None, np.nan]
    optimizer = bits()
    optimizer.tell(list(optimizer.ask().ids), scores)
    expected = [1, 1, 2.5, 3, 4, 0.5, 6, -np.inf, np.nan, np.nan]
    np.testing.assert_array_equal(optimizer.history.values, expected)
    assert optimizer.failures == 2


def test_results_may_come_singly_and_out_of_order():
    optimizer = bits()
    batch = optimizer.ask(3)
    optimizer.tell(batch.ids[2], 5)
    optimizer.tell(batch.ids[::-1][1:], pd.Series([7, KeyError("oops")]))
    assert [e.id for e in optimizer.history] == batch.ids[::-1].tolist()
    np.testing.assert_array_equal(optimizer.history.x, batch.x[::-1])
    assert "KeyError: 'oops'" in optimizer.history[-1].failure
    assert optimizer.recommend().params == batch.params[1]


@pytest.mark.parametrize(
    ("ids", "values", "error", "cause"),
    [
        ([0, 1], [1], ValueError, "1 scores for 2 ids"),
        ([0, 99], [1, 2], ValueError, "99"),
        ([1, 1], [1, 2], ValueError, "1"),
        (np.array([0, -1]), [1, 2], ValueError, "an id"),
        (np.array([0, -1]), np.ones(2), ValueError, "an id"),
        (np.array([0, 1]), np.ones(3), ValueError, "3 scores for 2 ids"),
        ([0, 1.0], [1, 2], TypeError, "an id"),
        ([0, 1], [1, "2"], TypeError, "a score must be a number, not str"),
        ([0, 1], [1, 2j], TypeError, "a score"),
        ([0, 1], [1, 10**400], ValueError, "too large"),
        ([0, 1], np.ones((2, 2)), TypeError, "a single number"),
        ([0, 1], 3, TypeError, "the scores must be a list"),
    ],
)
def test_a_bad_tell_names_the_cause_and_records_nothing(ids, values, error, cause):
    optimizer = bits()
    assert optimizer.ask(2).ids.tolist() == [0, 1]
    with pytest.raises(error, match=cause):
        optimizer.tell(ids, values)
    assert (len(optimizer.history), len(optimizer.pending)) == (0, 2)


@pytest.mark.parametrize(
    ("settings", "error", "cause"),
    [
        ({"direction": "up"}, ValueError, "up"),
        ({"direction": None}, TypeError, "direction"),
        ({"algorithm": "cma"}, ValueError, "wa-asng"),
        ({"batch_size": 0}, ValueError, "batch"),
        ({"batch_size": 10**15}, ValueError, "batch"),
        ({"budget": -5}, ValueError, "budget"),
        ({"budget": 1e3}, TypeError, "budget"),
        ({"seed": 2**64}, ValueError, "seed"),
        ({"noisy": "false"}, TypeError, "noisy"),
        ({"target": float("nan")}, ValueError, "target"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"time_limit": float("nan")}, ValueError, "time_limit"),
    ],
)
def test_a_bad_setting_is_refused_with_the_cause(settings, error, cause):
    with pytest.raises(error, match=cause):
        bits(**settings)


def test_limits_can_be_read_and_changed():
    optimizer = finish(bits(budget=20, time_limit=timedelta(hours=1)))
    assert (optimizer.stop_reason, optimizer.time_limit) == ("budget", 3600)
    optimizer.budget, optimizer.target, optimizer.patience, optimizer.time_limit = 50, 99, 70, None
    assert (optimizer.target, optimizer.patience, optimizer.time_limit) == (99, 70, None)
    assert finish(optimizer).evaluations == 50
    assert re.fullmatch(
        r"<snga.Optimizer auto, maximize: 50 of 50 evaluations, best \d+, stopped by budget>",
        repr(optimizer),
    )


def test_a_warm_start_takes_dicts_and_rows():
    space = Space({"a": [None, "x"], "b": [1, 2, 3]}, conditions={"b": {"a": "x"}})
    optimizer = Optimizer(space, "maximize", seed=0)
    optimizer.add_result({"a": "x", "b": np.int64(3)}, 9)
    elsewhere = optimizer.add_pending([1, 1])
    optimizer.enqueue(np.array([0, -1]))
    assert optimizer.ask(9).params == [{"a": None}, {"a": "x", "b": 1}]
    optimizer.cancel(elsewhere)
    assert optimizer.ask(9).params == [{"a": "x", "b": 2}]
    assert repr(optimizer.recommend()) == "Recommendation(value=9.0, params={'a': 'x', 'b': 3})"


@pytest.mark.parametrize(
    ("point", "error"),
    [
        ([0], ValueError),
        ([0, 2], ValueError),
        ([0, -1], ValueError),
        ([0, -65536], ValueError),
        (np.array([0, 2**64 - 1], dtype=np.uint64), ValueError),
        ({"x0": 1}, ValueError),
        ([0.5, 1], TypeError),
        ("01", TypeError),
    ],
)
def test_a_point_outside_the_space_is_refused(point, error):
    with pytest.raises(error):
        Optimizer(Space.bits(2), "maximize").enqueue(point)


def test_the_model_leans_towards_the_optimum():
    model = finish(bits(budget=400, algorithm="asng")).model
    assert np.mean([row[bit] for row, bit in zip(model.probabilities, TARGET, strict=True)]) > 0.7
    assert model.step_size > 0
    assert model.weights[0] > model.weights[-1]


def through_a_file(optimizer, folder):
    optimizer.save(folder / "saved")
    return Optimizer.load(str(folder / "saved"))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    "revive",
    [through_a_file, lambda o, _: pickle.loads(pickle.dumps(o)), lambda o, _: copy.deepcopy(o)],
    ids=["file", "pickle", "deepcopy"],
)
def test_a_copy_goes_on_exactly_as_the_original(algorithm, revive, tmp_path):
    original = bits(budget=200, algorithm=algorithm)
    for _ in range(5):
        batch = original.ask(7)
        original.tell(batch.ids, (batch.x == TARGET).sum(axis=1))
    late = original.ask(3)
    twin = revive(original, tmp_path)
    for optimizer in original, twin:
        optimizer.tell(late.ids, [1, None, 3])
        finish(optimizer)
    np.testing.assert_array_equal(twin.history.x, original.history.x)


def test_files_that_cannot_be_used_raise_the_usual_errors(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        Optimizer.load(tmp_path / "absent")
    (tmp_path / "junk").write_text("junk\nmore junk\n")
    with pytest.raises(ValueError, match="junk"):
        Optimizer.load(tmp_path / "junk")


def test_a_folder_has_one_writer_and_any_readers(tmp_path):
    with bits(budget=20, folder=tmp_path) as optimizer:
        finish(optimizer)
        with pytest.raises(BlockingIOError):
            bits(folder=tmp_path)
        assert len(Optimizer.load(tmp_path).history) == 20
    assert len(optimizer.history) == 20
    with pytest.raises(ValueError, match="closed"):
        optimizer.add_result(TARGET, 30)
    with pytest.raises(ValueError, match="fingerprint"):
        bits(folder=tmp_path, fingerprint="new data")
    assert bits(folder=tmp_path).evaluations == 20


def test_threads_may_share_an_optimizer():
    optimizer = bits(budget=600, batch_size=3)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(finish, [optimizer] * 4))
    assert len(np.unique(optimizer.history.x, axis=0)) == 600


def test_other_threads_run_during_a_long_call():
    optimizer = Optimizer(Space.bits(2000), "maximize", algorithm="asng")
    ticks, finished = [], threading.Event()

    def tick():
        while not finished.is_set():
            ticks.append(None)
            time.sleep(0)

    thread = threading.Thread(target=tick)
    interval = sys.getswitchinterval()
    # The interpreter will now never take the GIL from this thread: only `ask` can give it up.
    sys.setswitchinterval(1000)
    try:
        thread.start()
        before = len(ticks)
        for _ in range(200):
            if len(optimizer._native.ask(200)[0]) and len(ticks) > before:
                break
        assert len(ticks) > before
    finally:
        finished.set()
        sys.setswitchinterval(interval)
        thread.join()


def test_a_history_is_a_sequence_that_stays_as_it_was():
    optimizer = finish(bits(budget=10))
    history = optimizer.history
    optimizer.budget = 20
    finish(optimizer)
    assert [e.id for e in history[-3:]] == [7, 8, 9]
    assert len(pickle.loads(pickle.dumps(history)).x) == 10
    with pytest.raises(IndexError):
        history[10]


def test_a_frame_keeps_types_and_tells_none_from_inactive():
    space = Space(
        {"value": [None, True, 1], "size": [4], "name": ["x"]},
        conditions={"size": {"value": True}},
    )
    optimizer = Optimizer(space, "minimize")
    assert optimizer.history.to_pandas().shape == (0, 9)
    for choice, score in [(None, 1.5), (True, None), (1, 2)]:
        optimizer.add_result({"value": choice, "size": 4, "name": "x"}, score)
    frame = optimizer.history.to_pandas()
    assert " ".join(frame) == "id status value param_value size name origin failure seconds"
    assert repr(frame["param_value"].tolist()) == "[None, True, 1]"
    assert frame["size"].isna().tolist() == [True, False, True]
    assert frame["size"].dtype == "Int64"
    assert frame["status"].tolist() == ["ok", "failed", "ok"]
    assert frame["value"].sum() == 3.5


def test_public_classes_pickle_under_their_public_names():
    assert b"snga._" not in pickle.dumps(snga.maximize(sum, Space.bits(3), budget=4))
