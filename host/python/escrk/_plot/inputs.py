"""Tells what the files that are to be drawn hold."""

import contextlib
import csv
from pathlib import Path

import h5py

from .. import _contents
from .._errors import InputError
from . import runs, stability, studies
from .choice import Choice
from .output import Output
from .sheet import Sheet


def open_run(path: Path, open_files: contextlib.ExitStack) -> Output:
    file = open_files.enter_context(_contents.open_file(path))
    return Output(_contents.read(file, str(path), h5py.Dataset))


def choose_sheet(
    files: list[Path],
    methods: list[stability.Method],
    open_files: contextlib.ExitStack,
    choice: Choice | None = None,
) -> Sheet:
    choice = choice or Choice()
    rows: list[studies.Row] = []
    for path in files:
        try:
            if h5py.is_hdf5(path):
                if len(files) + len(methods) > 1:
                    raise InputError(f"{path}: a run is drawn on its own")
                return runs.sheet(open_run(path, open_files), choice)
            content = studies.read(path)
            if "polynomial" in content:
                methods.append(content)
            elif content[0]["study"] != (rows or content)[0]["study"]:
                raise InputError(f"{path}: is another kind of study than the files before it")
            else:
                rows += content
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, csv.Error) as error:
            raise InputError(
                f"{path}: is not a run, a study or a method of escrk ({error})"
            ) from error
    choice.allow()
    if rows and methods:
        raise InputError("studies and methods are drawn apart")
    return studies.sheet(rows) if rows else stability.sheet(methods)
