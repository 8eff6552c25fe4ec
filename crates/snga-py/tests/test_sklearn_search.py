import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn import clone
from sklearn.base import BaseEstimator
from sklearn.datasets import load_iris
from sklearn.exceptions import FitFailedWarning
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import snga
from snga.sklearn import SearchCV

X, y = load_iris(return_X_y=True)
UNIT = {"a": snga.Float(0, 1)}


class Bowl(BaseEstimator):
    """Scores best at a = 0.3, always below 0, and fails above `most`."""

    def __init__(self, a=0, most=1):
        self.a, self.most = a, most

    def fit(self, X, y):
        if self.a > self.most:
            raise RuntimeError("a is too large")
        return self

    def score(self, X, y):
        return -1 - (self.a - 0.3) ** 2


def low(estimator, X, y):
    return -abs(estimator.a - 0.2)


def high(estimator, X, y):
    return -abs(estimator.a - 0.8)


def both(estimator, X, y):
    return {"low": low(estimator, X, y), "high": high(estimator, X, y)}


def test_it_tries_what_snga_proposes():
    search = SearchCV(Bowl(), UNIT, 20, cv=2, random_state=5).fit(X, y)
    seed = np.random.RandomState(5).randint(2**32, dtype=np.int64)
    optimizer = snga.Optimizer(UNIT, "maximize", budget=20, batch_size=4, seed=seed)
    while batch := optimizer.ask():
        optimizer.tell(batch.ids, [Bowl(**params).score(X, y) for params in batch.params])
    assert search.cv_results_["params"] == [result.params for result in optimizer.history]
    assert search.best_params_ == optimizer.recommend().params
    assert search.best_estimator_.a == pytest.approx(0.3, abs=0.01)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.FitFailedWarning", "ignore:One or more")
@pytest.mark.parametrize("batch_size", [1, 4])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"error_score": -7, "return_train_score": True},
        {"scoring": {"low": low, "high": high}, "refit": "high", "return_train_score": True},
        {"scoring": both, "refit": "low", "error_score": -7},
    ],
)
def test_a_budget_above_the_space_gives_the_table_of_a_grid_search(settings, batch_size):
    arguments = Bowl(most=0.5), {"a": [0.1, 0.25, 0.45, 0.6, 0.7, 0.9]}
    ours = SearchCV(*arguments, cv=2, batch_size=batch_size, **settings).fit(X, y)
    grid = GridSearchCV(*arguments, cv=2, **settings).fit(X, y)

    def table(search):
        frame = pd.DataFrame(search.cv_results_).sort_values("param_a", ignore_index=True)
        return frame.drop(columns=frame.filter(like="_time"))

    pd.testing.assert_frame_equal(table(ours), table(grid))
    assert ours.cv_results_.keys() == grid.cv_results_.keys()
    assert (ours.best_params_, ours.best_score_) == (grid.best_params_, grid.best_score_)
    assert ours.score(X, y) == grid.score(X, y)


def test_failures_are_counted_in_one_warning_and_avoided_whatever_their_score():
    def run(error_score):
        search = SearchCV(Bowl(most=0.4), UNIT, 20, cv=2, batch_size=1, refit=False)
        search.set_params(error_score=error_score)
        with warnings.catch_warnings(record=True, action="always") as caught:
            tried = search.fit(X, y).cv_results_["param_a"].tolist()
        (warning,) = [str(w.message) for w in caught if w.category is FitFailedWarning]
        failed = sum(a > 0.4 for a in tried)
        assert 0 < failed < 10
        assert warning.startswith(f"{2 * failed} fits failed out of a total of 40")
        assert f"{2 * failed} failed with" in warning
        assert "a is too large" in warning
        return tried

    assert run(np.nan) == run(0)


def test_a_failure_can_be_raised():
    with pytest.raises(RuntimeError, match="too large"):
        SearchCV(Bowl(most=0.4), UNIT, cv=2, error_score="raise").fit(X, y)


@pytest.mark.parametrize("scoring", [both, {"low": low, "high": high}])
@pytest.mark.parametrize(("refit", "best"), [("high", 0.8), (False, 0.2), (lambda _: 0, 0.2)])
def test_of_several_metrics_it_follows_refit_or_else_the_first(scoring, refit, best):
    search = SearchCV(Bowl(), UNIT, 20, cv=2, scoring=scoring, refit=refit).fit(X, y)
    assert np.sum(abs(search.cv_results_["param_a"] - best) < 0.05) >= 6
    assert hasattr(search, "best_estimator_") == bool(refit)


def test_a_callable_with_several_metrics_needs_refit_to_name_one():
    with pytest.raises(ValueError, match=r"refit must be False or one of \['low', 'high'\]"):
        SearchCV(Bowl(), UNIT, cv=2, scoring=both).fit(X, y)


