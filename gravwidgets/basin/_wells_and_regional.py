"""A model of a grid or of stations, with the wells and the regional field that go with it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

import numpy as np

from ..core import Array, Grid, Heartbeat, InputError, Mask, checks
from ..inversion import (
    Fit,
    Method,
    PlacedWells,
    Well,
    WellFit,
    check_calibrate,
    depth_bounds,
    fit_with_wells,
    outside_hint,
    perturbed_models,
    place_wells,
    with_drawn_wells,
)
from ..physics import Density, Law
from ._model import TOLERANCE, BasinModel
from ._regional import REGIONAL_TERMS, close_fit, first_regional, outcrop_of, plane_terms
from ._station_model import StationModel

_Model = TypeVar("_Model", BasinModel, StationModel)


@dataclass(frozen=True)
class Solved:
    """`law` is as calibrated, and `regional` holds the mGal of each of `plane_terms`."""

    fit: Fit
    depth: Array
    law: Law
    regional: Array
    wells: WellFit | None

    def check(self, given: Law) -> None:
        """Warn of a solver that stopped early, and of wells that disagree with gravity."""
        self.fit.method._check_fit(self.fit, self.depth.size)
        if self.wells:
            self.wells.check(given)


@dataclass(frozen=True)
class MapInversion(Generic[_Model]):
    """The bounds of `model` hold the exact wells. `terms` counts those of the regional field."""

    model: _Model
    terms: int = 0
    wells: PlacedWells | None = None
    calibrate: tuple[str, ...] = ()

    @property
    def noise(self) -> Array | None:
        return self.model.noise

    @property
    def method(self) -> Method:
        return self.model.method

    @property
    def levelled(self) -> _Model:
        """The model less a first guess of the regional field, for checks of the anomaly."""
        basis = self._basis(self.terms or int("regional" in self.calibrate))
        return (
            self.model.less(basis @ first_regional(self.model, basis)) if basis.size else self.model
        )

    def _basis(self, terms: int) -> Array:
        return plane_terms(self.model.grid, self.model.places, terms)

    def _movable_terms(self) -> int:
        """How many of the regional field's terms the wells may change."""
        if "regional" in self.calibrate:
            return max(self.terms, 1)
        if not (self.terms and self.wells) or outcrop_of(self.model) is not None:
            return 0
        # They hold its level better than the anomaly's sign can, if the contrast leaves one over.
        spare = np.count_nonzero(~self.wells.at_least) - len(self.calibrate)
        return int(spare > 0)

    def close_fit(self, heartbeat: Heartbeat, tolerance: float = TOLERANCE) -> tuple[Array, Array]:
        """The regional field's terms without the wells, and what a close fit leaves of the data."""
        basis = self._basis(max(self.terms, self._movable_terms()))
        first = first_regional(self.model, basis) if basis.size else np.zeros(0)
        rest = self.model.less(basis @ first)
        problem = replace(rest.problem(heartbeat), tolerance=tolerance)
        blind = self.wells.absent_from(problem) if self.wells else problem
        more, residual = close_fit(rest, blind, basis)
        return first + more, residual

    def solve(self, heartbeat: Heartbeat = lambda: None) -> Solved:
        model, moved = self.model, self._movable_terms()
        basis, regional = self._basis(max(self.terms, moved)), np.zeros(0)
        if basis.size:
            regional = self.close_fit(heartbeat)[0]
            model = model.less(basis @ regional)
        if not self.wells or not model.method._regularised:
            fit = model.solve(heartbeat)
            return Solved(fit, model.depth_of(fit.parameters), model.law, regional, None)
        calibrate = (*self.calibrate, "regional") if moved else self.calibrate
        problem = model.problem(heartbeat)
        found = fit_with_wells(
            problem, model.method, model.mean_noise, self.wells, calibrate, basis[:, :moved]
        )
        regional[:moved] += found.shift
        law = model.law._scaled(found.factor) if "contrast" in calibrate else model.law
        return Solved(found.fit, model.depth_of(found.fit.parameters), law, regional, found)

    def left_out(self) -> Array:
        if not self.wells:
            return np.zeros(0)
        if (found := self.solve().wells) is None:
            return np.full(len(self.wells), np.nan)
        return found.left_out()

    def findings(self, solved: Solved, given: Density) -> dict[str, Any]:
        """The fields of a result that only a regional field or a calibration gives."""
        calibrated = "contrast" in self.calibrate
        law = solved.law if isinstance(given, Law) else solved.law._surface
        tested = solved.wells and (self.calibrate or (self.wells and self.wells.error.any()))
        return {
            "_regional": solved.regional if solved.regional.size else None,
            "_calibrated": law if calibrated else None,
            "_left_out": solved.wells.left_out() if solved.wells and tested else None,
        }

    def settled(self, method: Method, noise: float) -> Self:
        """The same, with its automatic choices made."""
        return replace(self, model=self.model.settled(method, noise))

    def members(self, factors: Array, generator: np.random.Generator) -> tuple[list[Self], Array]:
        """Those of an ensemble, each with its wells drawn within their errors and calibrated by
        them, and the factor that each has on the contrast."""
        if not (self.wells and self.calibrate):
            return with_drawn_wells(perturbed_models(self, factors, generator), generator), factors
        solved = self.solve()
        assert solved.wells is not None
        drawn, basis = solved.wells.members(factors, generator), self._basis(solved.regional.size)
        factors = np.array([factor for factor, _, _ in drawn])
        members = []
        for member, (_, shift, wells) in zip(
            perturbed_models(self, factors, generator), drawn, strict=True
        ):
            field = basis @ solved.regional + basis[:, : shift.size] @ (shift - solved.wells.shift)
            model = member.model.less(field)
            members.append(replace(self, model=model, wells=wells, terms=0, calibrate=()))
        return members, factors / solved.wells.factor

    def perturbed(self, errors: Array, noise: Array, factor: float) -> Self:
        return replace(self, model=self.model.perturbed(errors, noise, factor))


