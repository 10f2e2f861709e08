"""An inversion's inputs after checking, and the solver's view of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _limits
from .._errors import InputError, warn
from .._types import KM, SLAB, Array, Indices
from ..density import _as_law, _Law
from ..inversion.methods import Method, Regularised, TotalVariation
from ..inversion.penalty import Neighbours
from ..inversion.setup import Setup
from ..inversion.solver import Problem
from . import _slips
from ._bounds import check_wells, depth_bounds
from ._geometry import Geometry, along_line, check_edges, place

_FEWEST_STATIONS = 4
_REGIONAL_TERMS = {None: 0, "constant": 1, "linear": 2}


@dataclass(frozen=True)
class Job:
    """`used` picks the stations that have data, in order of distance. Arrays with one value
    for each station are in the caller's order."""

    geometry: Geometry
    gravity: Array
    used: Indices
    law: _Law
    method: Method
    noise: Array | None
    lower: Array
    upper: Array
    regional_terms: int
    robust: bool
    trust: Array | None = None
    """For the used stations, once a robust fit has found it."""

    @property
    def stations(self) -> Geometry:
        whole = self.geometry
        return replace(whole, distance=whole.distance[self.used], height=whole.height[self.used])

    @property
    def observed(self) -> Array:
        return self.gravity[self.used]

    @property
    def mean_noise(self) -> float | None:
        return None if self.noise is None else float(self.noise[self.used].mean())

    @property
    def scale(self) -> Array:
        if self.noise is None:
            return np.ones(self.used.size)
        return self.noise[self.used].mean() / self.noise[self.used]

    @property
    def length(self) -> float:
        return float(np.ptp(self.geometry.edges))

    @property
    def deepest(self) -> float:
        """A limit that only keeps a hopeless fit finite."""
        slab = np.ptp(np.r_[0, self.basin_anomaly()]) / (SLAB * abs(self.law._surface))
        return min(self.law._deepest, max(2 * self.length, 3 * float(slab)))

    def regional_basis(self, distance: Array) -> Array:
        """A column for each term of the regional field, on -1 to 1 along the profile."""
        along = 2 * (distance - self.geometry.edges[0]) / self.length - 1
        return np.vander(along, self.regional_terms, increasing=True)

    def despiked(self) -> Array:
        """The used data through a running median of three, so that no one station sways a
        first guess or a check."""
        observed = self.observed
        padded = np.r_[np.median(observed[:3]), observed, np.median(observed[-3:])]
        return np.asarray(np.median([padded[:-2], observed, padded[2:]], axis=0))

    def first_regional(self) -> Array:
        """The line through both ends, moved until all the anomaly has the contrast's sign."""
        terms, anomaly = np.zeros(self.regional_terms), self.despiked()
        basis = self.regional_basis(self.stations.distance)
        if terms.size == 2:
            terms[1] = (anomaly[-1] - anomaly[0]) / (basis[-1, 1] - basis[0, 1])
        if terms.size:
            level = anomaly - basis @ terms
            terms[0] = level.max() if self.law._surface < 0 else level.min()
        return terms

    def basin_anomaly(self) -> Array:
        return self.despiked() - self.regional_basis(self.stations.distance) @ self.first_regional()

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
        anomaly = along_line(stations.distance, self.basin_anomaly(), stations.centres)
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
        guess = np.r_[start / KM, self.first_regional() / unit]
        return Setup(problem, guess, prisms, Neighbours.chain(prisms), depth_scale / KM)

    @property
    def regional_unit(self) -> float:
        return SLAB * KM * abs(self.law._surface)


def prepare(settings: Mapping[str, Any]) -> Job:
    """Check the arguments of `invert`."""
    distance, gravity, used = _stations(settings["distance"], settings["gravity"])
    law = _as_law(settings["density"])
    method = TotalVariation() if settings["method"] is None else settings["method"]
    if not isinstance(method, Method):
        raise InputError(
            f"method must be a method such as gw.TotalVariation() or gw.Smooth(), "
            f"with its brackets, not {method!r:.60}."
        )
    edges = _edges(settings["prisms"], distance[used])
    geometry = place(
        distance, edges, settings["height"], settings["surface"], settings["open_ends"]
    )
    wells = check_wells(settings["wells"])
    lower, upper = depth_bounds(edges, law, wells, settings["min_depth"], settings["max_depth"])
    if settings["regional"] is not None:
        _checks.one_of(settings["regional"], "regional", ("constant", "linear"))
    job = Job(
        geometry,
        gravity,
        used,
        law,
        method,
        _noise(settings["noise"], distance.size, used),
        lower,
        upper,
        _REGIONAL_TERMS[settings["regional"]],
        _checks.flag(settings["robust"], "robust"),
    )
    if not isinstance(method, Regularised):
        bounded = lower.any() or np.isfinite(upper).any()
        if bounded or job.regional_terms or job.robust or not job.stations.is_plain:
            raise InputError(
                f"{type(method).__name__} takes no wells, bounds, heights, regional field, open "
                "ends or robust misfit. Use a regularised method such as gw.TotalVariation()."
            )
    _check_anomaly(job)
    return job


