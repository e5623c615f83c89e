"""The methods, and their solvers for SciPy."""

import pickle
import re
from pathlib import Path

import escrk
import numpy as np
import pytest
import support
from scipy.integrate import solve_ivp
from scipy.special import ellipj

SOLVERS = sorted(set(dir(escrk)) - set(escrk.__all__))


def rotation(t, u):
    return [u[1], -u[0]]


def duffing(t, u):
    """Its solution from (1, 0) is cn(t, 1/2)."""
    return [u[1], -(u[0] ** 3)]


def test_the_catalogue_is_that_of_the_program():
    theirs = support.report("methods")["methods"]
    for method, facts in zip(escrk.methods(), theirs, strict=True):
        for part, values in facts.pop("tableau", {}).items():
            assert np.array_equal(getattr(method.tableau, part), values)
        for key, value in facts.items():
            assert np.array_equal(getattr(method, key), value), key


def test_every_runge_kutta_method_has_a_solver_that_is_declared():
    solvers = [method.solver for method in escrk.methods() if method.tableau]
    assert sorted(solver.__name__ for solver in solvers) == SOLVERS
    assert all(pickle.loads(pickle.dumps(solver)) is solver for solver in solvers)
    declared = re.findall(r"(\w+): type\[OdeSolver\]", Path(escrk.__file__).read_text())
    assert sorted(declared) == SOLVERS
    with pytest.raises(escrk.InputError, match="not a Runge-Kutta method"):
        escrk.method("SV").solver  # noqa: B018


def test_ones_own_tableau_is_analysed():
    classical = escrk.method({"a": [[0.5], [0, 0.5], [0, 0, 1]], "b": np.array([1, 2, 2, 1]) / 6})
    assert (classical.order, classical.energy_order) == (4, 5)
    assert classical.stability_limit == pytest.approx(np.sqrt(8))
    assert classical.energy_bound_constant == pytest.approx(1 / 72)
    assert escrk.method({"a": classical.tableau.a, "b": classical.tableau.b}).order == 4
    assert escrk.method("RK(12,8,17)").energy_order == 17
    with pytest.raises(escrk.InputError, match="RK547"):
        escrk.method("RK574")


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_multiplies_a_mode_by_its_polynomial(name):
    (method,) = (one for one in escrk.methods() if one.tableau and one.solver.__name__ == name)
    solution = solve_ivp(
        lambda t, u: 1j * u, (0, 3), [1 + 0j], getattr(escrk, name), first_step=0.3
    )
    growth = np.polynomial.polynomial.polyval(0.3j, method.polynomial)
    assert solution.y[0] == pytest.approx(growth ** np.arange(11), abs=1e-13)
    assert solution.nfev == 10 * method.stages


def test_rk547_has_fourth_order_and_its_energy_seventh():
    def errors(h):
        cn = solve_ivp(duffing, (0, 10), [1, 0], escrk.RK547, first_step=h).y[0, -1]
        circle = solve_ivp(rotation, (0, 10), [1, 0], escrk.RK547, first_step=4 * h).y[:, -1]
        return np.array([cn - ellipj(10, 0.5)[1], circle @ circle - 1])

    assert np.log2(errors(0.025) / errors(0.0125)) == pytest.approx([4, 7], abs=0.1)


@pytest.mark.parametrize("sense", [1, -1])
def test_steps_are_fixed_and_only_the_last_is_shorter(sense):
    def times(end, h):
        return sense * solve_ivp(rotation, (0, sense * end), [1, 0], escrk.RK4, first_step=h).t

    assert np.array_equal(times(10, 0.01), np.arange(1001) * 0.01)
    assert len(times(0.9, 0.3)) == 4  # though 3 * 0.3 < 0.9
    assert times(1, 0.3) == pytest.approx([0, 0.3, 0.6, 0.9, 1])


def test_values_between_steps_and_events_have_the_methods_accuracy():
    def forced(t, u):
        return [u[1], -np.cos(t)]

    between = np.linspace(0, 3, 17)
    solution = solve_ivp(
        forced, (0, 3), [1, 0], escrk.DOP853, between, True, lambda t, u: u[0], first_step=0.25
    )
    assert solution.y[0] == pytest.approx(np.cos(between), abs=1e-11)
    assert solution.sol(0.1)[0] == pytest.approx(np.cos(0.1), abs=1e-11)
    assert solution.t_events[0] == pytest.approx([np.pi / 2], abs=1e-11)


def test_a_dense_solution_keeps_the_energy_and_outlives_its_function():
    stiffness = [1]

    def spring(t, u):
        return [u[1], -stiffness[0] * u[0]]

    solution = solve_ivp(spring, (0, 3), [1, 0], escrk.RK547, dense_output=True, first_step=0.1)
    stiffness[0] = 100
    t = np.linspace(0, 3, 77)
    u, v = pickle.loads(pickle.dumps(solution.sol))(t)
    assert u == pytest.approx(np.cos(t), abs=1e-6)
    assert u**2 + v**2 == pytest.approx(1, abs=30 * 0.1**8 / 1728)  # a step loses h^8/1728


def test_a_solver_says_what_it_cannot_do():
    with pytest.raises(ValueError, match="needs their size as first_step"):
        solve_ivp(rotation, (0, 1), [1, 0], escrk.RK547)
    with pytest.warns(UserWarning, match="no effect: rtol"):
        solve_ivp(rotation, (0, 1), [1, 0], escrk.RK547, first_step=0.1, rtol=1e-9)
    with np.errstate(all="ignore"):
        assert not solve_ivp(duffing, (0, 100), [9, 0], escrk.RK547, first_step=1).success
