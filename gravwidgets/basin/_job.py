"""A map inversion's inputs after checking, and how they are solved."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import _checks
from .._grids import Grid
from .._limits import MOST_BOTT_STEPS
from .._types import KM, SLAB, Array, Mask
from ..density import _Law
from ..inversion.bott import bott_steps
from ..inversion.convex import fit_convex
from ..inversion.methods import Bott, Smooth, TotalVariation, _Settings
from ..inversion.penalty import Neighbours
from ..inversion.setup import Setup
from ..inversion.solver import Problem
from ._operator import Sensitivity, grid_gravity

# A map has so many steps that each is rounded more than a profile's, as a share of the depth.
_ROUNDING = 5e-3
_TOLERANCE = 1e-4


@dataclass(frozen=True, repr=False)
class CordellHenderson(_Settings):
    """Multiply each depth by observed over computed gravity (Cordell and Henderson 1968).

    It stops as `gw.Bott` does, or after `steps` steps.
    """

    steps: int | None = None

    def __post_init__(self) -> None:
        self._check("steps", _checks.count, 0, MOST_BOTT_STEPS)


MapMethod = Smooth | TotalVariation | Bott | CordellHenderson


@dataclass(frozen=True)
class Answer:
    """`method` has its automatic weight filled in, and `noise` is the mean, mGal."""

    depth: Array
    method: MapMethod
    noise: float
    iterations: int
    converged: bool


@dataclass(frozen=True)
class Job:
    """Arrays are upright, in metres and mGal. A node that is blank in `grid` is not fitted."""

    grid: Grid
    law: _Law
    method: MapMethod
    noise: Array | None
    lower: Array
    upper: Array

    @cached_property
    def known(self) -> Mask:
        return self.grid.known

    @property
    def mean_noise(self) -> float | None:
        return None if self.noise is None else float(self.noise[self.known].mean())

    @cached_property
    def despiked(self) -> Array:
        from scipy.ndimage import median_filter

        return median_filter(self.grid.filled(), 3)

    @cached_property
    def deepest(self) -> float:
        """A limit that only keeps a hopeless fit finite."""
        slab = float(np.abs(self.despiked).max()) / (SLAB * abs(self.law._surface))
        return min(self.law._deepest, max(self.grid.extent, 3 * slab))

    @property
    def ceiling(self) -> Array:
        return np.maximum(np.minimum(self.upper, self.deepest), self.lower)

    def window(self, rows: slice, columns: slice) -> "Job":
        noise = None if self.noise is None else self.noise[rows, columns]
        bounds = self.lower[rows, columns], self.upper[rows, columns]
        return Job(self.grid.window(rows, columns), self.law, self.method, noise, *bounds)

    def settled(self, method: MapMethod, noise: float) -> "Job":
        """The same, with its automatic choices made."""
        each = np.full(self.lower.shape, noise) if self.noise is None else self.noise
        return replace(self, method=method, noise=each)

    def gravity(self, depth: Array) -> Array:
        return grid_gravity(depth, self.grid.spacing, self.law)

    def solve(self, heartbeat: Callable[[], object], start: Array | None = None) -> Answer:
        if isinstance(self.method, Bott | CordellHenderson):
            return self._by_steps(self.method, heartbeat)
        fit = fit_convex(self._setup(heartbeat, start), self.method, self.mean_noise)
        assert isinstance(fit.method, Smooth | TotalVariation)
        depth = np.clip(KM * fit.parameters.reshape(self.lower.shape), self.lower, self.upper)
        return Answer(depth, fit.method, fit.noise, fit.iterations, fit.converged)

    def _setup(self, heartbeat: Callable[[], object], start: Array | None) -> Setup:
        shape, spacing, known = self.lower.shape, self.grid.spacing, self.known

        def model(parameters: Array) -> tuple[Array, Sensitivity]:
            depth = KM * parameters.reshape(shape)
            return self.gravity(depth)[known], Sensitivity(depth, spacing, self.law, known)

        slab = np.clip(self.law._slab_depth(self.despiked, self.deepest), self.lower, self.ceiling)
        noise = np.ones(shape) if self.noise is None else self.noise
        bounds = self.lower.ravel() / KM, self.ceiling.ravel() / KM
        problem = Problem(
            model, self.grid.values[known], noise[known].mean() / noise[known], *bounds, heartbeat
        )
        return Setup(
            problem,
            (slab if start is None else start).ravel() / KM,
            slab.size,
            Neighbours.grid(shape, spacing),
            max(float(slab.max()), 1e-6 * self.grid.extent) / KM,
            lines=2 * math.sqrt(slab.size),
            rounding=_ROUNDING,
            tolerance=_TOLERANCE,
        )

    def _by_steps(self, method: Bott | CordellHenderson, heartbeat: Callable[[], object]) -> Answer:
        observed, noise = self.grid.filled(), self.mean_noise or self.grid.scatter
        ceiling = np.where(observed * self.law._surface > 0, self.ceiling, self.lower)

        def evaluate(depth: Array) -> tuple[Array, float]:
            heartbeat()
            residual = self.grid.holding(self.grid.values - self.gravity(depth))
            return residual.filled(), float(np.sqrt(np.nanmean(residual.values**2)))

        def by_ratio(depth: Array, residual: Array) -> Array:
            computed = observed - residual
            return depth * np.divide(
                observed, computed, out=np.ones(depth.shape), where=computed * observed > 0
            )

        start = np.clip(observed / (SLAB * self.law._surface), self.lower, ceiling)
        step = by_ratio if isinstance(method, CordellHenderson) else None
        history, settled = bott_steps(
            start, evaluate, self.law, ceiling, noise, method.steps, self.lower, step
        )
        return Answer(history[-1], method, noise, len(history) - 1, settled)
