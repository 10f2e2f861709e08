"""The d-H validity map: which buried grabens a method recovers."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks, profile
from .._errors import InputError, collect_warnings
from .._limits import MOST_SWEEP_CELLS
from .._result import Result
from .._types import KM, Array, Indices, Progress
from ..inversion.methods import Entropic, Smooth, TotalVariation
from ..inversion.progress import as_finished, reporter
from ._basins import LENGTH, buried_graben

if TYPE_CHECKING:
    import xarray

PENDING, FAILED = 0, -1
REGIONS = {1: "R1: recovered", 2: "R2: needs γ₀", 3: "R3: not recovered", FAILED: "Failed"}
MIDPOINT_STEP = 500.0
_DEEPEST_MIDPOINT = 8 * KM
_EDGES = np.linspace(0, LENGTH, 61)
# Columns and rows between the cells of each pass.
_STRIDES = ((15, 4), (5, 4), (5, 2), (5, 1), (2, 1), (1, 1))
_THROW_TOLERANCE = 0.25
_SPURIOUS_STEP = 0.2

_Mapped = Entropic | TotalVariation | Smooth


@dataclass(frozen=True)
class Cell:
    """A graben's `region`, 1 to 3, and the inversion that recovered it or came nearest."""

    region: int
    result: profile.ProfileResult


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ValidityMap(Result):
    """For each graben's `throw` d and `midpoint` H, in metres, its `region`.

    1: recovered with γ₀ = 0. 2: recovered only with γ₀ > 0. 3: not recovered.
    0: not yet run. -1: the run failed, and `errors` says why.
    """

    throw: Array
    midpoint: Array
    region: NDArray[np.int_]
    errors: dict[int, str]
    settings: dict[str, Any]

    def to_dataset(self) -> "xarray.Dataset":
        import xarray

        metres = {"units": "m"}
        return xarray.Dataset(
            {"region": ("cell", self.region)},
            {"throw": ("cell", self.throw, metres), "midpoint": ("cell", self.midpoint, metres)},
            {name: repr(value) for name, value in self.settings.items()},
        ).copy(deep=True)

    def _summary(self) -> dict[str, str]:
        done = f"{np.count_nonzero(self.region)} of {self.region.size}"
        counts = {name: np.count_nonzero(self.region == key) for key, name in REGIONS.items()}
        return {"Cells": done} | {name: str(count) for name, count in counts.items() if count}


def is_recovered(result: profile.ProfileResult, throw: float, width: float) -> bool:
    """Each fault is one step, within a prism of its place and 25% of its throw, and no other
    step exceeds 20% of the throw."""
    steps, at = np.diff(result.depth) / throw, result.edges[1:-1]
    others = np.ones(steps.size, dtype=bool)
    for sign in (1, -1):
        near = np.flatnonzero(np.abs(at - (LENGTH - sign * width) / 2) <= _EDGES[1])
        fault = near[np.argmax(sign * steps[near])]
        if abs(sign * steps[fault] - 1) > _THROW_TOLERANCE:
            return False
        others[fault] = False
    return bool(np.abs(steps[others]).max() <= _SPURIOUS_STEP)


def _ladder(method: _Mapped, noise: float) -> list[tuple[int, _Mapped]]:
    """The methods to try in turn, each with the region that its success would mean."""
    if not isinstance(method, Entropic):
        unit = 10 * noise if isinstance(method, TotalVariation) else 100 * noise**2
        return [(1, replace(method, weight=unit * factor)) for factor in (10, 1, 0.1)]
    # γ₀ and γ₁ over the noise's variance. The study's own weights belong to its own solver.
    if method.solver == "bfgs":
        pairs = [(0, 3), (0, 30), (0, 100), (200, 3), (200, 30), (200, 100)]
    else:
        pairs = [(0, 1000), (0, 300), (1000, 300), (3000, 300), (3000, 1000)]
    return [
        (2 if zeroth else 1, replace(method, gamma0=zeroth * noise**2, gamma1=first * noise**2))
        for zeroth, first in pairs
    ]


