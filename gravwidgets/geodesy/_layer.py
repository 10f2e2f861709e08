"""One layer of point masses, and its damped least squares with no stored matrix.

Masses are in mGal m² here, which is G m with G in the units of the API.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lu_factor, lu_solve, solve_triangular
from scipy.spatial import KDTree

from .._errors import InputError
from .._limits import MOST_UNDAMPED_STATIONS
from .._types import Array, Indices
from ..inversion.threads import on_all_cores
from ..kernels import point_mass

# About a hundredth of a second's work, in entries of A.
_ENTRIES_PER_TASK = 4_000_000
_LARGEST_DIRECT = 1200
# Lighter damping than this is lost in the rounding of the preconditioner.
_LIGHTEST_ITERATED = 1e-11
_COARSEST, _BLOCK, _NEIGHBOURS = 128, 48, 80
_TOLERANCE = 1e-7
_MOST_STEPS = 1000

Heartbeat = Callable[[], object]


def in_bands(work: Callable[[slice], Array], rows: int, columns: int) -> list[Array]:
    """Run `work` on bands of rows, side by side."""
    step = max(_ENTRIES_PER_TASK // max(columns, 1), 1)
    return on_all_cores(work, (slice(start, start + step) for start in range(0, rows or 1, step)))


def patches(positions: Array, most: int, members: Indices | None = None) -> list[Indices]:
    """Halve a cloud of points along its longest side until no part has more than `most`."""
    members = np.arange(len(positions)) if members is None else members
    if members.size <= most:
        return [members]
    own = positions[members]
    order = members[np.argsort(own[:, np.ptp(own, axis=0).argmax()], kind="stable")]
    return [patch for half in np.array_split(order, 2) for patch in patches(positions, most, half)]


@dataclass(frozen=True)
class System:
    """A mass `drop` metres under each of `points`, which are as the kernels take them."""

    points: Array
    drop: Array

    @cached_property
    def sources(self) -> Array:
        return np.ascontiguousarray(
            (self.points[:, :3] - self.drop[:, None] * self.points[:, 3:]).T
        )

    @cached_property
    def mean_square(self) -> float:
        """f = trace(AᵀA) / M."""
        size, points, sources = self.drop.size, self.points, self.sources
        parts = in_bands(
            lambda s: np.array(point_mass.squared_norm(points[s], sources)), size, size
        )
        return float(np.sum(parts)) / size

    def part(self, members: Indices) -> "System":
        return System(self.points[members], self.drop[members])

    def matrix(self) -> Array:
        return point_mass.matrix(self.points, self.sources)

    def there_and_back(self, masses: Array, weights: Array, data: Array) -> Array:
        points, sources = self.points, self.sources

        def band(rows: slice) -> Array:
            return point_mass.there_and_back(
                points[rows], sources, masses, weights[rows], data[rows]
            )

        return np.sum(in_bands(band, masses.size, masses.size), axis=0)


def field_of(
    kernel: Callable[[Array, Array, Array], Array], points: Array, sources: Array, masses: Array
) -> Array:
    return np.concatenate(
        in_bands(lambda rows: kernel(points[rows], sources, masses), len(points), masses.size)
    )


class Solver:
    """Solves (AᵀW A + μ f I) p = AᵀW d, for weights that change little from call to call."""

    def __init__(self, system: System, damping: float, heartbeat: Heartbeat) -> None:
        self._system, self._heartbeat = system, heartbeat
        self._ridge = damping * system.mean_square
        size = system.drop.size
        self._direct = size <= _LARGEST_DIRECT or damping < _LIGHTEST_ITERATED
        if self._direct and size > MOST_UNDAMPED_STATIONS:
            raise InputError(
                f"With no damping the whole matrix is stored, which limits a fit to "
                f"{MOST_UNDAMPED_STATIONS:,} stations. Use a damping of 1e-6 or more."
            )
        self._blocks: list[tuple[Indices, Array]] = []
        self._masses = np.zeros(size)
        self.converged = True

    def solve(self, data: Array, weights: Array, tolerance: float = _TOLERANCE) -> Array:
        self._heartbeat()
        if self._direct:
            return self._factorised(data, weights)
        self._blocks = self._blocks or self._inverse_factor(weights)
        return self._iterated(data, weights, tolerance)

    def _factorised(self, data: Array, weights: Array) -> Array:
        scaled = self._system.matrix()
        scaled *= np.sqrt(weights)[:, None]
        right, normal = scaled.T @ (np.sqrt(weights) * data), scaled.T @ scaled
        del scaled
        self._heartbeat()
        # The nudge, the size of a rounding, keeps repeated stations from making it singular.
        normal.flat[:: data.size + 1] = normal.diagonal() * (1 + np.finfo(float).eps) + self._ridge
        return lu_solve(lu_factor(normal.T, overwrite_a=True, check_finite=False), right)

    def _iterated(self, data: Array, weights: Array, tolerance: float) -> Array:
        """Preconditioned conjugate gradients, from the last answer."""
        masses, nothing = self._masses.copy(), np.zeros(data.size)
        residual = -self._system.there_and_back(masses, weights, data) - self._ridge * masses
        direction = self._precondition(residual)
        # This is about the squared change in the fitted field that is still to come.
        size, goal = residual @ direction, tolerance**2 * (weights @ data**2)
        for _ in range(_MOST_STEPS):
            if size <= goal:
                break
            self._heartbeat()
            product = self._system.there_and_back(direction, weights, nothing)
            product += self._ridge * direction
            length = size / (direction @ product)
            masses += length * direction
            residual -= length * product
            eased = self._precondition(residual)
            size, last = residual @ eased, size
            direction = eased + size / last * direction
        self._masses, self.converged = masses, bool(size <= goal)
        return masses

    def _precondition(self, residual: Array) -> Array:
        eased = np.zeros(residual.size)
        for members, columns in self._blocks:
            eased[members] += columns @ (residual[members] @ columns)
        return eased

    def _inverse_factor(self, weights: Array) -> list[tuple[Indices, Array]]:
        """A sparse L with L Lᵀ near the inverse (Vecchia 1988). Masses are taken from coarse to
        fine, in blocks, and each block is tied only to the nearest of those before it."""
        system, places = self._system, self._system.points[:, :3]
        order = np.random.default_rng(0).permutation(weights.size)
        groups, done = [(order[:0], order[:_COARSEST])], _COARSEST
        while done < order.size:
            earlier = order[:done]
            for block in patches(places, _BLOCK, order[done : 2 * done]):
                _, nearest = KDTree(places[earlier]).query(places[block], 16)
                ranked = nearest.T.ravel()
                first = np.sort(np.unique(ranked, return_index=True)[1])
                groups.append((earlier[ranked[first][:_NEIGHBOURS]], block))
                earlier = np.r_[earlier, block]
            done *= 2
        everyone, reach = KDTree(places), 4 * float(system.drop.max())

        def factor(group: tuple[Indices, Indices]) -> tuple[Indices, Array]:
            members = np.concatenate(group)
            centre = places[members].mean(axis=0)
            radius = np.linalg.norm(places[members] - centre, axis=1).max()
            rows = np.array(everyone.query_ball_point(centre, radius + reach))
            scaled = point_mass.matrix(system.points[rows], system.sources.take(members, axis=1))
            scaled *= np.sqrt(weights[rows])[:, None]
            normal = scaled.T @ scaled + self._ridge * np.eye(members.size)
            own = np.eye(members.size)[:, group[0].size :]
            return members, solve_triangular(np.linalg.cholesky(normal).T, own)

        return on_all_cores(factor, groups, lambda share: self._heartbeat())