def _stations(distance: ArrayLike, gravity: ArrayLike) -> tuple[Array, Array, Indices]:
    along = _checks.vector(distance, "distance", gaps=True)
    values = _checks.vector(gravity, "gravity", gaps=True)
    if along.size != values.size:
        raise InputError(
            f"distance has {along.size} values and gravity has {values.size}. "
            "They must have the same length: one of each for every station."
        )
    if along.size > _limits.MOST_STATIONS:
        raise InputError(f"A profile may have up to {_limits.MOST_STATIONS:,} stations.")
    for array, name in ((along, "distance"), (values, "gravity")):
        _checks.vector(np.where(np.isnan(array), 0, array), name)
    complete = ~np.isnan(along + values)
    places = np.unique(along[complete]).size
    if places < _FEWEST_STATIONS:
        raise InputError(
            f"Too few stations: an inversion needs data at {_FEWEST_STATIONS} or more different "
            f"distances, and there are {places}."
        )
    if not complete.all():
        gaps = np.flatnonzero(~complete)
        listed = ", ".join(map(str, gaps[:8])) + (", …" if gaps.size > 8 else "")
        warn(f"Left out {gaps.size} station(s) with a missing value (NaN), at index {listed}.")
    used = np.flatnonzero(complete)
    return along, values, used[np.lexsort((values[used], along[used]))]


def _edges(prisms: int | ArrayLike | None, distance: Array) -> Array:
    if prisms is None:
        most = min(400, _limits.MOST_JACOBIAN_ENTRIES // distance.size)
        prisms = min(2 * np.unique(distance).size, most)
    if np.ndim(prisms) == 0:
        count = _checks.count(prisms, "prisms", 1, _limits.MOST_INVERTED_PRISMS)
        edges = np.linspace(distance[0], distance[-1], count + 1)
    else:
        edges = check_edges(prisms, "The edges in prisms", _limits.MOST_INVERTED_PRISMS)
        covered = min(edges[-1], distance[-1]) - max(edges[0], distance[0])
        if covered < 0.01 * max(np.ptp(distance), np.median(np.diff(edges))):
            raise InputError(
                f"The prisms run from {edges[0]:g} to {edges[-1]:g} m and the stations from "
                f"{distance[0]:g} to {distance[-1]:g} m. Give both in metres, from one origin."
            )
    if (edges.size - 1) * distance.size > _limits.MOST_JACOBIAN_ENTRIES:
        raise InputError(
            f"Stations times prisms may not exceed {_limits.MOST_JACOBIAN_ENTRIES:,}. "
            "Use fewer prisms."
        )
    return edges


def _noise(noise: ArrayLike | None, stations: int, used: Indices) -> Array | None:
    if noise is None:
        return None
    checked = _checks.one_or_each(noise, "noise", stations, "station", gaps=True)
    if not (np.isfinite(checked[used]) & (checked[used] > 0)).all():
        raise InputError(
            "noise is a standard deviation in mGal, finite and greater than zero. "
            "Pass None to have it estimated."
        )
    return checked


def _check_anomaly(job: Job) -> None:
    anomaly = job.basin_anomaly()
    _slips.check_gaps(job.stations.distance)
    # Second differences of white noise have 2.45 standard deviations, and a median size of 1.65.
    scatter = float(np.median(np.abs(np.diff(job.observed, 2)))) / 1.65
    noise = job.mean_noise or min(scatter, 0.25 * float(np.abs(anomaly).max()))
    _slips.check_sign(anomaly, job.law, noise)
    peak = float((anomaly * np.sign(job.law._surface)).max())
    _slips.check_strength(peak, job.law, job.length, 5 if job.geometry.open_ends else 1)
    if job.mean_noise and job.mean_noise > float(np.abs(anomaly).max()) > 0:
        warn(f"The noise, {job.mean_noise:g} mGal, is larger than the anomaly. Is it in µGal?")
