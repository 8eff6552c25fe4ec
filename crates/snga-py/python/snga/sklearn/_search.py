"""The search over an estimator's parameters."""

import math
import re
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal, TypeAlias

import numpy as np
from sklearn.base import is_classifier
from sklearn.exceptions import FitFailedWarning
from sklearn.model_selection import check_cv

# The base of `GridSearchCV` is meant to be derived from, but no public module exports it.
from sklearn.model_selection._search import BaseSearchCV
from sklearn.utils import get_tags

from .._space import Space
from . import _spaces
from ._base import Searching, Seed, report_failures

Fit: TypeAlias = dict[str, Any]
"""scikit-learn's record of one candidate on one split."""

_SOME_FAILED = r"\s*\d+ fits failed out of"
_ALL_FAILED = re.compile(r"\s*All the (\d+) fits failed")
_REASON = re.compile(r"^-+\n(\d+) fits failed with the following error:\n", re.MULTILINE)


class SearchCV(Searching, BaseSearchCV):  # type: ignore[misc]
    """Tunes an estimator by cross-validation, as `RandomizedSearchCV` does, but learns as it goes.

    Its methods and fitted attributes are those of `RandomizedSearchCV`, and so are the arguments
    `refit`, `verbose`, `pre_dispatch`, `error_score` and `return_train_score`.

    Args:
        estimator: What to tune. It is cloned for each fit.
        space: A dict of parameters, named as for `set_params`, a list of such dicts, or a
            `snga.Space`. A parameter is a list, a `snga.Int` or `snga.Float`, or scipy's `uniform`,
            `loguniform` or `randint`. A value that is listed twice counts once.
        budget: The most candidates to try. Each is fitted once on each split.
        cv: A number of folds, a splitter or the splits. Every candidate gets the same ones.
        scoring: One metric or several. Of several, the search follows the one that `refit`
            names, or else the first.
        n_jobs: How many fits run at once. It does not change the result.
        random_state: Decides which candidates are tried: an int, a `RandomState` or None.
        batch_size: The candidates in a round, whose fits can all run at once.

    For `n_iter` write `budget`. In a `Space` with conditions, an inactive parameter is not set. A
    number as `error_score` fills `cv_results_` and ranks there, as in scikit-learn, so keep it
    below every real score.
    """

    def __init__(
        self,
        estimator: Any,
        space: Space | Mapping[str, Any] | Sequence[Mapping[str, Any]],
        budget: int = 50,
        *,
        cv: Any = 5,
        scoring: Any = None,
        n_jobs: int | None = None,
        random_state: Seed = 0,
        batch_size: int = 4,
        refit: bool | str | Callable[[dict[str, Any]], int] = True,
        verbose: int = 0,
        pre_dispatch: int | str = "2*n_jobs",
        error_score: float | Literal["raise"] = np.nan,
        return_train_score: bool = False,
    ) -> None:
        super().__init__(
            estimator,
            scoring=scoring,
            n_jobs=n_jobs,
            refit=refit,
            cv=cv,
            verbose=verbose,
            pre_dispatch=pre_dispatch,
            error_score=error_score,
            return_train_score=return_train_score,
        )
        self.space = space
        self.budget = budget
        self.random_state = random_state
        self.batch_size = batch_size

    def _run_search(
        self, evaluate_candidates: Callable[..., Any], callback_ctx: Any = None
    ) -> None:
        space, params_of = _spaces.read(self.space)
        with _subtask(self, callback_ctx, "search") as task:
            rounds = _Rounds(self, evaluate_candidates, task)
            self._maximize(space, lambda batch: rounds.evaluate([*map(params_of, batch.params)]))
            rounds.finish(super()._format_results)

    def _format_results(self, _: object, __: int, fits: list[Fit], *___: object) -> dict[str, Any]:
        """Called after every round, so it leaves the table to `_Rounds.finish`, which is once."""
        return {"fits": fits}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = get_tags(self.estimator).target_tags.multi_output
        return tags


@contextmanager
def _subtask(search: SearchCV, parent: Any, name: str, **shape: object) -> Iterator[Any]:
    """Tells scikit-learn's callbacks of a part of the fit. Before 1.9 it has none, nor a parent."""
    if parent is None:
        yield None
        return
    task = parent.subcontext(name, max_subtasks=None, **shape)
    task.call_on_fit_task_begin(estimator=search)
    yield task
    task.call_on_fit_task_end(estimator=search)


