"""Keeps an optimiser in step with one study, whose parameters come to light as it runs."""

import hashlib
import os
import random
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial

from .._choices import are_plain
from .._optimizer import Algorithm, Direction, Optimizer
from .._records import Recommendation
from ._answer import Answer, Judge
from ._axes import Axis, Choices, Numbers, Place, Use, carry
from ._baseline import Today
from ._conditions import Point
from ._facts import Facts, Record, breaches, subject_to
from ._layout import Layout
from ._reader import BASELINE, PROPOSAL, Reader

_REPLAYS = 16
"""How often a trial may be gone through again, on average, for the sake of a new layout."""
_DRAWS = 16
"""How often a trial asks again, because another process proposed the same at that moment."""


@dataclass(frozen=True)
class Settings:
    """The sampler's arguments."""

    seed: int
    budget: int | None
    batch_size: int | None
    noisy: bool
    algorithm: Algorithm
    baseline: Today | None = None

    def seed_for(self, *purpose: object) -> int:
        """Processes may share a seed but never a trial's number, so that goes into each draw."""
        return int.from_bytes(hashlib.sha256(repr((self.seed, purpose)).encode()).digest()[:4])


@dataclass(frozen=True)
class _Running:
    record: Record
    point: Point | None = None
    id: int | None = None
    """What the optimiser knows it by, if it has a point."""


def _direction(study: Study) -> Direction:
    return "maximize" if study.direction == StudyDirection.MAXIMIZE else "minimize"


def _values(uses: Mapping[str, Use]) -> dict[str, Any]:
    return {name: axis.value(place) for name, (axis, place) in uses.items()}


