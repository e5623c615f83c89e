"""The Runge-Kutta methods and their analysis."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _core
from ._case import TomlWriter
from ._errors import InputError, as_own_errors

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from numpy.typing import NDArray
    from scipy.integrate import OdeSolver

# The attributes of the package. RK(5,4,7), for linear problems, is not RK547.
SOLVER_NAMES = {
    name: name
    for name in ("RK547", "RK427a", "RK427b", "RK325", "RK4", "SSPRK3", "RK10813", "DOP853")
} | {
    "RK445": "RK(4,4,5)",
    "RK547_linear": "RK(5,4,7)",
    "RK649": "RK(6,4,9)",
    "RK7411": "RK(7,4,11)",
    "RK325_linear": "RK(3,2,5)",
    "RK427a_linear": "RK(4,2,7)-a",
    "RK427b_linear": "RK(4,2,7)-b",
    "RK529a": "RK(5,2,9)-a",
    "RK529b": "RK(5,2,9)-b",
    "ICN3": "ICN(3)",
    "ICN4": "ICN(4)",
}


class Tableau(NamedTuple):
    """Butcher's tableau. `a` is square, and zero from its diagonal up."""

    a: NDArray[np.float64]
    b: NDArray[np.float64]
    c: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Method:
    """A method, with what it does to u' = L u where L conserves the energy |u|^2.

    The attributes are the keys of `escrk methods NAME --json`. Stormer-Verlet has no tableau, and
    None for what follows from one. A Method may stand for its name in a case.

    Attributes:
        order: `linear_order` if the method is `linear_only`, and otherwise `nonlinear_order`.
        energy_order: The order of the energy's error, on linear problems.
        stability_limit: The energy never grows while h|L| is at most this. It is 0 if the energy
            grows at every small step.
        polynomial: The a_k: a step multiplies u by the sum of a_k (hL)^k.
        energy_coefficients: The b_k: a step takes |u|^2 to the sum of b_k |(hL)^k u|^2.
        leading_index: The first m > 0 whose b_m is not zero.
        energy_bound_constant: |b_m|. Up to time T the energy's relative change is at most
            |b_m| T |L|^(2m) h^(2m - 1), to leading order.
    """

    name: str
    purpose: str = field(repr=False)
    stages: int
    order: int
    linear_order: int = field(repr=False)
    nonlinear_order: int = field(repr=False)
    linear_only: bool
    energy_order: int
    stability_limit: float
    polynomial: NDArray[np.float64] = field(repr=False)
    _in_case: str = field(repr=False)
    tableau: Tableau | None = field(default=None, repr=False)
    strongly_stable: bool | None = field(default=None, repr=False)
    energy_coefficients: NDArray[np.float64] | None = field(default=None, repr=False)
    leading_index: int | None = field(default=None, repr=False)
    energy_bound_constant: float | None = field(default=None, repr=False)

    @property
    def solver(self) -> type[OdeSolver]:
        """The class to pass as `method` to `scipy.integrate.solve_ivp`, with `first_step`."""
        from ._ode_solver import solver_class

        if self.tableau is None:
            raise InputError(f"{self.name} is not a Runge-Kutta method, and so has no solver")
        return solver_class(self)

    def plot(self, kind: str | None = None, *, figure: Figure | None = None) -> Figure:
        """Draws its stability "region", and its change of "energy" in a step."""
        from ._figures import plot

        return plot(self, kind=kind, figure=figure)


def from_facts(facts: dict[str, Any], in_case: str) -> Method:
    for key in facts.keys() & {"polynomial", "energy_coefficients"}:
        facts[key] = np.array(facts[key])
    if "tableau" in facts:
        facts["tableau"] = Tableau(*(np.array(facts["tableau"][part]) for part in "abc"))
    return Method(**facts, _in_case=in_case)


def method(name: str | Mapping[str, Any] | Method) -> Method:
    """Looks up, derives or analyses a method.

    Args:
        name: As in a case: a name such as "RK547" or "RK(12,8,17)", or a dict with your own
            tableau as `a` and `b`, or with a `polynomial`.
    """
    in_case = TomlWriter().value(name, "method")
    with as_own_errors():
        return from_facts(json.loads(_core.describe_method(f"method = {in_case}")), in_case)


def methods() -> list[Method]:
    """The catalogue: the methods of the paper, then RK10813 and DOP853."""
    catalogue = json.loads(_core.describe_methods())
    return [from_facts(facts, json.dumps(facts["name"])) for facts in catalogue]
