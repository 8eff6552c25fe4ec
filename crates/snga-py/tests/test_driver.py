import contextlib
import inspect
import itertools
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import typing
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import snga
from snga import Space

BITS = Space.bits(24)
NAMED = Space({"level": ["O1", "O2", None], "unroll": [False, True]})


@pytest.fixture(params=["inline", "threads"])
def executor(request):
    with ThreadPoolExecutor(3) if request.param == "threads" else contextlib.nullcontext() as pool:
        yield pool


def processes():
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


def test_an_unnamed_space_gives_arrays_and_a_named_one_dicts(executor):
    best = snga.minimize(np.sum, BITS, budget=2000, target=0, seed=0, executor=executor)
    assert (best.value, best.x.tolist(), best.stop_reason) == (0, [0] * 24, "target")
    best = snga.maximize(lambda p: (p["level"] is None) + p["unroll"], NAMED, 99, executor=executor)
    assert best.params == {"level": None, "unroll": True}
    assert (best.stop_reason, len(best.history)) == ("exhausted", 6)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_run_equals_the_loop_of_ask_and_tell(vectorized):
    settings = {"budget": 150, "batch_size": 8, "seed": 3}
    result = snga.maximize(lambda x: x.sum(axis=-1), BITS, vectorized=vectorized, **settings)
    optimizer = snga.Optimizer(BITS, "maximize", **settings)
    while batch := optimizer.ask():
        optimizer.tell(batch.ids, batch.x.sum(axis=1))
    np.testing.assert_array_equal(result.history.x, optimizer.history.x)


def test_a_vectorized_objective_gets_whole_batches(executor):
    sizes = []

    def objective(points):
        sizes.append(len(points))
        return [point["unroll"] for point in points]

    snga.maximize(objective, NAMED, budget=5, vectorized=True, executor=executor)
    assert sorted(sizes) == [1, 4]


def test_an_exception_is_a_failure_with_its_traceback(executor):
    def fragile(x):
        return 1 / int(x[0])

    result = snga.maximize(fragile, BITS, budget=60, seed=0, executor=executor)
    assert len(result.history) == 60
    failed = [e for e in result.history if e.x[0] == 0]
    assert failed
    assert all("in fragile" in e.failure and "ZeroDivisionError" in e.failure for e in failed)
    assert result.x[0] == 1


@pytest.mark.parametrize(
    ("objective", "options", "cause"),
    [
        (lambda x: x.typo, {}, "(?s)Traceback.*no attribute 'typo'"),
        (lambda x: None, {}, "the score was None"),
    ],
)
def test_a_run_that_only_fails_stops_early_and_shows_why(objective, options, cause, executor):
    with pytest.raises(snga.AllFailedError, match=cause) as caught:
        snga.maximize(objective, BITS, budget=10_000, executor=executor, **options)
    assert 20 <= int(str(caught.value).split()[1]) < 30


@pytest.mark.parametrize(
    ("score", "options", "cause"),
    [
        ("1.5", {}, "a score must be a number, not str"),
        ((1, 2), {}, "a score must be a number, not tuple"),
        (np.ones(2), {}, r"not an array of shape \(2,\)"),
        ({0: 1}, {}, "name must be a string"),
        ([1], {"vectorized": True, "batch_size": 2}, "1 scores for 2 points"),
        (1.0, {"vectorized": True}, "must be a list"),
    ],
)
def test_what_is_no_score_shows_at_the_first_call(score, options, cause, tmp_path):
    calls = []
    with pytest.raises(TypeError, match=cause) as caught:
        snga.maximize(lambda x: calls.append(x) or score, BITS, 99, folder=tmp_path, **options)
    assert isinstance(caught.value, snga.AllFailedError)
    assert (len(calls), snga.Optimizer.load(tmp_path).evaluations) == (1, 0)


def test_after_a_success_what_is_no_score_is_a_failure():
    scores = iter([1, "1.5", 2])
    history = snga.maximize(lambda x: next(scores), BITS, 3).history
    assert [e.value for e in history] == [1, None, 2]
    assert "not str" in history[1].failure


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_array_of_one_element_is_a_score(vectorized):
    best = snga.maximize(lambda x: x.sum(axis=-1, keepdims=True), BITS, 9, vectorized=vectorized)
    np.testing.assert_array_equal(best.history.values, best.history.x.sum(axis=1))


def test_an_executor_without_futures_is_refused():
    class Queue:
        def submit(self, call):
            return "job 17"

    with pytest.raises(TypeError, match="must give futures"):
        snga.maximize(sum, BITS, 5, executor=Queue(), workers=2)


def test_a_callback_sees_every_result_and_can_stop_the_run(executor):
    seen = []

    def callback(optimizer, evaluation):
        seen.append(evaluation.id)
        return True if optimizer.evaluations >= 10 else "truthy, but not True"

    result = snga.maximize(np.sum, BITS, budget=500, callback=callback, executor=executor)
    assert result.stop_reason == "callback"
    assert seen == [evaluation.id for evaluation in result.history]
    assert 10 <= len(seen) <= 12


def test_the_bar_is_drawn_only_when_wanted(capsys):
    snga.maximize(np.sum, BITS, budget=20)
    assert capsys.readouterr() == ("", "")
    best = snga.maximize(np.sum, BITS, budget=20, progress=True)
    last = capsys.readouterr().err.rsplit("\r")[-1]
    assert f"[{'#' * 20}] 20/20" in last
    assert f"best {best.value:g}" in last


