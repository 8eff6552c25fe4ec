"""A one-line progress bar on standard error."""

import os
import sys
import time

from . import _native
from ._optimizer import Optimizer

_WIDTH = 20
_SECONDS_BETWEEN_DRAWS = 0.1


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook's cell."""
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


def _room() -> int:
    """How long a line may be. One that wraps around on a terminal cannot be drawn over."""
    try:
        columns = os.get_terminal_size(sys.stderr.fileno()).columns
    except (AttributeError, OSError, ValueError):
        columns = 0
    return columns - 1 if columns else sys.maxsize


class Bar:
    """Shows the count, the time left, the best score and the failures."""

    def __init__(self, optimizer: Optimizer) -> None:
        self._optimizer = optimizer
        self._words = _native.Progress(optimizer._native)
        self._started = time.monotonic()
        self._length = 0
        self._draw()

    def update(self) -> None:
        """Draws again, unless it has only just done so."""
        if time.monotonic() - self._drawn >= _SECONDS_BETWEEN_DRAWS:
            self._draw()

    def finish(self) -> None:
        """Leaves the final state on a line of its own."""
        self._draw(is_last=True)

    def _draw(self, is_last: bool = False) -> None:
        self._drawn = time.monotonic()
        line, room = self._words.line(self._drawn - self._started, is_last), _room()
        if budget := self._optimizer.budget:
            filled = min(_WIDTH * self._optimizer.evaluations // budget, _WIDTH)
            with_bar = f"[{'#' * filled:{_WIDTH}}] {line}"
            line = with_bar if len(with_bar) <= room else line
        line = (line if is_last else line[:room]).ljust(self._length)
        self._length = len(line)
        print(f"\r{line}", end="\n" if is_last else "", file=sys.stderr, flush=True)
