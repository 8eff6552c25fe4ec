"""Follows a study's storage at a cost that does not grow with the study."""

from itertools import islice

from optuna.study import Study
from optuna.trial import FrozenTrial

PROPOSAL = "snga:proposal"
"""A trial's system attribute: the index of the choice that was proposed for each parameter."""

_RECENT = 16
_POLLS = 2


def read_trial(study: Study, number: int) -> FrozenTrial | None:
    """One trial, if it exists. Optuna's public way is to list them all."""
    try:
        trial_id = study._storage.get_trial_id_from_study_id_trial_number(study._study_id, number)
    except KeyError:
        return None
    return study._storage.get_trial(trial_id)


class Reader:
    """Yields each trial when it is new, now and then while it is open, and once finished."""

    def __init__(self) -> None:
        self.count = 0
        # Whether each unfinished trial has its proposal yet; the longest unread comes first.
        self._open: dict[int, bool] = {}

    def news(self, study: Study, own: int | None) -> list[FrozenTrial]:
        """The trials that may have changed, apart from the caller's own."""
        new: list[FrozenTrial] = []
        while trial := read_trial(study, self.count + len(new)):
            new.append(trial)
        # Trials of a process that crashed stay open for ever, so only a few are read each time.
        # One that is about to get its proposal is always read, so as not to propose the same.
        recent = range(max(0, self.count - _RECENT), self.count)
        undecided = [number for number in recent if self._open.get(number) is False]
        due = dict.fromkeys([*islice(self._open, _POLLS + len(new)), *undecided])
        trials = [trial for n in due if n != own and (trial := read_trial(study, n))] + new
        self.count += len(new)
        for trial in trials:
            self._open.pop(trial.number, None)
            if not trial.state.is_finished():
                self._open[trial.number] = PROPOSAL in trial.system_attrs
        return [trial for trial in trials if trial.number != own]

    def close(self, number: int) -> bool:
        """Stops following a trial. False if it has already been yielded as finished."""
        return self._open.pop(number, None) is not None