def test_the_bar_marks_a_best_that_is_outside_the_limits(capsys):
    snga.minimize(lambda x: 1084701, BITS, 3, subject_to="value < 5", progress=True)
    line = "3/3 evaluated, best 1084701 (outside the limits), 0 failed"
    assert line in capsys.readouterr().err


@pytest.mark.parametrize("columns", [20, 60, 120])
def test_a_line_that_will_be_drawn_over_fits_the_terminal(columns, capfd, monkeypatch):
    monkeypatch.setattr(os, "get_terminal_size", lambda _: os.terminal_size((columns, 24)))
    snga.maximize(lambda x: 1, BITS, 3, progress=True)
    _, *lines, last = capfd.readouterr().err.split("\r")
    assert max(map(len, lines)) < columns
    assert "3/3 evaluated, best 1, 0 failed" in last
    assert ("#" in last) == (columns == 120)


def test_the_shortcuts_take_every_keyword_of_run_and_of_the_optimizer():
    def keywords(function):
        parameters = inspect.signature(function).parameters.values()
        return {p.name: p.annotation for p in parameters if p.kind is p.KEYWORD_ONLY}

    expected = keywords(snga.Optimizer) | keywords(snga.run)
    del expected["budget"]
    (options,) = typing.get_args(snga.minimize.__annotations__["options"])
    assert options.__annotations__ == expected


def interrupted_after(count):
    calls = itertools.count()

    def objective(x):
        if next(calls) == count:
            raise KeyboardInterrupt
        return x.sum()

    return objective


def test_an_interrupted_run_resumes_from_its_folder_as_if_it_had_not_been(tmp_path):
    settings = {"budget": 90, "batch_size": 8, "seed": 1}
    with pytest.raises(KeyboardInterrupt, match="best after 43 evaluations"):
        snga.maximize(interrupted_after(43), BITS, folder=tmp_path, **settings)
    resumed = snga.maximize(interrupted_after(90 - 43), BITS, folder=tmp_path, **settings)
    whole = snga.maximize(np.sum, BITS, **settings)
    np.testing.assert_array_equal(resumed.history.x, whole.history.x)
    again = snga.maximize(interrupted_after(0), BITS, folder=tmp_path, **settings)
    assert again.value == whole.value


def test_an_interrupted_optimizer_can_be_run_again(executor):
    optimizer = snga.Optimizer(BITS, "maximize", budget=50, batch_size=4)
    objective = interrupted_after(21)
    with pytest.raises(KeyboardInterrupt):
        snga.run(objective, optimizer, executor=executor)
    result = snga.run(objective, optimizer, executor=executor)
    assert sorted(evaluation.id for evaluation in result.history) == list(range(50))


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_ends_a_run_that_waits_on_an_executor():
    script = """if True:
        import concurrent.futures, signal, snga
        signal.signal(signal.SIGINT, signal.default_int_handler)
        class Stuck(concurrent.futures.Executor):
            def submit(self, call):
                print("waiting", flush=True)
                return concurrent.futures.Future()
        snga.maximize(sum, snga.Space.bits(9), budget=9, executor=Stuck(), workers=1)
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as child:
        try:
            assert child.stdout.readline() == "waiting\n"
            child.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


def test_a_slow_evaluation_holds_up_no_other_worker():
    calls, others_done, all_busy = itertools.count(), threading.Event(), threading.Barrier(3)

    def objective(x):
        if (call := next(calls)) == 0:
            return others_done.wait(60) or None
        # The other three workers can pass only together, so none may be left idle.
        all_busy.wait(60)
        if call == 30:
            others_done.set()
        return x.sum()

    with ThreadPoolExecutor(4) as pool:
        result = snga.maximize(objective, BITS, budget=31, executor=pool)
    assert not np.isnan(result.history.values).any()


def test_a_process_pool_works_and_says_what_it_cannot_send():
    with processes() as pool:
        result = snga.maximize(np.sum, BITS, budget=40, executor=pool)
        np.testing.assert_array_equal(result.history.values, result.history.x.sum(axis=1))
        with pytest.raises(Exception, match=r"pickle|local object") as caught:
            snga.maximize(lambda x: 1, BITS, budget=40, executor=pool)
        assert not isinstance(caught.value, snga.AllFailedError)


def test_a_broken_pool_ends_the_run_and_costs_no_budget(tmp_path):
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, os._exit, (1,)) as pool, pytest.raises(BrokenExecutor):
        snga.maximize(np.sum, BITS, budget=10, executor=pool, folder=tmp_path)
    result = snga.maximize(np.sum, BITS, budget=10, folder=tmp_path)
    assert [evaluation.failure for evaluation in result.history] == [None] * 10


def test_a_noisy_run_reports_a_measured_error():
    rng = np.random.default_rng(0)
    best = snga.maximize(lambda x: x.sum() + rng.normal(), BITS, budget=600, noisy=True, seed=0)
    assert best.count > 1
    assert abs(best.value - best.x.sum()) < 5 * best.standard_error


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: snga.maximize(BITS, sum, 5), TypeError, "space must be"),
        (lambda: snga.maximize(3, BITS, 5), TypeError, "objective"),
        (lambda: snga.maximize(sum, BITS), ValueError, "budget"),
        (lambda: snga.minimize(sum, BITS, 5, n_jobs=2), TypeError, "minimize.*n_jobs"),
        (lambda: snga.maximize(sum, BITS, 5, workers=2), ValueError, "executor"),
        (lambda: snga.maximize(sum, BITS, 5, executor=ThreadPoolExecutor), TypeError, "executor"),
    ],
)
def test_misuse_is_refused_with_the_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
