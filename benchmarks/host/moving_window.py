"""What a moving window gains on a 5 fs pulse through 1 mm of fused silica.

Usage: moving_window.py PATH/TO/escrk
"""

import json
import re
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "moving-window.toml"
C = 299792458.0
LENGTH = 1e-3
CELLS_PER_METRE = 24e6  # just enough for an error under 1%
WINDOW = (-15e-6, 7e-6)
WHOLE = (-5e-6, LENGTH + 25e-6)
SELLMEIER = ((0.6961663, 0.0684043e-6), (0.4079426, 0.1162414e-6), (0.8974794, 9.896161e-6))


@dataclass
class Run:
    seconds: float  # of all steps, even if only some were taken
    share: float  # of the steps that were
    error: float


def error_of(t: NDArray[np.float64], trace: NDArray[np.float64]) -> float:
    """Against the example's pulse, carried to the probe by Fresnel's and Sellmeier's formulas."""
    s = 2 * np.sqrt(np.log(2)) * (t - 20e-15) / 5e-15
    spectrum = np.fft.rfft(2e9 * np.exp(-s * s / 2) * np.cos(2 * np.pi * C / 8e-7 * (t - 20e-15)))
    f = np.fft.rfftfreq(len(t), t[1])
    lit = (f > 6e13) & (f < 9e14)
    n = np.sqrt(1 + sum(b / (1 - (resonance * f[lit] / C) ** 2) for b, resonance in SELLMEIER))
    spectrum[~lit] = 0
    spectrum[lit] *= 2 / (1 + n) * np.exp(-2j * np.pi * f[lit] / C * (2e-6 + n * LENGTH))
    expected = np.fft.irfft(spectrum, len(t))
    return float(np.linalg.norm(trace - expected) / np.linalg.norm(expected))


def run(program: Path, moves: bool) -> Run:
    """The whole domain is stopped after five seconds. All its steps cost the same."""
    left, right = WINDOW if moves else WHOLE
    text = EXAMPLE.read_text()
    if not moves:
        text = re.sub(r"\[window\].*?\n\n", "", text, flags=re.S)
    command = [
        str(program),
        "run",
        "case.toml",
        "--backend",
        "cpu",
        "--threads",
        "1",
        "--json",
        "-q",
    ]
    for setting in (
        f"constants.length={LENGTH}",
        f"grid.domain=[{left}, {right}]",
        f"grid.cells={round((right - left) * CELLS_PER_METRE)}",
        "grid.absorber=0",
    ):
        command += ["--set", setting]
    if not moves:
        command += ["--max-seconds", "5"]
    with tempfile.TemporaryDirectory(dir=".") as folder:
        Path(folder, "case.toml").write_text(text)
        result = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=moves)
        report = json.loads(result.stdout)
        with h5py.File(Path(folder, "case.h5")) as file:
            probe = file["probes/deep"]
            error = error_of(probe["t"][:], probe["E"][:]) if moves else np.nan
    share = report["steps_taken"] / report["steps"]
    return Run(report["seconds_stepping"] / share, share, error)


def main() -> None:
    program = Path(sys.argv[1]).resolve()
    pairs = [(run(program, True), run(program, False)) for _ in range(7)]
    gains = [whole.seconds / window.seconds for window, whole in pairs]
    window, whole = pairs[0]
    print(f"In the window: {window.seconds:.1f} s, with an error of {window.error:.1e}")
    print(f"The whole domain: {whole.seconds:.0f} s, from {100 * whole.share:.0f}% of its steps")
    print(f"The gain: {statistics.median(gains):.1f} ({min(gains):.1f} to {max(gains):.1f})")


if __name__ == "__main__":
    main()
