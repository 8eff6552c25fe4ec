import pickle
import time

import numpy as np
import pandas as pd
import pytest

import snga

SPACE = {"size": [1, 2, 3, 4]}


def measure(params):
    return {"speed": params["size"], "memory": np.float32(100 * params["size"]), "log": "text"}


def test_the_answer_is_the_best_within_the_limits(capsys):
    best = snga.maximize(measure, SPACE, 9, metric="speed", subject_to=["memory <= 300"])
    for result in best, pickle.loads(pickle.dumps(best)):
        assert (result.value, result.feasible, result.metrics["memory"]) == (3, True, 300)
        assert all(e.metrics["speed"] == e.params["size"] for e in result.history)
    frame = best.history.to_pandas()
    assert list(frame)[:5] == ["id", "status", "value", "speed", "memory"]
    assert (frame["memory"] == 100 * frame["size"]).all()
    assert "feasible" not in repr(best)
    assert capsys.readouterr().err == ""


def test_a_nearest_miss_says_so(capsys):
    best = snga.maximize(measure, SPACE, 9, metric="speed", subject_to="memory <= 50")
    assert (best.params, best.feasible) == ({"size": 1}, False)
    assert "feasible=False" in repr(best)
    assert "nearest miss" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("metric", "message"),
    [
        ("sped", "did you mean `speed`"),
        ("value", "`speed`.*set `metric`"),
        ("latency", "`speed`.*set `metric`"),
    ],
)
def test_a_wrong_metric_shows_at_the_first_result(metric, message):
    calls = []
    with pytest.raises(ValueError, match=message):
        snga.maximize(lambda p: calls.append(p) or measure(p), SPACE, 9, metric=metric)
    assert len(calls) == 1


@pytest.mark.parametrize("form", [dict, pd.DataFrame, lambda c: pd.DataFrame(c).to_dict("records")])
def test_a_batch_may_be_told_by_rows_or_by_columns(form):
    optimizer = snga.Optimizer(SPACE, "maximize", metric="size")
    optimizer.tell(optimizer.ask(2).ids, form({"size": [5, None], "value": [7, 8]}))
    first, second = optimizer.history
    assert (first.value, first.metrics) == (5, {"size": 5, "value": 7})
    assert "`size`" in second.failure
    assert list(optimizer.history.to_pandas())[3:6] == ["metric_size", "metric_value", "size"]


def test_the_answer_shows_how_often_it_failed():
    optimizer = snga.Optimizer(SPACE, "maximize")
    for value in None, 1:
        optimizer.add_result({"size": 1}, value)
    assert "failures=1" in repr(optimizer.recommend())


def test_durations_are_stored(tmp_path, monkeypatch):
    clock = iter(range(0, 99, 3))
    monkeypatch.setattr(time, "perf_counter", lambda: next(clock))
    snga.maximize(lambda p: [0, 0], SPACE, 4, vectorized=True, batch_size=2, folder=tmp_path)
    history = snga.Optimizer.load(tmp_path).history
    assert [e.seconds for e in history] == history.to_pandas()["seconds"].tolist() == [1.5] * 4


@pytest.mark.parametrize(
    ("parameter", "metric", "score", "headings"),
    [
        ("a", "value", {"value": 7, "b": 8}, "b a origin failure seconds"),
        ("a", "b", {"value": 8, "b": 7}, "metric_value b a origin failure seconds"),
        ("a", "seconds", {"seconds": 7}, "seconds a origin failure"),
        ("a", "seconds", 7, "a origin failure"),
        ("seconds", "value", 7, "seconds origin failure"),
        ("origin", "origin", {"origin": 7}, "metric_origin param_origin origin failure seconds"),
    ],
)
def test_a_heading_in_a_frame_has_one_meaning(parameter, metric, score, headings):
    frame = snga.minimize(lambda p: score, {parameter: [7]}, 1, metric=metric).history.to_pandas()
    assert " ".join(frame) == f"id status value {headings}"


def test_a_blank_cell_of_a_nullable_column_is_a_failure():
    optimizer = snga.Optimizer(SPACE, "maximize")
    optimizer.tell(optimizer.ask(2).ids, pd.array([None, 2.5], dtype="Float64"))
    assert [(e.value, e.failure) for e in optimizer.history] == [
        (None, "the score was <NA>"),
        (2.5, None),
    ]
