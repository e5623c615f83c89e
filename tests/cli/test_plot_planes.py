"""Pictures of cases and of runs in two and three dimensions, and their files for ParaView.

The fields are formulas without any symmetry, so that a swapped or mirrored axis shows.
"""

import contextlib
import importlib
import json
import runpy
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from PIL import Image
from support import BUILD, EXAMPLES, SLAB, escrk, write_case

runpy.run_path(BUILD / "share/escrk/plot.py")["register_package"]()
inputs, choices, paraview, volumes = (
    importlib.import_module(f"escrk.{name}")
    for name in ("_plot.inputs", "_plot.choice", "_paraview", "_volumes")
)
InputError = inputs.InputError

# Cubics, which interpolation must give exactly.
FORMULAS = {
    "Ex": "1 + x*y*y + 0.3*z",
    "Ey": "0.5*x*x*x - y + z*z",
    "Ez": "4 + x - 2*y + x*y*z",
    "Hx": "x + 2*y",
    "Hy": "y*z + x",
    "Hz": "z - x*x",
}
BOX = f"""
problem = "maxwell"
units = "natural"
grid = {{ domain = [[0, 2], [-1, 0.5], [1, 2]], cells = [16, 12, 10] }}
initial = {{ {", ".join(f'{name} = "{formula}"' for name, formula in FORMULAS.items())} }}
time = {{ end = 0.04, steps = 2 }}
output.snapshots = 3
"""
# Ez = cos(2 pi (x - t)) over two periods. Its transform at f = 1 is exp(2 pi i x).
WAVE = """
problem = "maxwell"
units = "natural"
grid = { domain = [[0, 1], [0, 0.5]], cells = [40, 8] }
initial = { Ez = "cos(2*pi*x)", Hy = "-cos(2*pi*x)" }
dft = [{ name = "d", frequencies = [1.5, 1, 0.5] }]
time = { end = 2, steps = 160 }
output.snapshots = 9
"""


def exact(name, x, y, z):
    return eval(FORMULAS[name], {"x": x, "y": y, "z": z}) + 0 * (x + y + z)


def run(text, *changes):
    escrk("run", write_case(text), "--threads", 1, *(w for c in changes for w in ("--set", c)))


def draw(kind, **choice):
    with contextlib.ExitStack() as files:
        sheet = inputs.choose_sheet([Path("case.h5")], [], files, choices.Choice(**choice))
        return sheet.draw(kind)


def pixels(axes):
    """The coordinates across and up of the first image's values, and those."""
    image = axes.images[0]
    values, (left, right, bottom, top) = image.get_array(), image.get_extent()
    assert image.origin == "lower"
    across = np.linspace(left, right, 2 * values.shape[1] + 1)[1::2]
    up = np.linspace(bottom, top, 2 * values.shape[0] + 1)[1::2]
    return *np.meshgrid(across, up), values


def read_image(path):
    """By VTK's description of its format: the coordinates, and arrays as [x][y][z][component]."""
    head, _, data = Path(path).read_bytes().partition(b'<AppendedData encoding="raw">\n_')
    image = ElementTree.fromstring(head + b"</VTKFile>").find("ImageData")
    origin, spacing, extent = (
        np.array(image.get(key).split(), float) for key in ("Origin", "Spacing", "WholeExtent")
    )
    shape = extent[1::2].astype(int) + 1
    arrays = {}
    for array in image.find("Piece/PointData"):
        start = int(array.get("offset")) + 8
        size = int.from_bytes(data[start - 8 : start], "little")
        values = np.frombuffer(data[start : start + size], array.get("type").lower())
        values = values.reshape(*shape[::-1], int(array.get("NumberOfComponents")))
        arrays[array.get("Name")] = values.transpose(2, 1, 0, 3)
    axes = (
        a + step * np.arange(count) for a, step, count in zip(origin, spacing, shape, strict=True)
    )
    return np.meshgrid(*axes, indexing="ij"), arrays


def read_series(path):
    sets = ElementTree.parse(path).iter("DataSet")
    return {float(one.get("timestep")): Path(path).parent / one.get("file") for one in sets}