def bounds_and_wells(
    grid: Grid,
    inside: Mask,
    law: Law,
    limits: Iterable[Array | None],
    wells: Sequence[Well],
) -> tuple[Array, Array, PlacedWells | None]:
    """The least and greatest depth of each node in metres, and the wells among the nodes."""
    least, most = limits
    located = [(_node_of(well, grid, inside), well) for well in wells]
    bounds = depth_bounds(inside.ravel(), law, least, most, located)
    lower, upper = np.reshape(bounds, (2, *inside.shape))
    if not wells:
        return lower, upper, None
    without = depth_bounds(inside.ravel(), law, least, most)
    return lower, upper, place_wells(located, (grid.northing, grid.easting), *without)


def checked_inversion(
    model: _Model, wells: PlacedWells | None, regional: str | None, calibrate: Iterable[str]
) -> MapInversion[_Model]:
    if regional is not None:
        checks.one_of(regional, "regional", ("constant", "linear"))
    terms, listed = REGIONAL_TERMS[regional], wells.wells if wells else ()
    names = check_calibrate(calibrate, listed, terms)
    if not model.method._regularised and (names or any(well.error for well in listed)):
        raise InputError(
            f"{type(model.method).__name__} takes only exact wells, and cannot be calibrated. "
            "Use gw.Smooth() or gw.TotalVariation()."
        )
    return MapInversion(model, terms, wells, names)


def _node_of(well: Well, grid: Grid, inside: Mask) -> int:
    if np.ndim(well.position) == 0:
        raise InputError("On a map a well is gw.Well((easting, northing), depth), in metres.")
    away = np.abs(grid.northing - well.position[1]), np.abs(grid.easting - well.position[0])
    if any(gaps.min() > step / 2 for gaps, step in zip(away, grid.spacing, strict=True)):
        extent = [(axis[0], axis[-1]) for axis in (grid.easting, grid.northing)]
        raise InputError(f"{well!r} is outside the grid. {outside_hint(well, extent)}")
    node = int(np.ravel_multi_index([gaps.argmin() for gaps in away], inside.shape))
    if well.depth and not inside.flat[node]:
        raise InputError(f"{well!r} is outside the outline, where the depth is zero.")
    return node
