import pickle
import re

import numpy as np
import pandas as pd
import pytest

import snga
from snga import Float, Int, Space

PARAMETERS = {
    "rate": Float(1e-5, 1e-1, log=True),
    "level": ["O1", "O2"],
    "layers": Int(1, 8),
    "wide": Int(-(2**63), 2**63 - 1),
}
SPACE = Space(
    PARAMETERS, conditions={"rate": "level == 'O2' or layers > 5"}, require=["layers != 3"]
)
POINT = {"rate": 0.0123456789, "level": "O2", "layers": 8, "wide": 2**62 + 1}


def test_every_view_gives_the_exact_values_that_the_objective_got():
    seen = []
    best = snga.minimize(lambda p: seen.append(p) or p.get("rate", 1), SPACE, 30, seed=0)
    for result in best, pickle.loads(pickle.dumps(best)):
        assert [e.params for e in result.history] == seen
        assert result.params == min(seen, key=lambda p: p.get("rate", 1))
    rows = best.history.to_pandas()[list(PARAMETERS)].astype(object).to_dict("records")
    assert [{k: v for k, v in row.items() if not pd.isna(v)} for row in rows] == seen
    assert {"rate" in p for p in seen} == {False, True}
    for params in seen:
        assert ("rate" in params) == (params["level"] == "O2" or params["layers"] > 5)
        assert (type(params["layers"]), type(params.get("rate", 0.0))) == (int, float)
        assert params["layers"] != 3


def test_a_given_point_keeps_its_exact_values():
    optimizer = snga.Optimizer(SPACE, "minimize")
    optimizer.enqueue(POINT | {"layers": np.int64(8)})
    batch = optimizer.ask()
    assert batch.params == optimizer.pending.params == [POINT]
    assert pickle.loads(pickle.dumps(optimizer.pending)).params == [POINT]
    optimizer.add_result(POINT | {"rate": 0.1}, 1)
    assert optimizer.recommend().params == POINT | {"rate": 0.1}
    with pytest.raises(ValueError, match="exact value of `rate`"):
        optimizer.add_result(batch.x[0], 1)
    with pytest.raises(ValueError, match="`layers`, which ranges from 1 to 8"):
        optimizer.enqueue(POINT | {"layers": 9})


def test_steps_are_used_up_exactly_once():
    best = snga.maximize(lambda p: 0, {"a": Float(0, 0.3, step=0.1), "b": Int(1, 4, step=2)}, 99)
    found = sorted(tuple(e.params.values()) for e in best.history)
    assert found == [(a, b) for a in (0.0, 0.1, 0.2, 0.3) for b in (1, 3)]


def test_a_space_gives_its_ranges_back():
    assert SPACE.parameters == pickle.loads(pickle.dumps(SPACE)).parameters == PARAMETERS
    assert "layers (1 to 8)" in repr(SPACE)
    assert Space({"n": Int(1, 1e6)}).parameters["n"].high == 10**6
    assert snga.Optimizer(SPACE, "minimize").history.to_pandas().shape == (0, 10)


@pytest.mark.parametrize(
    ("values", "error", "cause"),
    [
        (Int(5, 1), ValueError, "from 5 to 1"),
        (Int(1.5, 3), ValueError, "whole number"),
        (Int(0, float("inf")), ValueError, "whole number"),
        (Int(0, 2**63), ValueError, "64 bits"),
        (Int(1, 3, step=0), ValueError, "step"),
        (Float(0, 1, log=True), ValueError, "log"),
        (Float(0, float("inf")), ValueError, "finite"),
        (Float("0", 1), TypeError, "a number"),
        (Float(1, 2, log="no"), TypeError, "True or False"),
    ],
)
def test_a_bad_range_is_refused_with_its_name_and_the_cause(values, error, cause):
    with pytest.raises(error, match=f"size.*{re.escape(cause)}"):
        Space({"size": values})


def test_a_bad_rule_is_refused_with_the_cause():
    with pytest.raises(ValueError, match="layers"):
        Space(PARAMETERS, require="layrs > 1")
    with pytest.raises(TypeError, match="an expression"):
        Space(PARAMETERS, require=[lambda p: True])