def validity_cell(
    throw: float,
    midpoint: float,
    method: _Mapped | None = None,
    *,
    width: float = 20_000.0,
    contrast: float = -300.0,
    noise: float = 0.1,
    seed: int = 0,
    progress: Progress | bool | None = None,
) -> Cell:
    """Invert one `buried_graben` with 60 prisms, over a short ladder of weights.

    It is recovered if each fault is one step, within a prism of its place and 25% of its
    throw, and no other step exceeds 20% of the throw. The method's own weights are ignored.
    """
    ladder = _ladder(_check_method(method), _checks.positive(noise, "noise"))
    data = buried_graben(throw, midpoint, width=width, contrast=contrast, noise=noise, seed=seed)
    tried: list[profile.ProfileResult] = []
    with collect_warnings(), reporter(progress, "Cell") as report:
        for region, rung in ladder:
            report(len(tried) / len(ladder))
            result = profile.invert(data.distance, data.gravity, contrast, rung, _EDGES, noise)
            if is_recovered(result, throw, width):
                return Cell(region, result)
            tried.append(result)
    return Cell(3, min(tried, key=lambda result: data.depth_error(_EDGES, result.depth)))


def validity_map(
    method: _Mapped | None = None,
    *,
    throws: ArrayLike | None = None,
    width: float = 20_000.0,
    contrast: float = -300.0,
    noise: float = 0.1,
    seed: int = 0,
    cells: int | None = None,
    executor: Executor | None = None,
    progress: Progress | bool | None = None,
    on_update: Callable[[ValidityMap], object] | None = None,
) -> ValidityMap:
    """Run `validity_cell` over throws d and midpoints H, coarse to fine.

    `throws` runs from 500 to 5,000 m by 100 unless given, and H from d / 2 to 8 km by 500 m.
    `method` is `Entropic()` by default, or `TotalVariation()` or `Smooth()`. Cell i draws its
    noise from `seed + i`. `cells` stops after that many. `on_update` is handed the map so far
    each time that a cell finishes. A cell that fails is marked, and the rest go on.
    """
    method = _check_method(method)
    buried_graben(
        KM, KM, width=width, contrast=contrast, noise=_checks.positive(noise, "noise"), seed=seed
    )
    throw, midpoint, order = _grid(throws)
    if cells is not None:
        order = order[: _checks.count(cells, "cells", 0, MOST_SWEEP_CELLS)]
    options = {"width": width, "contrast": contrast, "noise": noise}
    region = np.full(throw.size, PENDING)
    errors: dict[int, str] = {}

    def so_far() -> ValidityMap:
        settings = {"method": method, **options, "seed": seed}
        return ValidityMap(
            throw=throw, midpoint=midpoint, region=region, errors=dict(errors), settings=settings
        )

    tasks = [(float(throw[i]), float(midpoint[i]), seed + int(i)) for i in order]
    with reporter(progress, "Validity map") as report:
        work = partial(_region, method, options)
        for index, outcome in as_finished(work, tasks, executor, report, failed=_describe):
            if isinstance(outcome, str):
                errors[int(order[index])] = outcome
            region[order[index]] = FAILED if isinstance(outcome, str) else outcome
            if on_update:
                on_update(so_far())
    return so_far()


def _describe(error: Exception) -> int | str:
    return f"{type(error).__name__}: {error}"


def _region(method: _Mapped, options: dict[str, Any], task: tuple[float, float, int]) -> int | str:
    return validity_cell(task[0], task[1], method, seed=task[2], **options).region


def _check_method(method: object) -> _Mapped:
    if method is None:
        return Entropic()
    if not isinstance(method, _Mapped):
        raise InputError("The map takes gw.Entropic(), gw.TotalVariation() or gw.Smooth().")
    return method


def _grid(throws: ArrayLike | None) -> tuple[Array, Array, Indices]:
    """Each cell's throw and midpoint, and an order that halves the spacing pass by pass."""
    columns = np.arange(500, 5001, 100.0) if throws is None else _checks.vector(throws, "throws")
    if not 0 < columns.size * 17 <= MOST_SWEEP_CELLS:
        raise InputError(f"throws must hold from 1 to {MOST_SWEEP_CELLS // 17:,} values.")
    if not ((columns > 0) & (columns <= 2 * _DEEPEST_MIDPOINT)).all():
        raise InputError(f"throws must lie above 0 and up to {2 * _DEEPEST_MIDPOINT:g} m.")
    listed = []
    for column, throw in enumerate(np.unique(columns)):
        midpoints = np.arange(throw / 2, _DEEPEST_MIDPOINT + 1, MIDPOINT_STEP)
        for row, midpoint in enumerate(midpoints):
            passes = (n for n, (a, b) in enumerate(_STRIDES) if column % a == row % b == 0)
            listed.append((throw, midpoint, next(passes)))
    throw, midpoint, sweep = np.transpose(listed)
    return throw, midpoint, np.argsort(sweep, kind="stable")