@pytest.mark.parametrize(
    "changes", [(), ("output.stride=[2,1,2]", "output.crop=[[0.2,1.9],[-0.9,0.5],[1,2]]")]
)
def test_three_slices_pass_through_the_point(changes, monkeypatch):
    run(BOX, *changes)
    monkeypatch.setattr(volumes, "PIECE_VALUES", 500)
    at = (0.53, -0.21, 1.68)
    for field, expected in {
        None: lambda *p: exact("Ez", *p),
        "Hy": lambda *p: exact("Hy", *p),
        "H": lambda *p: np.sqrt(sum(exact("H" + axis, *p) ** 2 for axis in "xyz")),
        "intensity": lambda *p: sum(exact("E" + axis, *p) ** 2 for axis in "xyz"),
    }.items():
        figure = draw("fields", field=field, time=0, at=at)
        scales = set()
        for axes, plane in zip(figure.axes, ("xy", "xz", "yz"), strict=False):
            assert axes.get_xlabel() + axes.get_ylabel() == plane
            *place, values = pixels(axes)
            point = dict(zip("xyz", at, strict=True)) | dict(zip(plane, place, strict=True))
            assert np.abs(values - expected(*point.values())).max() < 1e-11
            low, high = axes.images[0].get_clim()
            assert low == (0 if field in ("H", "intensity") else -high) and high >= values.max()
            scales |= set(np.round(np.diff(axes.transData.transform([(0, 0), (1, 1)]).T)[:, 0], 6))
        assert len(scales) == 1


def test_a_cut_is_drawn_as_a_plane_or_a_line():
    run(BOX, "output.plane={y=-0.3}", "output.components=['Ex','Ez']")
    axes, bar = draw("fields", field="E", time=0).axes
    x, z, values = pixels(axes)
    assert np.abs(values - np.hypot(exact("Ex", x, -0.3, z), exact("Ez", x, -0.3, z))).max() < 1e-11
    assert (axes.get_ylabel(), bar.get_ylabel()) == ("z", "|Ex, Ez|")

    Path("case.h5").unlink()
    run(BOX, "output.plane={x=1.1,y=-0.3}")
    z, values = draw("fields", field="Ey", time=0).axes[0].lines[0].get_data()
    assert values == pytest.approx(exact("Ey", 1.1, -0.3, z)) and len(z) == 10


def test_a_choice_that_cannot_be_met_is_refused():
    run(WAVE)
    for choice, words in [
        ({"time": 200}, "has 0 to 2"),
        ({"frequency": 3}, "has 0.5 to 1.5"),
        ({"field": "Hz"}, "has Ez, Hx, Hy"),
        ({"at": (0, 0, 0)}, "three dimensions"),
    ]:
        with pytest.raises(InputError, match=words):
            draw(None, **choice)
    Path("case.h5").unlink()
    run(BOX)
    assert "z = 0 is not within 1 to 2" in escrk("plot", "case.h5", "--at=1,0,0", status=2).stderr
    assert "--set is for" in escrk("plot", "case.h5", "--set", "a=1", status=2).stderr
    assert "only maxwell" in escrk("plot", EXAMPLES / "kdv.toml", status=2).stderr
    assert "grid.cells" in escrk("plot", "case.toml", "--set", "grid.cells=3", status=2).stderr
    assert not list(Path().glob("*.png"))


