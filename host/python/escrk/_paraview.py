"""An output as VTK images, which ParaView opens.

VTK wants x to vary fastest and all components of a vector at one point, and an output has neither.
So the values are copied, and not merely described as in an XDMF file.
"""

import json
import math
import os
import re
from collections.abc import Iterable
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from . import _volumes
from ._contents import Contents
from ._errors import InputError
from ._volumes import Volume

HEAD = '<?xml version="1.0"?>\n<VTKFile type="{}" version="1.0" byte_order="LittleEndian"'
TAIL = b"\n</AppendedData>\n</VTKFile>\n"
OWN_FILES = r"(fields|dft-.*)-\d+\.vti|structure\.vti|dft-.*\.pvd"


def arrays_of(volumes: dict[str, Volume], stepped: list[str]) -> dict[str, list[str | None]]:
    """A vector where all its components are known, with None for those that stay zero."""
    arrays: dict[str, list[str | None]] = {name: [name] for name in volumes}
    for vector in "EH":
        names = [vector + axis for axis in "xyz"]
        stored = [name for name in names if name in volumes]
        if stored and stored == [name for name in names if name in stepped]:
            arrays = {name: parts for name, parts in arrays.items() if name not in stored}
            arrays[vector] = [name if name in stored else None for name in names]
    return arrays


def write_image(
    path: Path, volumes: dict[str, Volume], stepped: list[str], time: float | None = None
) -> None:
    first = next(iter(volumes.values()))
    points = _volumes.shared_points(list(volumes.values()))
    axes = [*points, np.zeros(1)][:3]
    dtype = np.dtype(first.parts[0].values.dtype).newbyteorder("<")
    parts = {"_real": np.real, "_imag": np.imag} if len(first.parts) == 2 else {"": np.real}
    arrays = arrays_of(volumes, stepped)

    extent = " ".join(f"0 {len(axis) - 1}" for axis in axes)
    origin = " ".join(repr(float(axis[0])) for axis in axes)
    steps = [float(np.ptp(axis)) / max(len(axis) - 1, 1) for axis in axes]
    spacing = " ".join(repr(step or max(steps) or 1.0) for step in steps)
    lines = [
        HEAD.format("ImageData") + ' header_type="UInt64">',
        f'<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">',
    ]
    if time is not None:
        lines.append(
            '<FieldData><DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" '
            f'format="ascii">{time!r}</DataArray></FieldData>'
        )
    lines.append(f'<Piece Extent="{extent}"><PointData>')
    count = math.prod(map(len, axes))
    offsets, end = {}, 0
    for name, components in arrays.items():
        for suffix in parts:
            lines.append(
                f'<DataArray type="Float{8 * dtype.itemsize}" Name="{name}{suffix}" '
                f'NumberOfComponents="{len(components)}" format="appended" offset="{end}"/>'
            )
            offsets[name, suffix] = end
            end += 8 + count * len(components) * dtype.itemsize
    lines += ["</PointData></Piece>", "</ImageData>", '<AppendedData encoding="raw">', "_"]
    head = "\n".join(lines).encode()

    with path.open("w+b") as file:
        # A full disk is then an error here, and not a signal on a write to the mapping.
        os.posix_fallocate(file.fileno(), 0, len(head) + end)
        file.write(head)
        file.seek(len(head) + end)
        file.write(TAIL)
        file.flush()
        data = np.memmap(file, np.uint8, "r+", len(head), end)
        rows = max(8, _volumes.PIECE_VALUES * len(axes[0]) // count)
        for name, components in arrays.items():
            size = count * len(components) * dtype.itemsize
            images = {}
            for suffix in parts:
                start = offsets[name, suffix] + 8
                data[start - 8 : start].view("<u8")[0] = size
                image = data[start : start + size].view(dtype)
                images[suffix] = image.reshape(*map(len, points[::-1]), len(components)).T
            for i, component in enumerate(components):
                for x in range(0, len(axes[0]), rows) if component else ():
                    values = volumes[str(component)].at([points[0][x : x + rows], *points[1:]])
                    for suffix, part in parts.items():
                        images[suffix][i, x : x + rows] = part(values)


def write_series(
    path: Path, stem: Path, frames: Iterable[tuple[float, dict[str, Volume]]], stepped: list[str]
) -> None:
    """An image for each time, and at `path` their list."""
    lines = [HEAD.format("Collection") + ">", "<Collection>"]
    for i, (time, volumes) in enumerate(frames):
        image = stem.with_name(f"{stem.name}-{i:04}.vti")
        write_image(image, volumes, stepped, time)
        name = quoteattr(os.path.relpath(image, path.parent))
        lines.append(f'<DataSet timestep="{time!r}" file={name}/>')
    path.write_text("\n".join([*lines, "</Collection>", "</VTKFile>\n"]), encoding="utf-8")


def save(contents: Contents, path: Path, force: bool) -> list[Path]:
    """Returns the files to open."""
    stepped = json.loads(contents.attributes.get("geometry", "{}")).get("components")
    if stepped is None:
        raise InputError(f"{contents.name}: only runs in two or three dimensions go to ParaView")
    if path.suffix.lower() != ".pvd":
        raise InputError(f"{path}: a file for ParaView ends in .pvd")
    rows, transforms = _volumes.snapshot_count(contents), _volumes.transform_names(contents)
    maps = _volumes.index_maps(contents)
    if not (rows or transforms or maps):
        raise InputError(f"{contents.name}: holds no fields")
    folder = path.with_name(path.stem + "-vtk")
    for taken in (one for one in (path, folder) if one.exists() and not force):
        raise InputError(f"{taken}: exists already; --force overwrites it")
    folder.mkdir(exist_ok=True)
    path.unlink(missing_ok=True)
    for stale in (one for one in folder.iterdir() if re.fullmatch(OWN_FILES, one.name)):
        stale.unlink()

    written = []
    if rows:
        snapshots = ((float(contents["t"][i]), _volumes.snapshot(contents, i)) for i in range(rows))
        write_series(path, folder / "fields", snapshots, stepped)
        written.append(path)
    for name in transforms:
        frequencies = contents[f"dft/{name}/frequency"][...]
        spectrum = (
            (float(frequencies[i]), _volumes.transform(contents, name, int(i)))
            for i in np.argsort(frequencies)
        )
        written.append(folder / f"dft-{name}.pvd")
        write_series(written[-1], folder / f"dft-{name}", spectrum, stepped)
    if maps:
        written.append(folder / "structure.vti")
        write_image(written[-1], maps, stepped)
    return written
