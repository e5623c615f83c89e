"""The solver works on a thread of its own, while the caller's thread stays in Python.

So Ctrl-C, warnings and progress are handled where Python expects them, with no signal handler of
ours. A GPU belongs to the thread that opened it, so a simulation keeps one worker for its life.
"""

import logging
import math
import os
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from . import _core
from ._errors import InputError, RunError, as_own_errors, reworded, warn
from ._progress import Display, Wish

T = TypeVar("T")

SECONDS_BETWEEN_LOOKS = 0.05
SECONDS_TO_STOP = 0.5  # for work that has nothing to save; after that it ends in the background

logger = logging.getLogger("escrk")


class Worker:
    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._process = os.getpid()
        self._thread = ThreadPoolExecutor(1, "escrk")

    def close(self, *, is_idle: bool) -> None:
        self._thread.shutdown(wait=is_idle)

    def submit(self, work: Callable[[], T]) -> Future[T]:
        def guarded() -> T:
            with as_own_errors():
                return work()

        if self._process != os.getpid():  # a forked process has none of its parent's threads
            self._process, self._thread = os.getpid(), ThreadPoolExecutor(1, "escrk")
        try:
            return self._thread.submit(guarded)
        except RuntimeError:  # the main thread has ended, or the process may have no more
            self._thread.shutdown(wait=True, cancel_futures=True)
            done: Future[T] = Future()
            done.set_result(guarded())
            return done

    def call(self, work: Callable[[], T]) -> T:
        return outcome_of(self.submit(work))

    def watch(
        self,
        work: Callable[[_core.Watch], T],
        progress: Wish = False,
        *,
        max_seconds: float = math.inf,
        saves: bool = False,
    ) -> T:
        """Any exception on this thread stops the work. If that `saves`, it is waited for."""
        watch, display = _core.Watch(), Display(progress)
        deadline = time.monotonic() + max_seconds
        future: Future[T] | None = None
        try:
            future = self.submit(lambda: work(watch))
            while True:
                if time.monotonic() >= deadline:
                    watch.stop()
                is_done = bool(wait([future], SECONDS_BETWEEN_LOOKS).done)
                self._relay(watch, display)
                if is_done:
                    return outcome_of(future)
        except BaseException:
            is_in_set_up = watch.cancel()
            watch.stop()
            if future is not None:
                wait([future], None if saves and not is_in_set_up else SECONDS_TO_STOP)
            raise
        finally:
            display.erase()

    def _relay(self, watch: _core.Watch, display: Display) -> None:
        for is_warning, message in watch.take_messages():
            display.erase()
            if is_warning:
                self.warnings.append(reworded(message))
                warn(self.warnings[-1])
            else:
                logger.info(reworded(message))
        if (progress := watch.take_progress()) is not None:
            display.show(progress)


def outcome_of(future: Future[T]) -> T:
    if isinstance(error := future.exception(), InputError | RunError):
        raise error.with_traceback(None)  # the worker's frames would only bury the message
    return future.result()
