"""The methods as solvers for SciPy."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import numpy as np
from scipy.integrate import DenseOutput, OdeSolver

from ._errors import InputError
from ._methods import SOLVER_NAMES, Method, Tableau

Slope = Callable[[float, Any], Any]

NOT_FINITE = (
    "The solution is no longer finite. The step is too long for it, or the function is not defined "
    "at a stage, which may lie a little outside its step."
)


def take_step(tableau: Tableau, slope: Slope, start: float, y: Any, end: float) -> Any:
    h = end - start
    slopes = np.empty((len(tableau.b), len(y)), y.dtype)
    for i, (row, c) in enumerate(zip(tableau.a, tableau.c, strict=True)):
        slopes[i] = slope(start + c * h, y + h * (row[:i] @ slopes[:i]))
    return y + h * (tableau.b @ slopes)


class ShorterSteps(DenseOutput):
    """Between two steps, the polynomial through shorter steps from the first.

    On a linear problem such a step is a polynomial of that degree. So this keeps the method's order
    and its energy error, and never calls a function that may have changed since.
    """

    def __init__(
        self, start: float, end: float, first: Any, last: Any, step: Any, degree: int
    ) -> None:
        super().__init__(start, end)
        self.shares = np.sin(np.linspace(0, np.pi / 2, degree + 1)) ** 2  # Chebyshev's points
        inner = (step(start, first, start + share * (end - start)) for share in self.shares[1:-1])
        self.values = np.column_stack([first, *inner, last])

    def _call_impl(self, t: Any) -> Any:
        share = (t - self.t_old) / (self.t - self.t_old)
        weights = [
            math.prod((share - other) / (own - other) for other in self.shares if other != own)
            for own in self.shares
        ]
        return self.values @ np.array(weights)


class FixedSteps(OdeSolver):
    """Takes steps of `first_step`, and a shorter last one if the interval needs it."""

    tableau: ClassVar[Tableau]

    def __init__(
        self,
        fun: Slope,
        t0: float,
        y0: Any,
        t_bound: float,
        vectorized: bool = False,
        first_step: float | None = None,
        max_step: float = math.inf,
        **unused: Any,
    ) -> None:
        name = type(self).__name__
        size = max_step if first_step is None else min(first_step, max_step)
        if not 0 < size < math.inf:
            raise InputError(f"{name} takes fixed steps, and needs their size as first_step > 0")
        if unused:
            message = f"{name} takes fixed steps, so these have no effect: {', '.join(unused)}"
            warnings.warn(message, stacklevel=3)
        super().__init__(fun, t0, y0, t_bound, vectorized, support_complex=True)
        self.t: float = t0
        self.y: Any
        self.y_old = self.y
        self.start = t0
        self.h = self.direction * size
        self.steps = 0
        self.take_step = partial(take_step, self.tableau, self.fun)

    def _step_impl(self) -> tuple[bool, str | None]:
        # Times are products, so rounding neither builds up nor leaves a sliver of a last step.
        end = self.start + (self.steps + 1) * self.h
        rounding = min(4 * math.ulp(max(abs(self.start), abs(end))), abs(self.h) / 2)
        if self.direction * (self.t_bound - end) <= rounding:
            end = self.t_bound
        if end == self.t:
            return False, self.TOO_SMALL_STEP
        y = self.take_step(self.t, self.y, end)
        if not np.isfinite(y).all():
            return False, NOT_FINITE
        self.y_old, self.y, self.t = self.y, y, end
        self.steps += 1
        return True, None

    def _dense_output_impl(self) -> ShorterSteps:
        degree = len(self.tableau.b)
        return ShorterSteps(self.t_old, self.t, self.y_old, self.y, self.take_step, degree)


classes: dict[tuple[str, bytes], type[OdeSolver]] = {}


def solver_class(method: Method) -> type[OdeSolver]:
    """The same class each time. Those that the package names can be pickled."""
    assert method.tableau is not None
    key = (method.name, method.tableau.a.tobytes() + method.tableau.b.tobytes())
    if key not in classes:
        name = next((ours for ours, its in SOLVER_NAMES.items() if its == method.name), method.name)
        scope = ", on linear problems only" if method.linear_only else ""
        members = {
            "tableau": Tableau(*(part.copy() for part in method.tableau)),
            "__module__": "escrk",
            "__doc__": f"{method.name} for solve_ivp, of order {method.order}{scope}. "
            f"{FixedSteps.__doc__}",
        }
        classes.setdefault(key, type(name, (FixedSteps,), members))
    return classes[key]
