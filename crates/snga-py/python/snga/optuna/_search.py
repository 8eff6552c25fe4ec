"""Keeps an optimiser in step with one study, whose parameters come to light as it runs."""

import hashlib
import random
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeGuard

from optuna.distributions import BaseDistribution, CategoricalDistribution
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState

from .._native import MAX_CHOICES
from .._optimizer import Algorithm, Optimizer
from .._space import Space
from ._reader import PROPOSAL, Reader

Chosen: TypeAlias = dict[str, int]
"""The index of a choice, for each of some parameters."""

_FIRST_HORIZON = 300
_GROWTH_BETWEEN_REBUILDS = 1.1
_DRAWS = 8


@dataclass(frozen=True)
class Settings:
    """The sampler's arguments."""

    seed: int
    budget: int | None
    batch_size: int | None
    noisy: bool
    algorithm: Algorithm

    def seed_for(self, *purpose: object) -> int:
        """Processes may share a seed but never a trial's number, so that goes into each draw."""
        return int.from_bytes(hashlib.sha256(repr((self.seed, purpose)).encode()).digest()[:4])


def is_searched(distribution: BaseDistribution) -> TypeGuard[CategoricalDistribution]:
    """Whether snga chooses this kind of parameter."""
    if not isinstance(distribution, CategoricalDistribution):
        return False
    return 1 < len(distribution.choices) <= MAX_CHOICES


@dataclass(frozen=True)
class _Running:
    chosen: Chosen
    id: int | None
    """What the optimiser knows it by, if there is an optimiser yet."""
    asked: bool = False
    """Whether the present optimiser proposed it."""


