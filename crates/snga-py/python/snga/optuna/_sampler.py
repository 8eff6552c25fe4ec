"""Optuna's sampler interface."""

import copy
import secrets
import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, RandomSampler
from optuna.samplers._base import _process_constraints_after_trial
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from .. import _checks
from .._notice import notice
from .._optimizer import Algorithm, Optimizer
from .._records import Baseline
from .._space import Space
from ._answer import Answer
from ._baseline import Today
from ._reader import read_trial
from ._search import Search, Settings

_SCHEMA = 3
"""Of the searches in a pickle. Those of another are made again from their studies."""


class Sampler(BaseSampler):
    """Chooses the parameters of a study with one objective: choices, integers and floats.

    A trial that breaks a constraint ranks below those that do not, by how far it is off. One that
    fails or is pruned ranks last. Threads and processes may share a study, and a seed.

    Args:
        seed: Decides a study that runs one trial at a time. By default a random one.
        budget: How many trials the study will have in all. The search plans by it, so give it
            if you can. By default it plans for 300. Either is doubled whenever it is reached.
        batch_size: How many trials run at once, if that is more than a few.
        noisy: Whether the same parameters can get different scores. See `recommend`.
        algorithm: As for `snga.Optimizer`.
        baseline: The parameters in use today. They are evaluated first, and `compare` says what
            the answer changes and gains.
        constraints_func: Gives a finished trial's constraints, each met at zero or less, as for
            Optuna's own samplers. `trial.set_constraint` needs no argument here.
        independent_sampler: Chooses the integers and floats in snga's place. Leave it out for
            snga to search them together with the choices.
        warn_independent_sampling: Whether to warn, once, of a parameter that snga does not search.
    """

    _constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None

    def __init__(
        self,
        *,
        seed: int | None = None,
        budget: int | None = None,
        batch_size: int | None = None,
        noisy: bool = False,
        algorithm: Algorithm = "auto",
        independent_sampler: BaseSampler | None = None,
        warn_independent_sampling: bool = True,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
        baseline: Mapping[str, Any] | None = None,
    ) -> None:
        if not (constraints_func is None or callable(constraints_func)):
            raise _checks.wrong_type("constraints_func", "a function", constraints_func)
        if not (independent_sampler is None or isinstance(independent_sampler, BaseSampler)):
            raise _checks.wrong_type("independent_sampler", "a sampler", independent_sampler)
        seed = secrets.randbits(64) if seed is None else _checks.whole("seed", seed)
        # Bad settings are refused here, and not in the middle of the second trial.
        space = Space.bits(1)
        Optimizer(
            space,
            "maximize",
            budget=budget,
            batch_size=batch_size,
            noisy=noisy,
            algorithm=algorithm,
        )
        today = None if baseline is None else Today(dict(_checks.mapping("baseline", baseline)))
        self._settings = Settings(seed, budget, batch_size, noisy, algorithm, today)
        self._fallback = independent_sampler
        self._constraints_func = constraints_func
        self._warn = warn_independent_sampling
        self._searches: dict[object, Search] = {}
        self._lock = threading.Lock()

    def recommend(self, study: Study) -> dict[str, Any] | None:
        """The parameters to use, or None before a trial has completed.

        They are the best trial's within the constraints. If there is none they are the nearest
        miss's, and standard error says so. With noise this is a sounder answer than
        `study.best_params`, the luckiest trial's.
        """
        answer = self._answer(study)
        return answer.params if answer else None

    def compare(self, study: Study) -> Baseline | None:
        """What the answer of `recommend` changes and gains; `print` says it in a line.

        None without a `baseline`, or while no trial in the present space has completed with it.
        """
        answer = self._answer(study)
        return answer.baseline if answer else None

    def _answer(self, study: Study) -> Answer | None:
        self._raise_error_if_multi_objective(study)
        with self._lock:
            answer = self._search(study).answer(study, is_whole=self._fallback is None)
        if answer and answer.breaches:
            broken = ", ".join(f"{name!r} by {by:g}" for name, by in answer.breaches.items())
            notice(f"The answer is the nearest miss: it breaks the constraints {broken}.")
        return answer

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """Every parameter that any trial has used."""
        self._raise_error_if_multi_objective(study)
        with self._lock:
            return self._search(study, trial).offer(study, trial)

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Proposes them all together; the trial takes those that it needs."""
        self._raise_error_if_multi_objective(study)
        with self._lock:
            return self._search(study, trial).propose(study, trial, search_space)

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """Gives a parameter whose choices or bounds were not known before the trial asked."""
        self._raise_error_if_multi_objective(study)
        with self._lock:
            search = self._search(study)
            if search.takes(param_name, param_distribution):
                return search.choose(study, trial, param_name, param_distribution)
        self._warn_once(param_name)
        sampler = self._fallback or RandomSampler(self._settings.seed_for(trial.number, param_name))
        return sampler.sample_independent(study, trial, param_name, param_distribution)

    def before_trial(self, study: Study, trial: FrozenTrial) -> None:
        """Lets the fallback prepare."""
        if self._fallback:
            self._fallback.before_trial(study, trial)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        """Stores the trial's constraints. The search learns from it once it is stored whole."""
        with self._lock:
            self._search(study).reader.expect_end(trial.number)
        if self._fallback:
            self._fallback.after_trial(study, trial, state, values)
        if self._constraints_func:
            _process_constraints_after_trial(self._constraints_func, study, trial, state)

    def reseed_rng(self) -> None:
        """Takes a random seed, so that copies of this sampler go different ways."""
        with self._lock:
            self._settings = replace(self._settings, seed=secrets.randbits(64))
            for search in self._searches.values():
                search.reseed(self._settings)
        if self._fallback:
            self._fallback.reseed_rng()

    def _search(self, study: Study, running: FrozenTrial | None = None) -> Search:
        # A name is not enough: a study may be deleted and made again, or be in another storage.
        first = read_trial(study, 0)
        key = (study.study_name, first and first.datetime_start)
        search = self._searches.get(key)
        # Nor is that, if its trials were carried over to the other direction, or if the storage
        # was put back to an earlier state.
        if (
            search is None
            or search.directions not in (None, study.directions)
            or (running and search.reader.has_finished(running.number))
        ):
            takes_ranges = self._fallback is None and self._settings.algorithm != "pbil"
            search = self._searches[key] = Search(self._settings, takes_ranges)
        search.directions = study.directions
        return search

    def _warn_once(self, name: str) -> None:
        with self._lock:
            warn, self._warn = self._warn, False
        if not warn:
            return
        if self._fallback:
            cause = "Leave out independent_sampler for snga to search integers and floats"
        elif self._settings.algorithm == "pbil":
            cause = 'Choose another algorithm than "pbil" for snga to search integers and floats'
        else:
            cause = "Give it a range that snga.Int or snga.Float takes"
        warnings.warn(
            f"{name!r} and others like it are left to {self._fallback or 'RandomSampler'}. "
            f"{cause}, or set warn_independent_sampling=False to hide this warning.",
            stacklevel=2,
        )

    def __getstate__(self) -> dict[str, Any]:
        # Other threads go on while pickle walks the state, so it gets a copy.
        with self._lock:
            state = {**vars(self), "_searches": copy.deepcopy(self._searches), "_schema": _SCHEMA}
        del state["_lock"]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())
        if state.get("_schema") != _SCHEMA:
            self._searches = {}
        for search in self._searches.values():
            search.mark_as_copy()
