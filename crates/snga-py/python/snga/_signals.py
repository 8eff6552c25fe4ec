"""Tells what a signal did from what the objective did."""

import os
import signal
import subprocess
import threading
import traceback
from collections.abc import Callable
from typing import ClassVar

from . import _native

STAGGER = _native.STAGGER
"""The most seconds by which a signal to a job may reach one of its processes before another."""

_ENDING = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT")
    if hasattr(signal, name)
]
# As Python and as a shell report a process that one of them ended.
_STATUSES = {status for number in _ENDING for status in (-number, 128 + number)}


def caused(error: BaseException | None) -> bool:
    """Whether an exception, or one that led to it, is for a subprocess that a signal ended."""
    seen = set()
    while error is not None and id(error) not in seen:
        if isinstance(error, subprocess.CalledProcessError) and error.returncode in _STATUSES:
            return True
        seen.add(id(error))
        error = error.__cause__ or error.__context__
    return False


def is_interruption(error: KeyboardInterrupt | SystemExit) -> bool:
    """False only if the objective itself called `sys.exit` for an error, as it would again."""
    if not isinstance(error, SystemExit) or not error.code:
        return True
    if isinstance(error.code, int) and error.code in _STATUSES:
        return True
    # A signal's handler is known by the frame that it is given, which is the one it broke into.
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    return any(_holds(value, frame.f_back) for frame in frames for value in frame.f_locals.values())


def _holds(value: object, frame: object) -> bool:
    items = value if type(value) is tuple else (value,)
    return frame is not None and any(item is frame for item in items)


class LastWill:
    """While it is armed, a signal that would end the process at once first calls `settle`.

    Python runs a handler only between its own instructions, so a long call into C delays it.
    Hence it is armed only while there is something to settle.
    """

    _taken: ClassVar[list[int]] = []

    def __init__(self, settle: Callable[[], None]) -> None:
        self._settle, self._is_armed = settle, False

    def arm(self, is_needed: bool) -> None:
        """A signal that is ignored, or has a handler already, is left as it is."""
        if is_needed == self._is_armed or threading.current_thread() is not threading.main_thread():
            return
        self._is_armed = is_needed
        if not is_needed:
            self._give_back()
            return
        for number in _ENDING:
            if signal.getsignal(number) == signal.SIG_DFL:
                self._taken.append(number)
                signal.signal(number, self._handle)

    def _handle(self, number: int, _: object) -> None:
        try:
            self._settle()
        finally:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
            # The first process of a container is not ended by that.
            os._exit(128 + number)

    @classmethod
    def _give_back(cls) -> None:
        while cls._taken:
            number = cls._taken.pop()
            if isinstance(getattr(signal.getsignal(number), "__self__", None), cls):
                signal.signal(number, signal.SIG_DFL)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=LastWill._give_back)
