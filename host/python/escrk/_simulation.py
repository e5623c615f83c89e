"""A case that its user steps."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from . import _core
from ._case import Case, request_for, whole_number
from ._progress import Wish
from ._worker import Worker

if TYPE_CHECKING:
    from numpy.typing import NDArray

SECONDS_BETWEEN_CALLS = 0.1


class Simulation:
    """A case at t = 0, to be advanced by hand. It records nothing, and writes no file.

    Its fields have the bits that `run` gives, however the steps are split. The arguments are those
    of `run`.

        simulation = escrk.Simulation(case)
        while simulation.step < simulation.steps:
            simulation.advance(1)
            print(simulation.time, simulation.field("E").max())
    """

    __module__ = "escrk"

    def __init__(
        self,
        case: Case,
        backend: str = "auto",
        threads: int | None = None,
        *,
        device: int | None = None,
        overrides: Mapping[str, Any] | None = None,
    ) -> None:
        request = request_for(case, overrides, backend, threads, device)
        self._worker = Worker()
        self._run = self._worker.watch(lambda watch: _core.ManualRun(request, watch))

    def advance(self, steps: int = 1, *, progress: Wish = None) -> None:
        """Takes that many steps. After Ctrl-C it stays at a whole step, and can go on from there.

        A function given as `progress` may read the fields, which are those of its step.

        Raises:
            InputError: That would pass the case's `time.end`. No step is then taken.
            RunError: The fields have broken down.
        """
        count = whole_number(steps, "steps", 0, 2**62)
        if not callable(progress):
            self._worker.watch(partial(self._run.advance, count), progress)
            return
        # It stands still during each call, which may therefore look at it.
        first, done = self.step, 0
        while done < count:
            rest = partial(self._run.advance, count - done)
            self._worker.watch(rest, max_seconds=SECONDS_BETWEEN_CALLS)
            done = self.step - first
            progress(done, count)

    @property
    def step(self) -> int:
        """The number of steps taken."""
        return self._worker.call(self._run.step)

    @property
    def steps(self) -> int:
        """The number of steps from 0 to `time.end`."""
        return self._run.steps()

    @property
    def dt(self) -> float:
        """The length of a step."""
        return self._run.dt()

    @property
    def time(self) -> float:
        """The time of the fields."""
        return self._worker.call(self._run.time)

    @property
    def energy(self) -> float:
        """The energy in the domain."""
        return self._worker.call(self._run.energy)

    @property
    def field_names(self) -> tuple[str, ...]:
        """What `field` takes."""
        return tuple(self._run.field_names())

    def field(self, name: str) -> NDArray[np.floating[Any]]:
        """A copy of a field, at the points of a snapshot and in the run's precision."""
        return np.asarray(self._worker.call(lambda: self._run.field(name)))

    def coordinates(self, name: str) -> tuple[NDArray[np.float64], ...]:
        """Where the points of a field now lie, with one array for each of its axes."""
        return tuple(map(np.array, self._worker.call(lambda: self._run.coordinates(name))))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Simulation cannot be copied or pickled; make another from its case")

    def __repr__(self) -> str:
        return f"<escrk.Simulation at step {self.step} of {self.steps}, t = {self.time:.6g}>"
