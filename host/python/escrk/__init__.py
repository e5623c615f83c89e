"""A fast solver for nonlinear optics and peridynamics, with energy-superconvergent methods.

    result = escrk.run("case.toml")     # or a dict with the same keys
    result.fields["E"]                  # xarray
    result.plot()                       # matplotlib

`Simulation` steps a case by hand. `method` gives a Runge-Kutta method's tableau and analysis, and
names such as `escrk.RK547` are those methods as solvers for `scipy.integrate.solve_ivp`.
"""

from importlib.util import find_spec as _find_spec
from typing import TYPE_CHECKING, Any

if _find_spec("escrk._core") is None:
    raise ImportError(
        f"{__path__[0]} has no extension for this Python; run `pip install .` in escrk's source"
    )

from ._core import version as __version__
from ._errors import InputError, RunError, RunWarning
from ._figures import plot, plot_material
from ._methods import SOLVER_NAMES as _SOLVER_NAMES
from ._methods import Method, Tableau, method, methods
from ._result import Result, load
from ._run import resume, run
from ._simulation import Simulation

__all__ = [
    "InputError",
    "Method",
    "Result",
    "RunError",
    "RunWarning",
    "Simulation",
    "Tableau",
    "__version__",
    "load",
    "method",
    "methods",
    "plot",
    "plot_material",
    "resume",
    "run",
]

if TYPE_CHECKING:
    from scipy.integrate import OdeSolver

    RK547: type[OdeSolver]
    RK427a: type[OdeSolver]
    RK427b: type[OdeSolver]
    RK325: type[OdeSolver]
    RK4: type[OdeSolver]
    SSPRK3: type[OdeSolver]
    RK445: type[OdeSolver]
    RK547_linear: type[OdeSolver]
    RK649: type[OdeSolver]
    RK7411: type[OdeSolver]
    RK325_linear: type[OdeSolver]
    RK427a_linear: type[OdeSolver]
    RK427b_linear: type[OdeSolver]
    RK529a: type[OdeSolver]
    RK529b: type[OdeSolver]
    ICN3: type[OdeSolver]
    ICN4: type[OdeSolver]
    RK10813: type[OdeSolver]
    DOP853: type[OdeSolver]
else:
    # The solvers are made on first use, since SciPy is slow to import.
    def __getattr__(name: str) -> Any:
        if name not in _SOLVER_NAMES:
            raise AttributeError(f"module 'escrk' has no attribute {name!r}")
        return method(_SOLVER_NAMES[name]).solver

    def __dir__() -> list[str]:
        return [*__all__, *_SOLVER_NAMES]