def test_a_travelling_wave_at_a_time_and_at_its_frequency():
    run(WAVE)
    x, _, values = pixels(draw("fields", time=0.27).axes[0])
    assert np.abs(values - np.cos(2 * np.pi * (x - 0.25))).max() < 1e-4
    x, _, values = pixels(draw("dft:d:real").axes[0])
    assert np.abs(values - np.cos(2 * np.pi * x)).max() < 0.02
    assert np.abs(pixels(draw("dft:d").axes[0])[2] - 1).max() < 0.02

    planes = importlib.import_module("escrk._plot.planes")
    with contextlib.ExitStack() as files:
        output = inputs.open_run(Path("case.h5"), files)
        display, frames = planes.film(output, "dft:d", choices.Choice(), 200)
        (quarter,) = display.values(frames[len(frames) // 4]())
    assert np.abs(quarter - np.cos(2 * np.pi * (x.T - 0.25))).max() < 0.02

    escrk("plot", "case.h5", "-o", "case.gif")
    with Image.open("case.gif") as animation:
        assert animation.n_frames == 9
        first = np.array(animation.convert("RGB"), int)
        animation.seek(2)  # half a period later, red and blue have changed places
        later = np.array(animation.convert("RGB"), int)
    redness = [one[..., 0] - one[..., 2] for one in (first, later)]
    assert np.corrcoef(*(one.ravel() for one in redness))[0, 1] < -0.8


def test_an_output_keeps_its_structure_for_thousands_of_objects():
    rods = "".join(
        f"[[object]]\nshape='cylinder'\ncenter=[{i % 60 + 0.5}e-6, {i // 60 + 0.5}e-6]\nradius=0.45e-6\nepsilon=4\n"
        for i in range(3000)
    )
    run(
        f"""problem = "maxwell"
        grid = {{ domain = [[0, 80e-6], [0, 50e-6]], cells = [640, 400] }}
        time = {{ end = 1e-17, steps = 1 }}
        output.snapshots = 0
        {rods}"""
    )
    with h5py.File("case.h5") as file:
        assert len(json.loads(file.attrs["geometry"])["object"]) == 3000
        n, x = file["structure/n"][...], file["structure/x_map"][...]
    assert n.size <= 2**16 and (n[x > 60.5e-6] == 1).all()
    assert (n - 1).mean() * 80 * 50 == pytest.approx(3000 * np.pi * 0.45**2, rel=0.03)
    axes = draw(None).axes[0]
    outlines = axes.collections[0].get_paths()
    assert axes.get_xlabel() == "x [µm]" and len(outlines) == 3000
    assert np.hypot(*(outlines[61].vertices - 1.5).T) == pytest.approx(0.45)


def test_a_slice_cuts_each_shape_where_it_lies():
    objects = """object = [
    { shape = "sphere", center = [1, 0, 1.2], radius = 0.5, epsilon = 2 },
    { shape = "cylinder", axis = "y", center = [0.3, -0.5, 1.9], radius = 0.5, height = 0.2, epsilon = 2 },
    { shape = "box", from = [1.5, -0.9, 1.6], to = [1.9, -0.5, 1.8], epsilon = 2 }]"""
    run(BOX + objects)
    flat, upright, _, _ = draw("structure", at=(1, -0.55, 1.5)).axes

    def bounds(axes):
        return np.array([path.get_extents().extents for path in axes.collections[0].get_paths()])

    assert bounds(flat) == pytest.approx(np.array([[0.6, -0.4, 1.4, 0.4], [0, -0.6, 0.6, -0.4]]))
    assert bounds(upright) == pytest.approx(np.array([[-0.2, 1.4, 0.8, 2.4], [1.5, 1.6, 1.9, 1.8]]))


@pytest.mark.parametrize("text", [SLAB, BOX], ids=["line", "box"])
def test_a_case_is_drawn_without_a_run(text):
    assert escrk("plot", write_case(text)).stdout == "case-structure.png\n"
    assert sorted(path.name for path in Path().iterdir()) == ["case-structure.png", "case.toml"]


def test_paraview_gets_vectors_at_their_places(monkeypatch):
    run(BOX, "medium.epsilon='2 + x + y*z/2'")
    printed = escrk("plot", "case.h5", "-o", "a&b.pvd").stdout
    assert printed.split() == ["a&b.pvd", "a&b-vtk/structure.vti"]
    series = read_series("a&b.pvd")
    assert list(series) == [0, 0.02, 0.04]
    place, arrays = read_image(series[0])
    assert [one.min() for one in place] == pytest.approx([0.0625, -0.9375, 1.05])
    for name in FORMULAS:
        found = arrays[name[0]][..., "xyz".index(name[1])]
        assert found == pytest.approx(exact(name, *place), abs=1e-11)
    (x, y, z), arrays = read_image("a&b-vtk/structure.vti")
    assert arrays["n"][..., 0] == pytest.approx(np.sqrt(2 + x + y * z / 2), abs=1e-3)

    monkeypatch.setattr(volumes, "PIECE_VALUES", 100)
    with contextlib.ExitStack() as files:
        contents = inputs.open_run(Path("case.h5"), files).contents
        paraview.save(contents, Path("pieces.pvd"), force=False)
        Path("pieces.pvd").unlink()
        with pytest.raises(InputError, match="pieces-vtk: exists"):
            paraview.save(contents, Path("pieces.pvd"), force=False)
    assert Path("pieces-vtk/fields-0002.vti").read_bytes() == series[0.04].read_bytes()


def test_paraview_gets_a_transform_and_one_component():
    run(WAVE, "output.components=['Hy']", "precision='single'")
    escrk("plot", "case.h5", "-o", "case.pvd")
    _, arrays = read_image(read_series("case.pvd")[0.25])
    with h5py.File("case.h5") as file:
        assert list(arrays) == ["Hy"] and np.array_equal(arrays["Hy"][..., 0, 0], file["Hy"][1])
    spectrum = read_series("case-vtk/dft-d.pvd")
    assert list(spectrum) == [0.5, 1, 1.5]
    (x, _, _), arrays = read_image(spectrum[1])
    field = arrays["E_real"] + 1j * arrays["E_imag"]
    assert not field[..., :2].any() and np.abs(field[..., 2] - np.exp(2j * np.pi * x)).max() < 0.02


def test_an_unfinished_run_gives_what_it_has():
    changes = ("--set", "time={end=2e4, steps=1600000}", "--max-seconds", 0.3, "--threads", 1)
    escrk("run", write_case(WAVE), *changes, status=142)
    escrk("plot", "case.h5", "-o", "case.pvd")
    assert list(read_series("case.pvd")) == [0]
    assert "unfinished" in draw(None).texts[-1].get_text()


def test_an_extended_run_keeps_its_structure():
    run(WAVE, "layer=[{from=0.25, to=0.5, epsilon=4}]")
    escrk("resume", "case.h5", "--end", 3)
    x, _, n = pixels(draw("structure").axes[0])
    assert np.array_equal(n, np.where((x > 0.25) & (x < 0.5), 2, 1))


def test_a_plane_wave_in_vacuum_has_the_width_of_its_flux_as_a_cross_section():
    run(
        """problem = "maxwell"
        grid = { domain = [[0, 2e-6], [0, 1e-6]], cells = [40, 8], boundary = ["absorbing", "periodic"] }
        source = [{ x = 0.4e-6, direction = "+x", pulse = { wavelength = 1e-6, duration = 6e-15, amplitude = 1 } }]
        flux = [{ name = "f", from = [1.5e-6, 0.1e-6], to = [1.5e-6, 0.8e-6], frequencies = [2.8e14, 3e14] }]
        time.end = 70e-15"""
    )
    axes = draw("cross-section").axes[0]
    assert axes.get_ylabel().endswith("[µm]")
    assert axes.lines[0].get_ydata() == pytest.approx(0.7, rel=0.01)


def test_a_beam_is_drawn_from_its_sheet_to_its_waist():
    run(
        """problem = "maxwell"
        units = "natural"
        grid = { domain = [[0, 6], [-8, 8]], cells = [60, 160], boundary = "absorbing" }
        source = [{ x = 1, direction = [4, 3], focus = [5, 2], waist = 1.5, pulse = { wavelength = 1, duration = 6, amplitude = 1 } }]
        time.end = 0.1"""
    )
    _, axis, waist = (line.get_xydata() for line in draw("structure").axes[0].lines)
    assert axis == pytest.approx(np.array([[1, -1], [5, 2]]))
    assert waist == pytest.approx(np.array([[5.9, 0.8], [4.1, 3.2]]))
