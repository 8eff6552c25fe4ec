"""Optuna's sampler interface."""

import secrets
import threading
import warnings
from collections.abc import Sequence
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, RandomSampler
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from .. import _checks
from .._optimizer import Algorithm, Optimizer
from .._space import Space
from ._reader import read_trial
from ._search import Search, Settings, is_searched


class Sampler(BaseSampler):
    """Chooses the categorical parameters of a study with one objective.

    A trial that fails, is pruned or breaks a constraint ranks last. Threads and processes may
    share a study, and a seed.

    Args:
        seed: Decides a study that runs one trial at a time. By default a random one.
        budget: How many trials the study will have in all. The search plans by it, so give it
            if you can. By default it plans for 300. Either is doubled whenever it is reached.
        batch_size: How many trials run at once, if that is more than a few.
        noisy: Whether the same parameters can get different scores. See `recommend`.
        algorithm: As for `snga.Optimizer`.
        independent_sampler: Chooses integers and floats. By default they are random.
        warn_independent_sampling: Whether to warn, once, that there are such parameters.
    """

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
    ) -> None:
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
        self._settings = Settings(seed, budget, batch_size, noisy, algorithm)
        self._fallback = independent_sampler
        self._warn = warn_independent_sampling
        self._searches: dict[object, Search] = {}
        self._lock = threading.Lock()

    def recommend(self, study: Study) -> dict[str, Any] | None:
        """The categorical parameters to use, or None before a trial has completed.

        With noise this is a sounder answer than `study.best_params`, the luckiest trial's.
        """
        self._raise_error_if_multi_objective(study)
        with self._lock:
            return self._search(study).recommend(study)

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """Every categorical parameter that any trial has used."""
        self._raise_error_if_multi_objective(study)
        with self._lock:
            search = self._search(study)
            search.catch_up(study, trial.number)
            return dict(search.distributions)

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Proposes them all together; the trial takes those that it needs."""
        self._raise_error_if_multi_objective(study)
        if not search_space:
            return {}
        with self._lock:
            proposal = self._search(study).propose(study, trial)
        return {
            name: proposal[name]
            if name in proposal
            else self.sample_independent(study, trial, name, distribution)
            for name, distribution in search_space.items()
        }

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """Draws a categorical parameter that is new, and hands other kinds to the fallback."""
        self._raise_error_if_multi_objective(study)
        sampler = None
        if not is_searched(param_distribution):
            self._warn_once(param_name)
            sampler = self._fallback
        sampler = sampler or RandomSampler(self._settings.seed_for(trial.number, param_name))
        return sampler.sample_independent(study, trial, param_name, param_distribution)

    def before_trial(self, study: Study, trial: FrozenTrial) -> None:
        """Lets the fallback prepare."""
        if self._fallback:
            self._fallback.before_trial(study, trial)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        """Learns from the trial."""
        with self._lock:
            self._search(study).finish(study, trial, state, values)
        if self._fallback:
            self._fallback.after_trial(study, trial, state, values)

    def reseed_rng(self) -> None:
        """Reseeds the fallback. snga's own draws already differ between threads and processes."""
        if self._fallback:
            self._fallback.reseed_rng()

    def _search(self, study: Study) -> Search:
        # A name is not enough: a study may be deleted and made again, or be in another storage.
        first = read_trial(study, 0)
        key = (study.study_name, first and first.datetime_start)
        if key not in self._searches:
            self._searches[key] = Search(self._settings)
        return self._searches[key]

    def _warn_once(self, name: str) -> None:
        with self._lock:
            warn, self._warn = self._warn, False
        if warn:
            warnings.warn(
                f"snga chooses only categorical parameters, so {name!r} and others like it are "
                f"left to {self._fallback or 'RandomSampler'}. Set independent_sampler to change "
                "that, or warn_independent_sampling=False to hide this warning.",
                stacklevel=2,
            )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())
