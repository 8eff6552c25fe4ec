"""A one-line progress bar on standard error."""

import sys
import time
from datetime import timedelta

from ._optimizer import Optimizer

_WIDTH = 20
_SECONDS_BETWEEN_DRAWS = 0.1


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook's cell."""
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


class Bar:
    """Shows the count, the time left, the best score and the failures."""

    def __init__(self, optimizer: Optimizer) -> None:
        self._optimizer = optimizer
        self._first = optimizer.evaluations
        self._started = time.monotonic()
        self._length = 0
        self._draw()

    def update(self) -> None:
        """Draws again, unless it has only just done so."""
        if time.monotonic() - self._drawn >= _SECONDS_BETWEEN_DRAWS:
            self._draw()

    def finish(self) -> None:
        """Leaves the final state on a line of its own."""
        self._draw(end="\n")

    def _draw(self, end: str = "") -> None:
        self._drawn = time.monotonic()
        optimizer, elapsed = self._optimizer, self._drawn - self._started
        done, budget = optimizer.evaluations, optimizer.budget
        parts = [f"{done} evaluations", str(timedelta(seconds=round(elapsed)))]
        if budget:
            parts[0] = f"[{'#' * min(_WIDTH * done // budget, _WIDTH):{_WIDTH}}] {done}/{budget}"
            if self._first < done < budget and not end:
                left = elapsed * (budget - done) / (done - self._first)
                parts[1] = f"{timedelta(seconds=round(min(left, 1e12)))} left"
        if best := optimizer.recommend():
            parts.append(f"best {best.value:.6g}")
        if optimizer.failures:
            parts.append(f"{optimizer.failures} failed")
        line = ", ".join(parts).ljust(self._length)
        self._length = len(line)
        print(f"\r{line}", end=end, file=sys.stderr, flush=True)