class Search:
    """The study is the only record: all that is here can be made again from its trials."""

    directions: list[StudyDirection] | None = None
    """Those of the study when it was last seen."""

    def __init__(self, settings: Settings, takes_ranges: bool) -> None:
        self.reader = Reader()
        self._settings = settings
        self._takes_ranges = takes_ranges
        self._facts = Facts()
        self._running: dict[int, _Running] = {}
        # For each open trial of this sampler: the names on offer, and what was proposed.
        self._offered: dict[int, list[str]] = {}
        self._proposed: dict[int, tuple[Layout, Point]] = {}
        # What the objective itself has asked for, and what it got last.
        self._asked: dict[str, BaseDistribution] = {}
        self._latest: dict[str, Use] = {}
        self._held: list[str] = []
        self._layout = Layout({}, {}, {}, (), settings.noisy)
        self._laid_out_at: int | None = 0
        self._replayed = 0
        self._optimizer: Optimizer | None = None
        self._taught: dict[frozenset[tuple[str, Place]], Record] = {}
        self._filler = random.Random(settings.seed)
        self._judge: Judge | None = None
        # The first trial to complete with the baseline, and the one that was started here for it.
        self._baseline: Record | None = None
        self._baseline_number: int | None = None
        # Copies of one optimiser draw alike, so a copy that has company builds its own.
        self._process: int | None = os.getpid()
        self._has_company = False

    def mark_as_copy(self) -> None:
        """Notes that the optimiser's state may be at work elsewhere too."""
        self._process, self._has_company = None, False

    def reseed(self, settings: Settings) -> None:
        """A copy starts anew. Threads that share the original go on with it."""
        self._settings, self._has_company = settings, True

    def offer(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        """Every parameter that any trial has had a choice of."""
        self._catch_up(study, trial.number)
        known = self._facts.parameters.items()
        offer: dict[str, BaseDistribution] = {
            name: seen.latest.distribution for name, seen in known if not seen.axis.is_constant
        }
        self._offered[trial.number] = list(offer)
        return offer

    def propose(
        self, study: Study, trial: FrozenTrial, wanted: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Decides a trial's point. Returns the values that need not wait for `choose`."""
        if trial.number not in self._offered:
            self._catch_up(study, trial.number)
        self._held = [name for name in self._offered.get(trial.number, ()) if name not in wanted]
        self._offered[trial.number] = []
        if self._claim_baseline(study, trial):
            return {}
        self._draw(study, trial)
        values = {}
        for name, distribution in wanted.items():
            # Optuna raises if the objective has other choices, so only tried ones are handed over.
            asked, known = self._asked.get(name), self._facts.parameters.get(name)
            if asked is None or known is None or known.axis is not known.latest:
                continue
            if known.latest.describes(asked) and known.latest.describes(distribution):
                values[name] = asked.to_external_repr(self._place(trial.number, name, known.latest))
        return values

    def takes(self, name: str, distribution: BaseDistribution) -> bool:
        """Whether snga chooses this parameter."""
        axis = self._facts.axis_for(name, distribution)
        return axis is not None and self._searches(axis)

    def choose(self, study: Study, trial: FrozenTrial, name: str, asked: BaseDistribution) -> Any:
        """The value of a parameter that it `takes`, once the objective has said what it may be."""
        axis = self._facts.axis_for(name, asked)
        assert axis is not None
        # The objective may make its objects anew for each trial, and must get this trial's.
        if are_plain(list(getattr(asked, "choices", ()))):
            self._asked[name] = asked
        place = self._place(trial.number, name, axis)
        value = asked.to_external_repr(place)
        if isinstance(axis, Choices) and asked.to_internal_repr(value) != place:
            # Optuna will store an earlier choice that is equal, such as 1 for True.
            proposal = {**trial.system_attrs.get(PROPOSAL, {}), name: place}
            study._storage.set_trial_system_attr(trial._trial_id, PROPOSAL, proposal)
        return value

    def _place(self, number: int, name: str, axis: Choices | Numbers) -> Place:
        if self._settings.baseline and number == self._baseline_number:
            return self._settings.baseline.place(name, axis)
        layout, point = self._proposed.get(number, (self._layout, {}))
        place = carry(point[name], layout.axes[name], axis) if name in point else None
        if place is None:
            place = axis.at(random.Random(self._settings.seed_for(number, name)).random())
        return place

    def answer(self, study: Study, is_whole: bool) -> Answer | None:
        """The trial that the optimiser ranks first: whole, or only what snga chose of it."""
        if (found := self._best(study)) is None:
            return None
        record, best = found
        new, compared = _values(record.uses if is_whole else self._own(record)), None
        if best.baseline and self._baseline:
            old = _values(self._own(self._baseline))
            names = [n for n in self._layout.names(best.baseline.changes) if n in old or n in new]
            changes = {name: (old.get(name), new.get(name)) for name in names}
            compared = replace(best.baseline, params=old, changes=changes)
        broken = {} if best.feasible else breaches(self._facts.limits, best.metrics)
        return Answer(new, broken, compared)

    def _best(self, study: Study) -> tuple[Record, Recommendation] | None:
        self._catch_up(study, None)
        if self._is_noisy() or self._baseline:
            self._lay_out(study, -1)
            if self._optimizer and (best := self._optimizer.recommend()):
                return self._taught[frozenset(self._layout.from_space(best.params).items())], best
        if self._judge is None or self._judge.changes != self._facts.changes:
            self._judge = Judge(self._facts, _direction(study))
        return self._judge.best(self._facts)

    def _own(self, record: Record) -> dict[str, Use]:
        return {name: use for name, use in record.uses.items() if self._searches(use.axis)}

    def _claim_baseline(self, study: Study, trial: FrozenTrial) -> bool:
        """Whether this trial is to evaluate the baseline. A search tries that once at most."""

        def is_due() -> bool:
            claims = (running.record.claims_baseline for running in self._running.values())
            return self._baseline is None and self._baseline_number is None and not any(claims)

        if not self._settings.baseline or trial.system_attrs.get("fixed_params") or not is_due():
            return False
        # As for a proposal, each process writes and then reads.
        study._storage.set_trial_system_attr(trial._trial_id, BASELINE, True)
        self._catch_up(study, trial.number)
        if is_due():
            self._baseline_number = trial.number
        else:
            study._storage.set_trial_system_attr(trial._trial_id, BASELINE, False)
        return self._baseline_number == trial.number

    def _draw(self, study: Study, trial: FrozenTrial) -> None:
        """The proposal is stored at once, so that other processes avoid it."""
        number = trial.number
        self._withdraw(number)
        self._lay_out(study, number)
        for _ in range(_DRAWS):
            if self._optimizer and self._process != os.getpid() and self._has_company:
                self._rebuild(study, number)
            if (running := self._ask(trial)) is None:
                return
            self._running[number] = running
            self._proposed[number] = self._layout, running.point or {}
            study._storage.set_trial_system_attr(trial._trial_id, PROPOSAL, running.record.proposal)
            # Each process writes and then reads, so of two that clash at least one finds out.
            if running.point not in self._catch_up(study, number):
                return
            if self._layout.noisy and self._process == os.getpid():
                return
            self._withdraw(number)

    def _ask(self, trial: FrozenTrial) -> _Running | None:
        """A candidate with the values that the trial already has."""
        if self._optimizer is None:
            return None
        layout, uses = self._layout, self._facts.settled(trial)
        batch = self._optimizer._ask_hosted(self._settings.budget, trial.number, layout.fixed(uses))
        if not batch:
            return None
        point = layout.from_space(batch.params[0])
        return _Running(Record(uses, layout.proposal(point)), point, int(batch.ids[0]))

    def _catch_up(self, study: Study, own: int | None) -> list[Point | None]:
        """Takes in what other trials have done, and returns the points that it saw."""
        seen = []
        for trial in self.reader.news(study, own):
            number = trial.number
            is_own = number in self._offered
            record = self._facts.read(trial, is_own)
            self._has_company |= bool(record.proposal) and not is_own
            seen.append(point := self._layout.point(record))
            if trial.state.is_finished():
                self._finish(number, record, point)
            elif number in self._running and self._running[number].point == point:
                self._running[number] = replace(self._running[number], record=record)
            else:
                self._withdraw(number)
                self._running[number] = self._expect(record)
        return seen

    def _finish(self, number: int, record: Record, point: Point | None) -> None:
        if self._offered.pop(number, None) is not None:
            self._latest |= record.uses
        self._proposed.pop(number, None)
        running = self._running.get(number)
        if running and running.id is not None and running.point == point:
            del self._running[number]
            self._teach(record, point, running.id)
        else:
            self._withdraw(number)
            if record.uses:
                self._teach(record, point or self._layout.point(record, self._filler))
        today, is_scored = self._settings.baseline, record.uses and record.outcome(())
        if today and is_scored and not self._baseline and today.agrees_with(self._own(record)):
            self._baseline, self._laid_out_at = record, None
        used = set(self._searched()).intersection(record.uses)
        expected = set(point or ())
        if used - expected or (record.is_complete and expected - used):
            self._laid_out_at = None

    def _teach(self, record: Record, point: Point | None, id: int | None = None) -> None:
        if self._optimizer is None or point is None:
            return
        outcome = record.outcome(self._layout.limits)
        if id is None:
            self._optimizer.add_result(self._layout.to_space(point), outcome)
        else:
            self._optimizer.tell(id, outcome)
        key = frozenset(point.items())
        if outcome or key not in self._taught:
            self._taught[key] = record

    def _expect(self, record: Record) -> _Running:
        if self._optimizer is None or (point := self._layout.point(record)) is None:
            return _Running(record)
        return _Running(record, point, self._optimizer.add_pending(self._layout.to_space(point)))

    def _withdraw(self, number: int) -> None:
        running = self._running.pop(number, None)
        if self._optimizer and running and running.id is not None:
            self._optimizer.cancel(running.id)

    def _searches(self, axis: Axis) -> bool:
        return axis.is_list or (self._takes_ranges and axis.declaration is not None)

    def _free(self) -> dict[str, Axis]:
        axes = ((name, seen.axis) for name, seen in self._facts.parameters.items())
        return {name: a for name, a in axes if not a.is_constant and name not in self._held}

    def _searched(self) -> list[str]:
        return [name for name, axis in self._free().items() if self._searches(axis)]

    def _is_noisy(self) -> bool:
        """What another sampler chooses gives the same point different scores."""
        return self._settings.noisy or len(self._searched()) < len(self._free())

    def _lay_out(self, study: Study, number: int) -> None:
        """Follows a change at once, unless changes are so frequent that the cost would grow."""
        facts, held = self._facts, {name: self._latest.get(name) for name in self._held}
        if self._laid_out_at == facts.changes and held == self._layout.held:
            return
        if self._replayed > _REPLAYS * len(facts.finished):
            return
        self._replayed += len(facts.finished)
        self._laid_out_at = facts.changes
        layout = Layout.of(facts, self._searched(), held, self._is_noisy())
        layout = layout.with_baseline(self._baseline)
        if layout != self._layout:
            self._layout = layout
            self._rebuild(study, number)

    def _rebuild(self, study: Study, number: int) -> None:
        layout, settings = self._layout, self._settings
        self._optimizer, self._taught, self._process = None, {}, os.getpid()
        if layout.axes:
            self._optimizer = Optimizer(
                layout.space(),
                _direction(study),
                subject_to=subject_to(layout.limits),
                baseline=layout.to_space(layout.baseline) if layout.baseline else None,
                batch_size=settings.batch_size,
                noisy=layout.noisy,
                seed=settings.seed_for(number),
                algorithm=settings.algorithm,
            )
        if number < 0:
            # Any process may have built this one, with the same seed.
            self.mark_as_copy()
        for record in self._facts.finished:
            is_baseline = record is self._baseline
            self._teach(
                record, layout.baseline if is_baseline else layout.point(record, self._filler)
            )
        self._running = {n: self._expect(running.record) for n, running in self._running.items()}
