import io

import numpy as np
import pandas as pd
import pytest

import snga
from snga import Float, Int, Space

PARAMETERS = {
    "kind": [None, "1", 1, (1, 2), min],
    "rate": Float(1e-5, 1, log=True),
    "value": Int(0, 2**62),
    "on": [False, True],
}
PLAIN = PARAMETERS | {"kind": [None, "1", 1]}


def study(parameters):
    space = Space(parameters, conditions={"rate": "on", "value": "not on"})
    return snga.Optimizer(space, "minimize", metric="loss", budget=30, seed=0)


def objective(params):
    return {"loss": params.get("rate", 2) / (params["kind"] != 1), "seconds": 7, "rate": 0.5}


def facts(history):
    return [(e.params, e.value, e.failure, e.metrics) for e in history]


@pytest.mark.parametrize("parameters", [PARAMETERS, PLAIN])
@pytest.mark.parametrize("form", [lambda history: history, list, snga.History.to_pandas])
def test_a_history_goes_back_in_whole_and_only_once(form, parameters, capsys):
    history = snga.run(objective, study(parameters)).history
    assert {e.failure is None for e in history} == {False, True}
    capsys.readouterr()
    new = study(parameters)
    assert new.add_results(form(history)) == 30
    assert facts(new.history) == facts(history)
    assert (new.evaluations, capsys.readouterr().err) == (0, "")
    assert new.add_results(form(history)) == 0
    assert "30 of the rows repeat" in capsys.readouterr().err


def test_a_changed_space_takes_defaults_and_explains_what_is_left_out(capsys):
    old = snga.maximize(lambda p: p["a"], {"a": [1, 2, 3]}, 9).history
    new = snga.Optimizer({"a": [2, 3, 4], "b": [(0,), (1,)]}, "maximize")
    with pytest.raises(ValueError, match=r"`b`.*defaults"):
        new.add_results(old)
    assert new.add_results(old, defaults={"b": (1,)}) == 2
    assert "1 is not a choice of `a`" in capsys.readouterr().err
    assert new.recommend().params == {"a": 3, "b": (1,)}


def test_dicts_hold_whatever_an_objective_may_give():
    optimizer = snga.Optimizer({"a": range(9)}, "maximize")
    scores = [np.float32(1), np.ones(1), {"value": 2, "size": 3}, None, OSError("gone")]
    rows = [{"a": np.int64(a), "value": s, "other": object()} for a, s in enumerate(scores)]
    assert optimizer.add_results(iter([*rows, {"a": 8, "value": 10**30}])) == 6
    history = optimizer.history
    assert [e.value for e in history] == [1, 1, 2, None, None, 1e30]
    assert (history[2].metrics["size"], history[4].failure) == (3, "OSError: gone")


def test_the_durations_in_a_frame_are_not_taken_for_a_metric_named_seconds(tmp_path):
    frame = snga.minimize(lambda p: 7, {"a": [1]}, 1).history.to_pandas()
    frame.to_csv(tmp_path / "frame.csv", index=False)
    for rows in (frame, pd.read_csv(tmp_path / "frame.csv").to_dict("records")):
        new = snga.Optimizer({"a": [1]}, "minimize", metric="seconds")
        assert (new.add_results(rows), new.recommend().value) == (1, 7)
        assert new.history[0].seconds == pytest.approx(frame["seconds"][0])


def test_a_frame_may_have_been_through_csv():
    space = {"a": [(1,), (1, 2)], "b": Int(1, 3), "on": [False, True]}
    space = Space(space, conditions={"b": "on"})
    history = snga.maximize(lambda p: p.get("b"), space, 99).history
    new = snga.Optimizer(space, "maximize")
    assert new.add_results(pd.read_csv(io.StringIO(history.to_pandas().to_csv()))) == 8
    assert facts(new.history) == facts(history)


@pytest.mark.parametrize(
    ("rows", "error", "cause"),
    [
        ("old.csv", TypeError, "a History, a frame or a list of dicts"),
        ([(1, 2)], TypeError, "a row must be a dict"),
        ([{"a": 1, "score": 2}], ValueError, "named `value`"),
        ([{"a": 1, "value": 2}, {"a": 2, "value": "fast"}], ValueError, 'row 1: "fast"'),
        (pd.DataFrame([[1, 2, 3]], columns=["a", "a", "value"]), ValueError, "two columns"),
    ],
)
def test_rows_that_cannot_be_understood_change_nothing(rows, error, cause):
    optimizer = snga.Optimizer({"a": [1, 2]}, "maximize")
    with pytest.raises(error, match=cause):
        optimizer.add_results(rows)
    assert not optimizer.history
