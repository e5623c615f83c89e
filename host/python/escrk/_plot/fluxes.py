"""Flux spectra, and the reflectance and transmittance that follow from them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .output import Output
from .scales import Scale, mark_wavelengths, scale_for
from .sheet import label, legend, plain

WAVES = {1: "forward", -1: "backward"}
FAINTEST_INCIDENT = 1e-4  # of its peak


@dataclass
class Incidence:
    """The flux that light passes on its way to the sample, and whether it goes right or left."""

    name: str
    sense: int


def places(run: Output) -> dict[str, float]:
    return {
        flux["name"]: flux["x"]
        for flux in run.geometry.get("flux", [])
        if "x" in flux and "forward" in run.fluxes.get(flux["name"], {})
    }


def find_incidence(run: Output) -> Incidence | None:
    """A flux after every source and before every layer: the first that has about the most light."""
    layers = run.geometry.get("layer", [])
    if not places(run):
        return None
    found = []
    for sense in WAVES:
        start = max((sense * one["x"] for one in run.geometry.get("source", [])), default=-np.inf)
        faces = [sense * layer[side] for layer in layers for side in ("from", "to")]
        stop = min((face for face in faces if face > start), default=-np.inf if faces else np.inf)
        for name, x in sorted(places(run).items(), key=lambda item: sense * item[1]):
            light = run.fluxes[name][WAVES[sense]][...].mean()
            returned = run.fluxes[name][WAVES[-sense]][...].mean()
            if start < sense * x < stop and light > 0.99 * returned:
                found.append((light, Incidence(name, sense)))
    most = max((light for light, _ in found), default=0)
    return next((incidence for light, incidence in found if light > 0.99 * most), None)


def ascending(flux: Any, *columns: str) -> list[Any]:
    order = np.argsort(flux["frequency"][...])
    return [flux[column][...][order] for column in ("frequency", *columns)]


def frequency_scale(run: Output) -> Scale:
    frequencies = [flux["frequency"] for flux in run.fluxes.values()]
    return scale_for(frequencies[0].units, max(one[...].max() for one in frequencies))


def marker_for(frequency: Any) -> str:
    return "." if len(frequency) < 30 else ""


def finish(axes: Axes, scale: Scale, ylabel: str, title: str) -> None:
    axes.margins(x=0.01)
    axes.set(xlabel=scale.label("frequency"), ylabel=ylabel, title=title)
    mark_wavelengths(axes, scale)
    legend(axes)


def styles_of(flux: Any) -> dict[str, str]:
    """Only in one dimension are the two waves told apart."""
    return {"forward": "-", "backward": "--"} if "forward" in flux else {"net": "-"}


def spectra(run: Output, axes: Axes) -> None:
    scale = frequency_scale(run)
    # A power of ten goes into the units, since above the axis it would lie among the wavelengths.
    largest = max(
        np.abs(flux[wave][...]).max() for flux in run.fluxes.values() for wave in styles_of(flux)
    )
    exponent = 3 * math.floor(math.log10(largest * scale.size) / 3) if largest > 0 else 0
    for i, (name, flux) in enumerate(run.fluxes.items()):
        for wave, style in styles_of(flux).items():
            frequency, density = ascending(flux, wave)
            axes.plot(
                scale(frequency),
                density * scale.size / 10.0**exponent,
                marker_for(frequency) + style,
                color=f"C{i}",
                linewidth=1.1,
                label=plain(f"{name}, {wave}"),
            )
    units = next(iter(run.fluxes.values()))["net"].units.replace("Hz", scale.units)
    if exponent != 0:
        units = f"1e{exponent}" + ("" if units == "1" else f" {units}")
    name = "spectral energy" if run.has_planes else "spectral fluence"
    finish(axes, scale, label(name, units), "Flux spectra")


def cross_sections(run: Output, axes: Axes) -> None:
    """The area of the incident plane wave that carries each flux; in two dimensions, the width."""
    scale, domain = frequency_scale(run), np.array(run.geometry["domain"])
    length = scale_for("m" if run.time.units == "s" else "1", np.ptp(domain, axis=1).max())
    power = len(domain) - 1
    for name, flux in run.fluxes.items():
        frequency, net, incident = ascending(flux, "net", "incident")
        area = net / reliable(incident) / length.size**power
        axes.plot(scale(frequency), area, marker_for(frequency) + "-", label=plain(name))
    units = length.units + "²" * (power == 2 and length.units != "1")
    finish(axes, scale, label("net flux / incident fluence", units), "Cross-sections")


def reliable(incident: Any) -> Any:
    return np.where(incident > FAINTEST_INCIDENT * incident.max(), incident, np.nan)


def reflectance(run: Output, incidence: Incidence, axes: Axes) -> None:
    sense = incidence.sense
    frequency, incident, reflected = ascending(
        run.fluxes[incidence.name], WAVES[sense], WAVES[-sense]
    )
    incident = reliable(incident)
    x = places(run)
    curves = {f"R ({incidence.name})": reflected / incident}
    for name in sorted(x, key=lambda name: sense * x[name]):
        own_frequency, net = ascending(run.fluxes[name], "net")
        if sense * x[name] > sense * x[incidence.name] and np.array_equal(own_frequency, frequency):
            curves[f"T ({name})"] = sense * net / incident
    shares = list(curves.values())
    if len(shares) > 1 and np.nanmax(np.abs(rest := 1 - shares[0] - shares[-1])) > 1e-3:
        curves["1 - R - T"] = rest
    scale = frequency_scale(run)
    for name, share in curves.items():
        axes.plot(scale(frequency), share, marker_for(frequency) + "-", label=plain(name))
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, -0.03), max(high, 1.03))
    finish(axes, scale, "share of the incident light", "Reflectance and transmittance")