class Search:
    """The study is the only record: all that is here can be made again from its trials."""

    def __init__(self, settings: Settings) -> None:
        self.distributions: dict[str, CategoricalDistribution] = {}
        self._settings = settings
        self._noisy = settings.noisy
        self._reader = Reader()
        self._running: dict[int, _Running] = {}
        self._finished: list[tuple[Chosen, float | None]] = []
        self._optimizer: Optimizer | None = None
        self._sizes: dict[str, int] = {}
        self._built_at = 0
        self._asked = 0
        self._last_id = -1
        self._filler = random.Random(settings.seed)

    def catch_up(self, study: Study, own: int | None = None) -> list[Chosen]:
        """Takes in what other trials have done, and returns the points that it saw."""
        seen = []
        for trial in self._reader.news(study, own):
            if trial.state.is_finished():
                seen.append(self._record(trial, trial.state, trial.values))
                continue
            self._discover(trial)
            if proposal := trial.system_attrs.get(PROPOSAL):
                seen.append(proposal)
                known = self._running.get(trial.number)
                if known is None or known.chosen != proposal:
                    self._withdraw(trial.number)
                    self._expect(trial.number, proposal)
        return seen

    def finish(self, study: Study, trial: FrozenTrial, state: TrialState, values: Any) -> None:
        """Takes in a result that is about to be stored."""
        if trial.number >= self._reader.count:
            self.catch_up(study, trial.number)
        if self._reader.close(trial.number):
            self._record(trial, state, values)

    def propose(self, study: Study, trial: FrozenTrial) -> dict[str, Any]:
        """Choices for a trial, which are stored at once so that other processes avoid them."""
        for _ in range(_DRAWS):
            self._withdraw(trial.number)
            running = self._ask(study, trial.number)
            if running is None:
                return {}
            self._running[trial.number] = running
            study._storage.set_trial_system_attr(trial._trial_id, PROPOSAL, running.chosen)
            # Each process writes and then reads, so of two that clash at least one finds out.
            if running.chosen not in self.catch_up(study, trial.number) or self._noisy:
                break
        return self._params(self._running[trial.number].chosen)

    def recommend(self, study: Study) -> dict[str, Any] | None:
        """The optimiser's answer."""
        self.catch_up(study)
        optimizer = self._current(study, self._reader.count)
        if optimizer is None or (best := optimizer.recommend()) is None:
            return None
        return self._params(dict(zip(self._sizes, best.x.tolist(), strict=True)))

    def _params(self, chosen: Chosen) -> dict[str, Any]:
        return {name: self.distributions[name].choices[index] for name, index in chosen.items()}

    def _ask(self, study: Study, number: int) -> _Running | None:
        optimizer = self._current(study, number)
        if optimizer is None:
            return None
        if optimizer.budget != (budget := self._budget()):
            optimizer.budget = budget
        # An optimiser that was unpickled first offers again what running trials already have.
        while batch := optimizer.ask(1):
            if (id := int(batch.ids[0])) > self._last_id:
                self._asked, self._last_id = self._asked + 1, id
                return _Running(dict(zip(self._sizes, batch.x[0].tolist(), strict=True)), id, True)
        return None

    def _budget(self) -> int:
        """The study's length, less the trials that this optimiser did not propose."""
        started = len(self._finished) + len(self._running)
        horizon = self._settings.budget or _FIRST_HORIZON
        while horizon <= started:
            horizon *= 2
        return horizon - (started - self._asked)

    def _current(self, study: Study, number: int) -> Optimizer | None:
        """The optimiser, made anew for new parameters, but seldom enough to cost O(1) a trial."""
        noisy = self._optimizer.noisy if self._optimizer else self._noisy
        stale = len(self._sizes) != len(self.distributions) or noisy != self._noisy
        if stale and len(self._finished) >= _GROWTH_BETWEEN_REBUILDS * self._built_at:
            self._rebuild(study, number)
        return self._optimizer

    def _rebuild(self, study: Study, number: int) -> None:
        self._sizes = {name: len(known.choices) for name, known in self.distributions.items()}
        self._built_at, self._asked, self._last_id = len(self._finished), 0, -1
        self._optimizer = optimizer = Optimizer(
            Space.categorical(self._sizes.values()),
            "maximize" if study.direction == StudyDirection.MAXIMIZE else "minimize",
            batch_size=self._settings.batch_size,
            budget=self._budget(),
            noisy=self._noisy,
            seed=self._settings.seed_for(number),
            algorithm=self._settings.algorithm,
            max_initial_failures=2**63,
        )
        for chosen, value in self._finished:
            optimizer.add_result(self._point(chosen), value)
        for other, running in list(self._running.items()):
            self._expect(other, running.chosen)

    def _point(self, chosen: Chosen) -> list[int]:
        """A parameter that a trial did not use gets a random choice, which favours none."""
        return [
            index if 0 <= (index := chosen.get(name, -1)) < size else self._filler.randrange(size)
            for name, size in self._sizes.items()
        ]

    def _expect(self, number: int, chosen: Chosen) -> None:
        id = self._optimizer.add_pending(self._point(chosen)) if self._optimizer else None
        self._running[number] = _Running(chosen, id)

    def _withdraw(self, number: int) -> None:
        running = self._running.pop(number, None)
        if self._optimizer and running and running.id is not None:
            self._optimizer.cancel(running.id)
            self._asked -= running.asked

    def _discover(self, trial: FrozenTrial) -> None:
        for name, distribution in trial.distributions.items():
            if name in self.distributions:
                continue
            if is_searched(distribution):
                self.distributions[name] = distribution
            elif not distribution.single():
                # The same choices now get different scores, by another sampler's doing.
                self._noisy = True

    def _record(self, trial: FrozenTrial, state: TrialState, values: Any) -> Chosen:
        self._discover(trial)
        chosen = dict(trial.system_attrs.get(PROPOSAL, {}))
        for name, choice in trial.params.items():
            if (known := self.distributions.get(name)) and choice in known.choices:
                # Optuna stores True as 1 if both are choices, so an equal proposal stands.
                index = chosen.get(name, len(known.choices))
                if known.choices[index : index + 1] != (choice,):
                    chosen[name] = known.choices.index(choice)
        feasible = all(excess <= 0 for excess in trial.constraints.values())
        value = values[0] if state == TrialState.COMPLETE and feasible else None
        running = self._running.get(trial.number)
        if self._optimizer and running and running.id is not None and self._same(running, chosen):
            self._optimizer.tell(running.id, value)
            del self._running[trial.number]
        else:
            self._withdraw(trial.number)
            if self._optimizer and chosen:
                self._optimizer.add_result(self._point(chosen), value)
        if chosen:
            self._finished.append((chosen, value))
        return chosen

    def _same(self, running: _Running, chosen: Chosen) -> bool:
        return all(running.chosen.get(name) == chosen.get(name) for name in self._sizes)
