"""`escrk plot`."""

import argparse
import contextlib
import json
import sys
from pathlib import Path

import h5py

from .. import _paraview
from .._errors import InputError
from . import animation, cases, materials
from .choice import Choice
from .inputs import choose_sheet, open_run


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="escrk plot")
    parser.add_argument("--file", type=Path, action="append", default=[])
    parser.add_argument("--method", type=json.loads, action="append", default=[])
    parser.add_argument("--material", type=json.loads, action="append", default=[])
    parser.add_argument("--structure", type=Path, help="the description of the case in --file")
    parser.add_argument("--output", type=Path)
    parser.add_argument("--kind")
    parser.add_argument("--field")
    parser.add_argument("--time", type=float)
    parser.add_argument("--frequency", type=float)
    parser.add_argument("--at", type=float, action="append")
    parser.add_argument("--force", action="store_true")
    return parser.parse_args()


def draw(options: argparse.Namespace, open_files: contextlib.ExitStack) -> list[Path]:
    """Returns the files that it has written."""
    stem = options.file[0].stem if options.file else "stability"
    output = options.output or Path(stem + ("-structure.png" if options.structure else ".png"))
    suffix = output.suffix.lower()
    choice = Choice(options.field, options.time, options.frequency, options.at)
    if suffix not in (".png", ".svg", ".pdf", ".gif", ".pvd"):
        raise InputError(
            f"{output}: -o takes a .png, .svg, .pdf or .gif file, or .pvd for ParaView"
        )
    if output.exists() and not options.force:
        raise InputError(f"{output}: exists already; --force overwrites it")
    if suffix in (".gif", ".pvd"):
        if len(options.file) != 1 or options.method or not h5py.is_hdf5(options.file[0]):
            raise InputError(f"{output}: only the output of one run makes a {suffix} file")
        run = open_run(options.file[0], open_files)
        if suffix == ".gif":
            animation.save(run, output, options.kind, choice)
            return [output]
        if options.kind or choice != Choice():
            raise InputError(f"{output}: ParaView gets the whole output; choose what to see there")
        return _paraview.save(run.contents, output, options.force)
    if options.structure:
        sheet = cases.sheet(options.structure.read_bytes(), choice)
    elif options.material:
        sheet = materials.sheet(options.material)
    else:
        sheet = choose_sheet(options.file, options.method, open_files, choice)
    sheet.draw(options.kind).savefig(output, dpi=110)
    return [output]


def main() -> int:
    options = parse()
    try:
        with contextlib.ExitStack() as open_files:
            written = draw(options, open_files)
    except (InputError, OSError) as error:
        print(f"escrk: error: {error}", file=sys.stderr)
        return 2
    except KeyError as error:
        print(f"escrk: error: {options.file[0]}: lacks {error}", file=sys.stderr)
        return 2
    print(*written, sep="\n")
    return 0
