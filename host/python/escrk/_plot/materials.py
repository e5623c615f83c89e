"""The refractive index n + ik of materials, beside the data that they were fitted to."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .sheet import Sheet, label, legend, plain

Material = dict[str, Any]
TITLES = {"n": "Refractive index", "k": "Extinction coefficient"}


def index_part(materials: list[Material], part: str, title: str, axes: Axes) -> None:
    positive: list[float] = []
    for i, material in enumerate(materials):
        colour = f"C{i}"
        for source, style, name in (
            ("data", {"linestyle": "", "marker": ".", "color": "0.55"}, "the file"),
            ("curve", {"color": colour}, material["name"] if len(materials) > 1 else "the poles"),
        ):
            values = np.array(material.get(source, {}).get(part, []), dtype=float)
            if values.any():
                microns = 1e6 * np.array(material[source]["wavelength"])
                axes.plot(microns, values, label=plain(name), **style)
                positive += list(values[values > 0])
    axes.set(xlabel=label("vacuum wavelength", "µm"), ylabel=part, title=title)
    if positive and max(positive) > 30 * min(positive):
        axes.set_yscale("log", nonpositive="mask")
    shortest = min(material["range"][0] for material in materials)
    longest = max(material["range"][1] for material in materials)
    if longest > 5 * shortest:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if longest < 1e3 * shortest else (1,))
        )
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    if len(materials) > 4:
        axes.legend(fontsize="small", ncols=3)
    elif len(materials) > 1 or "data" in materials[0]:
        legend(axes)


def absorbs(material: Material) -> bool:
    return any(any(material.get(source, {}).get("k", [])) for source in ("curve", "data"))


def within(material: Material, shortest: float, longest: float) -> Material:
    curve = {key: np.array(values) for key, values in material["curve"].items()}
    kept = (shortest <= curve["wavelength"]) & (curve["wavelength"] <= longest)
    return {
        **material,
        "curve": {key: values[kept] for key, values in curve.items()},
        "range": curve["wavelength"][kept][[0, -1]],
    }


def sheet(materials: list[Material]) -> Sheet:
    if len(materials) == 1:
        parts = "nk" if absorbs(materials[0]) else "n"
        return Sheet(
            materials[0]["name"],
            {part: partial(index_part, materials, part, TITLES[part]) for part in parts},
        )
    metals = [within(material, 0.2e-6, 2e-6) for material in materials if absorbs(material)]
    dielectrics = [material for material in materials if not absorbs(material)]
    return Sheet(
        "Built-in materials",
        {
            "n": partial(index_part, metals, "n", "Metals: refractive index"),
            "k": partial(index_part, metals, "k", "Metals: extinction coefficient"),
            "dielectrics": partial(index_part, dielectrics, "n", "Dielectrics"),
        },
    )