class _SameSplits:
    """Splits only once, since a splitter that shuffles without a seed would not do so alike."""

    def __init__(self, search: SearchCV) -> None:
        self._cv, self._classifies = search.cv, is_classifier(search.estimator)
        self._splits: list[Any] | None = None

    def split(self, X: object, y: object, **metadata: object) -> list[Any]:
        if self._splits is None:
            splitter = check_cv(self._cv, y, classifier=self._classifies)
            self._splits = list(splitter.split(X, y, **metadata))
        return self._splits


class _Rounds:
    """Makes one search of many calls to `evaluate_candidates`.

    That function takes each call for a whole search: it warns of its failures, and if all its
    fits fail it raises, and keeps no record of them.
    """

    def __init__(self, search: SearchCV, evaluate: Callable[..., Any], task: Any) -> None:
        self._search, self._evaluate, self._task = search, evaluate, task
        # `fit` has already read splits that were given as such, and None stands for its copy.
        are_given = isinstance(search.cv, Iterable) and not hasattr(search.cv, "split")
        self._splits = None if are_given else _SameSplits(search)
        self._candidates: list[dict[str, Any]] = []
        self._fits: list[Fit] = []
        self._reasons: Counter[str] = Counter()
        self._table: dict[str, Any] = {}
        """What the latest call returned. `fit` goes on to take it for `cv_results_`."""

    def evaluate(self, candidates: list[dict[str, Any]]) -> list[float]:
        """Each candidate's mean score."""
        with _subtask(self._search, self._task, "round", sequential_subtasks=False) as task:
            fits = self._fit(candidates, task)
        self._candidates += candidates
        self._fits += fits
        scores = np.array([*map(self._score, fits)], dtype=float)
        return list(scores.reshape(len(candidates), -1).mean(axis=1))

    def _fit(self, candidates: list[dict[str, Any]], task: Any) -> list[Fit]:
        start, recorded = time.perf_counter(), len(self._table.get("fits", ()))
        context = {} if task is None else {"callback_ctx": task}
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", _SOME_FAILED, FitFailedWarning)
                self._table = self._evaluate(candidates, cv=self._splits, **context)
        except ValueError as error:
            if self._search.error_score == "raise" or not (said := _ALL_FAILED.match(str(error))):
                raise
            count = int(said[1])
            _, *parts = _REASON.split(str(error))
            for times, reason in zip(parts[::2], parts[1::2], strict=True):
                self._reasons[reason.strip()] += int(times)
            seconds = (time.perf_counter() - start) / count
            return count * [dict(fit_error=str(error), fit_time=seconds, score_time=0.0)]
        fits: list[Fit] = self._table["fits"][recorded:]
        self._reasons.update(fit["fit_error"].strip() for fit in fits if fit["fit_error"])
        return fits

    def _score(self, fit: Fit) -> Any:
        """A failure is one whatever `error_score` is, which might be above the real scores."""
        if fit["fit_error"]:
            return math.nan
        if not isinstance(scores := fit["test_scores"], dict):
            return scores
        if (refit := self._search.refit) is False or callable(refit):
            return next(iter(scores.values()))
        # The metrics of a callable are not known until now, and `fit` checks them only at its end.
        if refit not in scores:
            raise ValueError(f"refit must be False or one of {[*scores]}, not {refit!r}")
        return scores[refit]

    def finish(self, tabulate: Callable[..., dict[str, Any]]) -> None:
        """Reports the failures, and fills in the table of all the rounds."""
        succeeded = [fit for fit in self._fits if not fit["fit_error"]]
        report_failures(self._reasons, len(self._fits) - len(succeeded), len(self._fits))
        scores, failure = succeeded[0]["test_scores"], self._search.error_score
        if isinstance(scores, dict):
            failure = dict.fromkeys(scores, failure)
        keys = succeeded[0].keys()
        fits = [{key: fit.get(key, failure) for key in keys} for fit in self._fits]
        self._table.clear()
        self._table.update(tabulate(self._candidates, len(fits) // len(self._candidates), fits))