def test_a_clone_chooses_between_models_that_have_parameters_of_their_own():
    svc, neighbours = SVC(), KNeighborsClassifier()
    space = snga.Space(
        {
            "scale": [StandardScaler(), "passthrough"],
            "model": [svc, neighbours],
            "model__C": [1, 10],
            "model__n_neighbors": snga.Int(3, 5),
        },
        conditions={"model__C": {"model": svc}, "model__n_neighbors": {"model": neighbours}},
    )
    pipeline = Pipeline([("scale", "passthrough"), ("model", SVC())])
    frame = load_iris(as_frame=True).data
    search = clone(SearchCV(pipeline, space, cv=2, error_score="raise")).fit(frame, y)
    is_svc = [isinstance(model, SVC) for model in search.cv_results_["param_model"]]
    assert (len(is_svc), sum(is_svc)) == (10, 4)
    assert search.cv_results_["param_model__n_neighbors"].mask.tolist() == is_svc
    assert search.score(frame, y) > 0.9
    assert not hasattr(svc, "classes_")


def test_any_object_is_a_choice():
    weights = [None, {0: 1, 1: 5, 2: 1}, "balanced"]
    search = SearchCV(SVC(), {"class_weight": weights, "C": np.logspace(0, 1, 2)}, cv=2).fit(X, y)
    tried = [params["class_weight"] for params in search.cv_results_["params"]]
    assert [tried.count(choice) for choice in weights] == [2, 2, 2]


def test_it_nests_in_cross_validation_with_a_precomputed_kernel():
    search = SearchCV(SVC(kernel="precomputed"), {"C": snga.Float(0.1, 10)}, 2, cv=2)
    assert cross_val_score(search, X @ X.T, y, cv=2, error_score="raise").min() > 0.9


def test_callbacks_see_every_fit():
    pytest.importorskip("sklearn.callback")
    begun, ended = Counter(), Counter()

    class Tally:
        def setup(self, estimator, context):
            pass

        teardown = setup

        def on_fit_task_begin(self, estimator, context):
            begun[context.task_name] += 1

        def on_fit_task_end(self, estimator, context):
            ended[context.task_name] += 1

    SearchCV(Bowl(), UNIT, 5, cv=2).set_callbacks(Tally()).fit(X, y)
    assert begun == ended
    assert (ended["search"], ended["round"], ended["candidate-split-evaluation"]) == (1, 2, 10)


@pytest.mark.parametrize(
    ("distribution", "same"),
    [
        (stats.uniform(0.25, 0.5), snga.Float(0.25, 0.75)),
        (stats.loguniform(0.01, 1), snga.Float(0.01, 1, log=True)),
        (stats.randint(-2, 7), snga.Int(-2, 6)),
    ],
)
def test_a_flat_distribution_is_searched_as_its_range(distribution, same):
    searches = [SearchCV(Bowl(most=9), {"a": a}, 12, cv=2).fit(X, y) for a in (distribution, same)]
    assert searches[0].cv_results_["params"] == searches[1].cv_results_["params"]


def test_a_value_that_is_listed_twice_counts_once_and_nan_is_a_choice():
    space = {"a": np.array([0, 1, 1, 0]), "most": [np.nan, 5, float("nan"), 5.0]}
    tried = SearchCV(Bowl(), space, cv=2).fit(X, y).cv_results_["params"]
    expected = [f"{a} {most}" for a in (0, 1) for most in ("5", "5.0", "nan")]
    assert sorted(f"{params['a']} {params['most']}" for params in tried) == expected


def test_each_candidate_comes_from_one_of_a_list_of_dicts():
    grids = [{"a": [0, 1]}, {"a": [0.5], "most": [8, 9]}, {}]
    tried = SearchCV(Bowl(), grids, cv=2).fit(X, y).cv_results_["params"]
    expected = [{"a": 0}, {"a": 1}, {"a": 0.5, "most": 8}, {"a": 0.5, "most": 9}, {}]
    assert sorted(tried, key=expected.index) == expected


@pytest.mark.parametrize(
    ("space", "message"),
    [
        ({"a": stats.norm(1, 2)}, "'a' is a distribution.*snga.Float"),
        ([], "empty list"),
        ([{"a": [0]}, [1]], "each item of space"),
        ({"b": [0, 1]}, "Invalid parameter 'b'"),
        ({"a": 0.5}, "choices of 'a' must be a list"),
    ],
)
def test_a_bad_space_is_explained(space, message):
    with pytest.raises((TypeError, ValueError), match=message):
        SearchCV(Bowl(), space).fit(X, y)
