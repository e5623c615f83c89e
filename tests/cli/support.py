"""Runs the built program as a user would."""

import json
import os
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ESCRK_BUILD", SOURCE / "build")).resolve()
ESCRK = BUILD / "bin" / "escrk"
EMULATED = BUILD / "bin" / "escrk_emulated"
EXAMPLES = SOURCE / "examples"
IS_SANITIZED = "ESCRK_SANITIZE:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text()

# Every Maxwell feature, with a layer, a source and probes at the middle, where two ranks meet.
OPTICS = """
problem = "maxwell"
units = "natural"
grid = { domain = [-10, 10], cells = 1003, boundary = "absorbing" }
medium = { epsilon = "1.2 + 0.1*sin(x)", chi3 = 0.001 }
layer = [{ from = 0.003, to = 3.3, mu = 1.2, poles = [{ strength = 0.5, frequency = 3, damping = 0.1 }] }]
source = [{ x = 0.011, current = "exp(-(t - 3)^2) * sin(5*t)" }]
probe = [{ name = "cut", x = 0 }, { name = "third", x = -4.21 }, { name = "end", x = 10 }]
initial.E = "exp(-(x + 3)^2) * sin(5*x)"
time = { end = 8, steps = 400 }
output.snapshots = 5
"""

# A flux where two ranks meet, for OPTICS.
FLUX = ("--set", "flux=[{name='cut', x=0, frequencies={from=0.2, to=1.4, count=7}}]")

# A slab of index 3 between two fluxes. It rings down long before the end.
SLAB = """
problem = "maxwell"
units = "natural"
grid = { domain = [-3, 3], cells = 600, boundary = "absorbing" }
layer = [{ from = 0.003, to = 0.703, epsilon = 9 }]
source = [{ x = -2.5, current = "exp(-((t - 3)/0.5)^2) * sin(2*pi*(t - 3))" }]
probe = [{ name = "p", x = 1 }]
flux = [{ name = "front", x = -1.2, frequencies = { from = 0.5, to = 1.5, count = 21 } },
        { name = "behind", x = 2, frequencies = { from = 0.5, to = 1.5, count = 21 } }]
time = { end = 120, dt = 0.01, until_decayed = 1e-10 }
"""

# A moving window, which meets every kind of term, a source, a probe and a flux on its way.
WINDOW = """
problem = "maxwell"
units = "natural"
grid = { domain = [-12, 8], cells = 800, boundary = "absorbing" }
window = { speed = 0.67, start = 1 }
medium = { epsilon = 2.25, chi3 = 0.001 }
initial = { E = "exp(-x^2) * sin(6*x)", direction = "right" }
source = [{ x = 20.01, direction = "right", current = "exp(-(t - 32)^2) * sin(4*t)" }]
probe = [{ name = "ahead", x = 26.003 }]
flux = [{ name = "ahead", x = 25, frequencies = { from = 0.4, to = 0.9, count = 6 } }]
time = { end = 64, dt = 0.015625 }

[[layer]]
from = 14.003
to = 17.3
epsilon = 1.9
mu = 1.05
chi2 = 0.005
poles = [{ strength = 0.3, frequency = 4, damping = 0.5 }]
debye = [{ strength = 0.05, time = 0.3 }]

[[layer]]
from = 30
to = 1000
conductivity = 0.002
raman = { fraction = 0.3, frequency = 0.1, damping = 0.02 }
"""

# Long enough to interrupt.
LONG_CELLS, LONG_STEPS = (3000, 2000) if IS_SANITIZED else (20000, 8000)
LONG = (
    "--set",
    f"grid.cells={LONG_CELLS}",
    "--set",
    f"time.steps={LONG_STEPS}",
    "--set",
    "output.snapshots=41",
)


def write_case(text=OPTICS, name="case.toml"):
    Path(name).write_text(text)
    return name


def command(*arguments, program=ESCRK, launcher=()):
    return [str(word) for word in (*launcher, program, *arguments)]


def escrk(*arguments, status=0, program=ESCRK, launcher=(), **options):
    words = command(*arguments, program=program, launcher=launcher)
    result = subprocess.run(
        words, capture_output=True, text=True, timeout=600, check=False, **options
    )
    assert status is None or result.returncode == status, result.stderr
    return result


def report(*arguments, **options):
    return json.loads(escrk(*arguments, "--json", **options).stdout)


def start(*arguments, **options):
    return subprocess.Popen(
        command(*arguments, **options), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )


def settings(**values):
    """settings(grid__cells=5) is --set grid.cells=5."""
    return [
        word
        for key, value in values.items()
        for word in ("--set", f"{key.replace('__', '.')}={value}")
    ]


def wait_until(condition, process):
    while not condition():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.0005)


def snapshots_in(path):
    if not Path(path).exists():
        return 0
    with h5py.File(path) as file:
        return len(file["t"])


def contents(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(
            lambda name, item: found.update({name: item[...]})
            if isinstance(item, h5py.Dataset)
            else None
        )
    return found


def assert_same_bits(path, other):
    ours, theirs = contents(path), contents(other)
    assert ours.keys() == theirs.keys()
    for name, values in ours.items():
        assert np.isfinite(values).all(), name
        assert (
            values.shape == theirs[name].shape and values.tobytes() == theirs[name].tobytes()
        ), name


def assert_close(path, other, tolerance=1e-12):
    theirs = contents(other)
    for name, values in contents(path).items():
        np.testing.assert_allclose(values, theirs[name], rtol=0, atol=tolerance, err_msg=name)
