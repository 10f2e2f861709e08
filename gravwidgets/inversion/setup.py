"""What a regularised inversion is given, and what it hands back."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._types import Array
from .methods import Method
from .penalty import Neighbours, Penalty
from .solver import Problem, Solution, leverages
from .weight import Trial


@dataclass(frozen=True)
class Setup:
    """A problem whose first `prisms` parameters are depths in km, with a first guess."""

    problem: Problem
    start: Array
    prisms: int
    neighbours: Neighbours
    depth_scale: float
    """Roughly the basin's depth, km. Every small constant is a share of it."""
    others: Penalty | None = None
    """What holds the parameters that are not depths, whatever the method."""
    lines: float = 1.0
    """How many chains of neighbours cross the basin."""
    rounding: float = 3e-4
    """The share of the basin's depth below which a step is rounded off."""
    tolerance: float = 1e-7

    def penalty(
        self, squared: Array | float = 0.0, absolute: Array | float = 0.0, **terms: Any
    ) -> Penalty:
        share, rounding = self.neighbours.share, self.rounding * self.depth_scale
        own = Penalty(self.neighbours, squared * share**2, absolute * share, rounding, **terms)
        return own.beside(self.others) if self.others else own

    def on_depths(self, values: Array | float) -> Array:
        """One value for each parameter: these for the depths, zero for the rest."""
        padded = np.zeros(self.start.size)
        padded[: self.prisms] = values
        return padded

    def trial(
        self, weight: float, penalty: Penalty, solution: Solution, chosen_freely: float = 0.0
    ) -> Trial:
        misfit = self.problem.misfit(solution.predicted)
        return Trial(
            weight, solution, misfit, leverages(self.problem, penalty, solution), chosen_freely
        )

    def trusting(self, trust: Array) -> "Setup":
        """The same, with each residual multiplied by its `trust`."""
        return replace(self, problem=replace(self.problem, scale=self.problem.scale * trust))


@dataclass(frozen=True)
class Fit:
    """An answer in the solver's units. `method` has every automatic weight filled in."""

    parameters: Array
    predicted: Array
    method: Method
    noise: float
    iterations: int
    converged: bool
    history: list[Array] = field(default_factory=list)
    """The parameters after each stage, where the method has stages worth showing."""

    @classmethod
    def of(
        cls, solution: Solution, method: Method, noise: float, history: list[Array] | None = None
    ) -> "Fit":
        iterations = len(history) - 1 if history else solution.iterations
        return cls(
            solution.parameters,
            solution.predicted,
            method,
            noise,
            iterations,
            solution.converged,
            history or [],
        )
