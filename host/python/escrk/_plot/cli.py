"""`escrk plot`."""

import argparse
import contextlib
import json
import sys
from pathlib import Path

import h5py

from .._errors import InputError
from . import animation, materials
from .inputs import choose_sheet, open_run


def animate(options: argparse.Namespace, output: Path) -> None:
    if len(options.file) != 1 or options.method or not h5py.is_hdf5(options.file[0]):
        raise InputError(f"{output}: only the output of one run makes an animation")
    if options.kind not in (None, "fields"):
        raise InputError(f"--kind {options.kind}: an animation shows the fields")
    with contextlib.ExitStack() as open_files:
        animation.save(open_run(options.file[0], open_files), output)


def main() -> int:
    parser = argparse.ArgumentParser(prog="escrk plot")
    parser.add_argument("--file", type=Path, action="append", default=[])
    parser.add_argument("--method", type=json.loads, action="append", default=[])
    parser.add_argument("--material", type=json.loads, action="append", default=[])
    parser.add_argument("--output", type=Path)
    parser.add_argument("--kind")
    parser.add_argument("--force", action="store_true")
    options = parser.parse_args()
    output = options.output or Path(
        (options.file[0].stem if options.file else "stability") + ".png"
    )
    try:
        if output.suffix.lower() not in (".png", ".svg", ".pdf", ".gif"):
            raise InputError(f"{output}: -o takes a .png, .svg, .pdf or .gif file")
        if output.exists() and not options.force:
            raise InputError(f"{output}: exists already; --force overwrites it")
        if output.suffix.lower() == ".gif":
            animate(options, output)
            print(output)
            return 0
        with contextlib.ExitStack() as open_files:
            sheet = (
                materials.sheet(options.material)
                if options.material
                else choose_sheet(options.file, options.method, open_files)
            )
            sheet.draw(options.kind).savefig(output, dpi=110)
    except (InputError, OSError) as error:
        print(f"escrk: error: {error}", file=sys.stderr)
        return 2
    except KeyError as error:
        print(f"escrk: error: {options.file[0]}: lacks {error}", file=sys.stderr)
        return 2
    print(output)
    return 0
