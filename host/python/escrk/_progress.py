"""The progress bar, which is one line of text in a terminal and in a notebook alike."""

import sys
import threading
import time
from collections.abc import Callable
from typing import TextIO

from . import _core

Wish = bool | Callable[[int, int], object] | None

SECONDS_BEFORE_BAR = 0.5
SECONDS_BETWEEN_BARS = 0.2


def stream_for(wish: Wish) -> TextIO | None:
    """Unasked, a bar appears only where somebody is looking, and not for each run of a sweep."""
    in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
    stream = sys.stdout if in_notebook else sys.stderr  # a notebook shows stderr as an alarm
    if wish is not None:
        return stream if wish is True else None
    processes = sys.modules.get("multiprocessing")
    is_in_child = processes is not None and processes.parent_process() is not None
    if is_in_child or threading.current_thread() is not threading.main_thread():
        return None
    is_terminal = hasattr(stream, "isatty") and not stream.closed and stream.isatty()
    return stream if in_notebook or is_terminal else None


class Display:
    def __init__(self, wish: Wish) -> None:
        self.callback = wish if callable(wish) else None
        self.stream = stream_for(wish)
        self.due = time.monotonic() + (0 if wish else SECONDS_BEFORE_BAR)
        self.width = 0

    def show(self, progress: _core.Progress) -> None:
        if self.callback is not None:
            self.callback(progress.step, progress.last_step)
        if self.stream is not None and time.monotonic() >= self.due:
            bar = progress.bar().ljust(self.width)
            print("\r" + bar, end="", file=self.stream, flush=True)
            self.width = len(bar)
            self.due = time.monotonic() + SECONDS_BETWEEN_BARS

    def erase(self) -> None:
        if self.width > 0:
            print("\r" + " " * self.width + "\r", end="", file=self.stream, flush=True)
            self.width = 0
