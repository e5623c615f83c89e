"""Errors and warnings. The solver words them for the command line, so options are renamed here."""

import contextlib
import re
import sys
import warnings
from collections.abc import Iterator


class InputError(ValueError):
    """A case, a file or an argument cannot be used. Nothing has been written."""

    __module__ = "escrk"


class RunError(RuntimeError):
    """A run has failed: its fields broke down, say, or its disk is full."""

    __module__ = "escrk"


class RunWarning(UserWarning):
    """A run goes on, but its results may not mean what they seem to."""

    __module__ = "escrk"


OPTIONS = {
    "--force overwrites it": "force=True overwrites it",
    "`escrk resume --end`": "escrk.resume(output, end=...)",
    "`escrk resume`": "escrk.resume",
    "--end extends it": "end=... extends it",
    "with --set": "with overrides",
    r"--set (?=[\w.]+=)": "the override ",
    r"( = \[.*: must be a number, or a formula) in quotes": r"\1, or data as a pair (x, values)",
    "--device chooses a GPU, but --backend": "device chooses a GPU, but backend",
}


def reworded(message: object) -> str:
    text = str(message)
    for option, argument in OPTIONS.items():
        text = re.sub(option, argument, text)
    return text


@contextlib.contextmanager
def as_own_errors() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(reworded(error)) from None
    except RuntimeError as error:
        raise RunError(reworded(error)) from None


def warn(message: str) -> None:
    """Blames the line that called into the package. Each run of a loop warns anew."""
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    module = frame.f_globals.get("__name__", "<string>")
    warnings.warn_explicit(message, RunWarning, frame.f_code.co_filename, frame.f_lineno, module)
