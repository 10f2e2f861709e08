"""An inversion's inputs after checking, and the solver's view of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._types import KM, SLAB, Array, Indices
from ..density import _Law
from ..inversion.methods import Method
from ..inversion.penalty import Neighbours
from ..inversion.setup import Setup
from ..inversion.solver import Problem
from ._geometry import Geometry, along_line


@dataclass(frozen=True)
class Job:
    """`geometry` and `gravity` have every reading, in the caller's order. `used` picks those
    with data, and `site` gives each of these its station, numbered along the profile.

    Readings at one place share that place's errors, so they are averaged into one station.
    Counted apart, their agreement would pass for very low noise.
    """

    geometry: Geometry
    gravity: Array
    used: Indices
    site: Indices
    law: _Law
    method: Method
    noise: Array | None
    lower: Array
    upper: Array
    regional_terms: int
    robust: bool
    trust: Array | None = None
    """For each station, once a robust fit has found it."""

    def _by_station(self, readings: Array) -> Array:
        weights = np.ones(self.used.size) if self.noise is None else self.noise[self.used] ** -2
        weights /= np.bincount(self.site, weights)[self.site]
        return np.bincount(self.site, weights * readings[self.used]).astype(float)

    @cached_property
    def stations(self) -> Geometry:
        whole, first = self.geometry, self.used[np.unique(self.site, return_index=True)[1]]
        return replace(whole, distance=whole.distance[first], height=whole.height[first])

    @cached_property
    def observed(self) -> Array:
        return self._by_station(self.gravity)

    @property
    def mean_noise(self) -> float | None:
        return None if self.noise is None else float(self._by_station(self.noise).mean())

    @cached_property
    def scale(self) -> Array:
        noise = self._by_station(np.ones(self.gravity.size) if self.noise is None else self.noise)
        return noise.mean() / noise

    @property
    def scatter(self) -> float:
        """A rough noise level that needs no model: the median second difference of white
        noise is 1.65 standard deviations."""
        return float(np.median(np.abs(np.diff(self.observed, 2)))) / 1.65

    @cached_property
    def length(self) -> float:
        return float(np.ptp(self.geometry.edges))

    @cached_property
    def deepest(self) -> float:
        """A limit that only keeps a hopeless fit finite."""
        slab = np.ptp(np.r_[0, self.basin_anomaly]) / (SLAB * abs(self.law._surface))
        return min(self.law._deepest, max(2 * self.length, 3 * float(slab)))

    def regional_basis(self, distance: Array) -> Array:
        """A column for each term of the regional field, on -1 to 1 along the profile."""
        along = 2 * (distance - self.geometry.edges[0]) / self.length - 1
        return np.vander(along, self.regional_terms, increasing=True)

    @cached_property
    def despiked(self) -> Array:
        """The data through a running median of three, so that no one station sways a
        first guess or a check."""
        observed = self.observed
        padded = np.r_[np.median(observed[:3]), observed, np.median(observed[-3:])]
        return np.asarray(np.median([padded[:-2], observed, padded[2:]], axis=0))

    @cached_property
    def first_regional(self) -> Array:
        """The line through both ends, moved until all the anomaly has the contrast's sign."""
        terms, anomaly = np.zeros(self.regional_terms), self.despiked
        basis = self.regional_basis(self.stations.distance)
        if terms.size == 2:
            terms[1] = (anomaly[-1] - anomaly[0]) / (basis[-1, 1] - basis[0, 1])
        if terms.size:
            level = anomaly - basis @ terms
            terms[0] = level.max() if self.law._surface < 0 else level.min()
        return terms

    @cached_property
    def basin_anomaly(self) -> Array:
        return self.despiked - self.regional_basis(self.stations.distance) @ self.first_regional

    def gravity_at(self, stations: Geometry, parameters: Array) -> Array:
        """Of the section that the solver's `parameters` stand for, without the regional field."""
        return stations.gravity(KM * parameters[: self.lower.size], self.law)

    def setup(self, heartbeat: Callable[[], object]) -> Setup:
        stations, law, prisms = self.stations, self.law, self.lower.size
        basis = self.regional_basis(stations.distance)
        # In units of a 1 km slab, the regional terms are as strong as the depths.
        unit = self.regional_unit
        columns = unit * basis

        def model(parameters: Array) -> tuple[Array, Array]:
            gravity, jacobian = stations.gravity_and_jacobian(KM * parameters[:prisms], law)
            jacobian *= KM
            if self.regional_terms:
                return gravity + columns @ parameters[prisms:], np.hstack([jacobian, columns])
            return gravity, jacobian

        deepest = self.deepest
        anomaly = along_line(stations.distance, self.basin_anomaly, stations.centres)
        slab = law._slab_depth(anomaly, deepest)
        depth_scale = max(float(slab.max()), float(self.lower.max()), 1e-6 * self.length)
        # A prism of no thickness between stations has no derivative, and would never move.
        start = np.maximum(slab, 0.01 * depth_scale)
        free = np.full(self.regional_terms, np.inf)
        upper = np.maximum(np.minimum(self.upper, deepest), self.lower)
        problem = Problem(
            model,
            self.observed,
            self.scale,
            np.r_[self.lower / KM, -free],
            np.r_[upper / KM, free],
            heartbeat,
        )
        guess = np.r_[start / KM, self.first_regional / unit]
        return Setup(problem, guess, prisms, Neighbours.chain(prisms), depth_scale / KM)

    @property
    def regional_unit(self) -> float:
        return SLAB * KM * abs(self.law._surface)
