"""Whole runs."""

import contextlib
import json
import math
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from . import _core
from ._case import Case, FilePath, as_overrides, path_bytes, request_for
from ._errors import InputError
from ._progress import Wish
from ._result import Result, read_contents
from ._worker import Worker, logger


def run(
    case: Case,
    output: FilePath | None = None,
    backend: str = "auto",
    threads: int | None = None,
    *,
    device: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    force: bool = False,
    max_seconds: float | None = None,
    progress: Wish = None,
) -> Result:
    """Runs a case as `escrk run` does, with the same bits.

    Args:
        case: The path of a case file, or a dict with the same keys. Wherever a case takes data, a
            dict may have arrays `(x, values)`, or an `xarray.DataArray`.
        output: An HDF5 file to write, from which the run can be resumed. With none here or in the
            case's `output.file`, the results stay in memory.
        backend: "auto", "cpu" or "cuda".
        threads: The number of CPU threads; by default, all the cores.
        device: The GPU to use, counted from 0.
        overrides: Values for keys of the case, such as `{"grid.cells": 800}`.
        force: Whether to overwrite `output`.
        max_seconds: A wall time after which to return, with `summary["completed"]` false.
        progress: Whether to show a bar; by default, in a terminal or a notebook. A function is
            called as `progress(step, steps)` instead.

    Raises:
        InputError: The case or an argument is wrong.
        RunError: The run has failed.
        KeyboardInterrupt: After Ctrl-C, once a run with an output has saved its checkpoint.
    """
    request = request_for(case, overrides, backend, threads, device)
    named = b"" if output is None else path_bytes(output, "output")

    def start(watch: _core.Watch, in_memory: str) -> tuple[str, str]:
        request.set_output(named, in_memory.encode(), bool(force))
        return _core.run(request, watch)

    return carry_out(start, output, max_seconds, progress)


def resume(
    output: FilePath,
    end: float | None = None,
    backend: str = "auto",
    threads: int | None = None,
    *,
    device: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    max_seconds: float | None = None,
    progress: Wish = None,
) -> Result:
    """Continues a stopped run, or extends a finished one to a later `end`, as `escrk resume` does.

    The other arguments are those of `run`. Arrays that the case was given are in its checkpoint.
    """
    path_bytes(output, "output")
    changes = {**as_overrides(overrides), **({} if end is None else {"time.end": end})}
    request = request_for(output, changes, backend, threads, device)
    return carry_out(lambda watch, _: _core.resume(request, watch), output, max_seconds, progress)


@contextlib.contextmanager
def anonymous_file() -> Iterator[str]:
    """The path of a file in memory, which no other process sees and no kill leaves behind."""
    in_memory = hasattr(os, "memfd_create")  # some builds of Python lack it
    with open(os.memfd_create("escrk"), "rb") if in_memory else tempfile.TemporaryFile() as file:
        yield f"/proc/self/fd/{file.fileno()}"


def carry_out(
    action: Callable[[_core.Watch, str], tuple[str, str]],
    output: FilePath | None,
    max_seconds: float | None,
    progress: Wish,
) -> Result:
    if max_seconds is not None and not max_seconds > 0:
        raise InputError(f"max_seconds = {max_seconds}: must be positive")
    stop = ""
    folder = os.getcwd()

    # The worker owns the file, since it may outlive this call.
    def work(watch: _core.Watch) -> Result:
        nonlocal stop
        with anonymous_file() as in_memory:
            text, stop = action(watch, in_memory)
            if stop and max_seconds is None:  # the caller has left, and wants no results
                raise RuntimeError(stop)
            summary = json.loads(text)
            name = summary["output"] if output is None else os.fspath(output)
            path = in_memory if name is None else os.path.join(folder, name)
            return Result(summary, read_contents(path, name))

    worker, result = Worker(), None
    try:
        result = worker.watch(
            work, progress, max_seconds=max_seconds or math.inf, saves=output is not None
        )
    except KeyboardInterrupt as interrupt:
        interrupt.args = interrupt.args or ((stop,) if stop else ())
        raise
    finally:
        worker.close(is_idle=result is not None)
    if stop:
        logger.info(stop)
    result.warnings = worker.warnings
    return result
