"""One call of the objective, made wherever the worker is, and how it ended."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from . import _checks, _native, _signals
from ._checks import Outcome

Objective: TypeAlias = Callable[[Any], Any]


@dataclass
class Ending:
    """What became of a job. An objective's exception is text here, since many cannot be pickled.

    Attributes:
        kind: `"finished"` with `outcomes`; `"mistaken"` if it gave something that is no score;
            `"lost"` if it ended its worker; `"undelivered"` if the executor gave an error;
            `"interrupted"` if it was cut short from outside.
        error: What to raise, if the run cannot go on.
        is_signalled: Whether it failed because a signal ended a process.
    """

    kind: Literal["finished", "mistaken", "lost", "undelivered", "interrupted"]
    outcomes: list[Outcome] = field(default_factory=list)
    seconds: float = 0.0
    message: str = ""
    error: BaseException | None = None
    is_signalled: bool = False

    def hold(self, doubt: _native.Doubt) -> float:
        """The seconds to wait before it is believed, for a signal that may have caused it."""
        return _signals.STAGGER if self.is_signalled else doubt.wait(self.outcomes, self.seconds)


Call: TypeAlias = Callable[[Any], Ending]
"""`evaluate` with its objective, as it is sent to a worker."""


def evaluate(objective: Objective, vectorized: bool, points: Any) -> Ending:
    """Scores `points`, of which there is one unless the objective is vectorised."""
    started = time.perf_counter()
    try:
        given = objective(points if vectorized else points[0])
        if vectorized and isinstance(given, Iterator):
            given = list(given)
    except Exception as error:
        seconds, is_signalled = time.perf_counter() - started, _signals.caused(error)
        failures = [_checks.outcome(error)] * len(points)
        return Ending("finished", failures, seconds, is_signalled=is_signalled)
    except (KeyboardInterrupt, SystemExit) as error:
        # Returned, because a Dask worker shuts down if a task raises one of these.
        if _signals.is_interruption(error):
            return Ending("interrupted", error=error)
        return Ending("lost", message=_checks.reason(error), error=error, is_signalled=True)
    seconds = time.perf_counter() - started
    try:
        outcomes = _checks.outcomes(given) if vectorized else [_checks.outcome(given)]
        if len(outcomes) != len(points):
            raise TypeError(f"there are {len(outcomes)} scores for {len(points)} points")
    except TypeError as error:
        message = f"in what the objective returned, {error}"
        return Ending("mistaken", seconds=seconds, message=message)
    except Exception as error:
        return Ending("finished", [_checks.outcome(error)] * len(points), seconds)
    return Ending("finished", outcomes, seconds)
