"""What a signal cuts short stays pending, whichever process it reaches first."""

import contextlib
import itertools
import math
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import snga
from snga import _signals

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

POOLS = {
    "inline": lambda: None,
    "threads": lambda: ThreadPoolExecutor(2),
    "processes": lambda: ProcessPoolExecutor(2, multiprocessing.get_context("fork")),
}


class Victim:
    """Notes the process that does the work, which waits to be signalled."""

    def __init__(self, folder, has_subprocess):
        self.folder, self.has_subprocess = folder, has_subprocess

    def __call__(self, x):
        if self.has_subprocess:
            subprocess.run(["sh", "-c", ": > $$.pid; exec sleep 60"], cwd=self.folder, check=True)
        else:
            (self.folder / f"{os.getpid()}.pid").touch()
            time.sleep(60)


def search(objective, pool, handler):
    os.setpgid(0, 0)
    sys.stderr = None
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, handler)
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
    # So that a slow machine cannot make the signal late.
    _signals.STAGGER = 60
    folder = objective.folder / "study"
    try:
        snga.maximize(objective, snga.Space.bits(9), 9, executor=POOLS[pool](), folder=folder)
    except (KeyboardInterrupt, SystemExit):
        os._exit(7)


def cut_short(objective, pool, number, handler=signal.SIG_DFL):
    """Signals the workers and then the run, and returns its exit status."""
    context = multiprocessing.get_context("fork")
    (run := context.Process(target=search, args=(objective, pool, handler))).start()
    try:
        while len(files := list(objective.folder.glob("*.pid"))) < (1 if pool == "inline" else 2):
            assert run.is_alive()
            time.sleep(0.01)
        for file in files:
            file.unlink()
        if (first := int(files[0].stem)) != run.pid:
            os.kill(first, number)
            time.sleep(0.1)
        os.killpg(run.pid, number)
        # `join` with a time-out would also wait for the workers, which inherit its pipe.
        deadline = time.monotonic() + 30
        while run.is_alive() and time.monotonic() < deadline:
            time.sleep(0.01)
        return run.exitcode
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)


def assert_nothing_is_blamed(folder):
    study = snga.Optimizer.load(folder / "study")
    assert (study.evaluations, study.pending.ids[0]) == (0, 0)
    assert snga.run(sum, study).history.to_pandas()["status"].tolist() == ["ok"] * 9


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize(
    ("pool", "has_subprocess"), [("inline", True), ("threads", True), ("processes", False)]
)
def test_a_signal_is_no_failure_however_often_it_comes(number, pool, has_subprocess, tmp_path):
    for _ in range(3):
        status = cut_short(Victim(tmp_path, has_subprocess), pool, number)
        assert status == (7 if number == signal.SIGINT else -number)
    assert_nothing_is_blamed(tmp_path)


def test_a_handler_that_exits_is_no_failure(tmp_path):
    for _ in range(3):
        status = cut_short(
            Victim(tmp_path, False), "inline", signal.SIGTERM, lambda *_: sys.exit(1)
        )
        assert status == 7
    assert_nothing_is_blamed(tmp_path)


def test_a_subprocess_that_alone_is_signalled_is_a_failure(monkeypatch):
    monkeypatch.setattr(_signals, "STAGGER", 0.01)
    before = signal.getsignal(signal.SIGTERM)
    optimizer = snga.Optimizer({"script": ["kill $$", ":"]}, "maximize", budget=9)
    optimizer.ask(2)
    snga.run(lambda p: subprocess.check_call(["sh", "-c", p["script"]]), optimizer)
    assert (optimizer.evaluations, optimizer.failures) == (2, 1)
    assert signal.getsignal(signal.SIGTERM) == before


@pytest.mark.parametrize(
    ("score", "duration", "is_held"),
    [
        ({"value": 1, "size": 1, "name": "text", "other": math.nan}, 9, False),
        ({"value": 1, "size": 7}, 9, False),
        ({"value": math.nan, "size": 1}, 9, True),
        ({"value": 1}, 9, True),
        (math.nan, 9, True),
        (math.nan, 1e-5, False),
    ],
)
def test_only_a_failure_that_took_a_while_is_held_back(score, duration, is_held, monkeypatch):
    waits, clock = [], itertools.count(step=duration)
    monkeypatch.setattr(time, "perf_counter", lambda: next(clock))
    monkeypatch.setattr(time, "sleep", waits.append)
    optimizer = snga.Optimizer(snga.Space.bits(9), "maximize", budget=1, subject_to="size < 5")
    optimizer.add_result([0] * 9, {"value": 0, "size": 0})
    snga.run(lambda x: score, optimizer)
    assert waits == [0.5] * is_held


@pytest.mark.parametrize("score", [math.nan, {"value": math.nan}, {"size": 1}])
def test_no_kind_of_failure_is_stored_after_an_interruption(score):
    class Interrupting(ThreadPoolExecutor):
        """Ctrl-C comes just after the first job has ended."""

        def submit(self, call):
            if ended:
                raise KeyboardInterrupt
            ended.append(super().submit(call))
            ended[0].result()
            return ended[0]

    ended = []
    optimizer = snga.Optimizer(snga.Space.bits(9), "maximize", batch_size=2, budget=9)
    with Interrupting(2) as pool, pytest.raises(KeyboardInterrupt):
        snga.run(lambda x: [score, 3], optimizer, executor=pool, vectorized=True)
    assert [(e.id, e.value) for e in optimizer.history] == [(1, 3)]
    assert 0 in optimizer.pending.ids
