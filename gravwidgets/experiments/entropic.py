"""The study of entropic regularisation, against global and weighted smoothness.

It builds on Campos Velho and Ramos (1997), Barbosa, Silva and Medeiros (1999) and
Silva et al. (2007).
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import _checks, datasets, profile
from .._errors import InputError, collect_warnings
from .._result import length_text
from .._types import KM, Array
from ..inversion.methods import Entropic, Method, Smooth, TotalVariation, WeightedSmooth
from ._basins import basin, buried_graben, prisms_for
from ._table import Row, Table
from ._validity import PENDING, ValidityMap, is_recovered

__all__ = ["compare", "published_points"]


class _Case(NamedTuple):
    load: Callable[[], datasets.Profile]
    prisms: int
    gammas: tuple[float, float]
    smooth: float
    weighted: tuple[float, float, float]
    """μs, μr and the floor in metres."""
    weighted_prisms: int
    published: str
    """Iterations for a synthetic basin; what is known of the depth for a field site."""


_SYNTHETIC = {
    name: _Case(partial(basin, name), 60, *settings)
    for name, settings in {
        "smooth": ((1.75, 0.0), 1.25, (1.95, 1e-4, 3450.0), 90, "20"),
        "smooth, compacted": ((1.25, 0.0), 1.25, (1.95, 1e-6, 1700.0), 120, "30"),
        "faulted": ((0.75, 0.025), 1.35, (1.95, 1e-4, 2000.0), 90, "120"),
        "faulted, compacted": ((1.75, 0.45), 1.35, (1.45, 1e-6, 1500.0), 90, "58"),
        "marginal": ((1.5, 0.089), 2.85, (1.25, 1e-4, 5000.0), 60, "99"),
    }.items()
}
_FIELD = {
    "ponte do poema": _Case(
        datasets.ponte_do_poema, 43, (5e-5, 2.19e-5), 40, (0.1, 1e-4, 3.7), 50,
        "3.5 m, the study's estimate; 3.3 m seen on a photograph",
    ),
    "steptoe": _Case(
        datasets.steptoe, 50, (0, 0.0465), 1.25, (0.3, 0.01, 3000), 50,
        "3 km, an assumed floor",
    ),
    "san jacinto": _Case(
        datasets.san_jacinto, 36, (0, 0.15), 1.25, (0.75, 1e-6, 1950), 54,
        "2.4 km or more, a seismic depth; 1.95 km, an assumed floor",
    ),
    "buyuk menderes": _Case(
        datasets.buyuk_menderes, 35, (1.5, 1.475), 0.75, (0.75, 1e-6, 1780), 35,
        "1.78 km, an assumed floor",
    ),
}  # fmt: skip
_CASES = _SYNTHETIC | _FIELD


def _runs(case: str, published: bool) -> dict[str, tuple[Method, int]]:
    """Each method with its number of prisms: at the study's settings, or at automatic ones."""
    setup = _CASES[case]
    weight, pull, floor = setup.weighted
    if published:
        return {
            "Entropic": (Entropic(*setup.gammas, solver="bfgs"), setup.prisms),
            "Smooth": (Smooth(setup.smooth), setup.prisms),
            "Weighted smooth": (
                WeightedSmooth(weight, floor=floor, pull=pull),
                setup.weighted_prisms,
            ),
        }
    return {
        "Entropic": (Entropic(), setup.prisms),
        "Smooth": (Smooth(), setup.prisms),
        "Weighted smooth": (WeightedSmooth(floor=floor), setup.weighted_prisms),
        "Total variation": (TotalVariation(), setup.prisms),
    }


def compare(case: str) -> Table:
    """Invert one profile at the study's settings and at ours, beside what was published.

    `case` is a synthetic basin ("smooth", "smooth, compacted", "faulted", "faulted, compacted",
    "marginal") or a site ("ponte do poema", "steptoe", "san jacinto", "buyuk menderes").
    """
    _checks.one_of(case, "case", tuple(_CASES))
    setup, rows, results = _CASES[case], [], {}
    data = setup.load()
    assert data.density is not None
    for published in (True, False):
        for name, (method, count) in _runs(case, published).items():
            with collect_warnings():
                prisms = prisms_for(data, count)
                result = profile.invert(
                    data.distance, data.gravity, data.density, method, prisms, data.noise
                )
            results[name, published] = result
            quantity = f"{name}, {'published' if published else 'automatic'} weights"
            describe = _depth_row if case in _FIELD else _error_row
            rows.append(describe(quantity, result, data, case, published))
            if published and name == "Entropic" and case in _SYNTHETIC:
                why = "It depends on the start and the line search, which are not given."
                rows.append(Row("Iterations of BFGS", setup.published, result.iterations, "", why))
    if case in _FIELD:
        rows += _findings(case, results)
        return Table(f"{data.name} ({data.label}): greatest depth, and findings", tuple(rows))
    return Table(f"{data.name} (synthetic, reconstructed): RMS depth error", tuple(rows))


def _depth_row(
    quantity: str, result: profile.ProfileResult, data: datasets.Profile, case: str, published: bool
) -> Row:
    deepest = float(result.depth.max())
    note = f"Misfit {result.rms:.2g} mGal, for {data.noise} mGal of noise."
    if published and isinstance(result.method, WeightedSmooth):
        note += " The study's W is lost, and its weights are too light for ours."
    known = _CASES[case].published if isinstance(result.method, Entropic) else "as above"
    return Row(quantity, known, *((deepest / KM, "km") if deepest > 100 else (deepest, "m")), note)


def _findings(case: str, results: dict[tuple[str, bool], profile.ProfileResult]) -> list[Row]:
    """What the study reads from its sections, measured on ours."""

    def both(
        name: str, quantity: str, published: str, measure: Callable[[Array, Array], str]
    ) -> Row:
        first, second = (
            measure(results[name, p].edges, results[name, p].depth) for p in (True, False)
        )
        return Row(
            f"{name}: {quantity}", published, first, "", f"With automatic weights: {second}."
        )

    def wall(edges: Array, depth: Array) -> str:
        return f"at {edges[1 + np.argmax(np.diff(depth))]:.1f} m"

    def flat(edges: Array, depth: Array) -> str:
        return length_text(np.diff(edges)[depth > 0.98 * depth.max()].sum())

    def side(start: str, end: str) -> Callable[[Array, Array], str]:
        def larger(edges: Array, depth: Array) -> str:
            down, up = np.diff(depth).max(), -np.diff(depth).min()
            throws = f"{length_text(max(down, up))} against {length_text(min(down, up))}"
            return f"{start if down > up else end}, {throws}"

        return larger

    step, south_north = "larger step", side("south", "north")
    findings: dict[str, list[tuple[str, str, str, Callable[[Array, Array], str]]]] = {
        "ponte do poema": [("Entropic", "the wall", "near 3 m", wall)],
        "steptoe": [("Entropic", step, "ESE", side("WNW", "ESE"))],
        "san jacinto": [
            ("Entropic", step, "SW", side("SW", "NE")),
            ("Entropic", "width of the flat floor", "none: a failure", flat),
        ],
        "buyuk menderes": [
            ("Entropic", step, "north, as mapped", south_north),
            ("Weighted smooth", step, "south: a failure", south_north),
            ("Smooth", step, "no large step: a failure", south_north),
        ],
    }
    return [both(*finding) for finding in findings[case]]


def _error_row(
    quantity: str, result: profile.ProfileResult, data: datasets.Profile, case: str, published: bool
) -> Row:
    faulted, method = not case.startswith("smooth"), result.method
    verdict = "blurs the faults" if faulted and isinstance(method, Smooth) else "excellent, by eye"
    note = ""
    if isinstance(method, Entropic) and published and faulted:
        note = "The stopping rule ends the run before the faults are sharp."
    elif isinstance(method, Entropic | TotalVariation) and not published and not faulted:
        note = "It builds a slope out of steps, which is why the study set γ₁ = 0 here."
    elif isinstance(method, WeightedSmooth):
        note = "The study's W is lost, so this uses ours."
    error = data.depth_error(result.edges, result.depth)
    return Row(quantity, verdict if published else "not tried", error, "m", note)


class _Point(NamedTuple):
    name: str
    throw: float
    border: str
    gamma0: float
    gamma1: float
    recovered: bool


_POINTS = (
    _Point("P1", 750, "last of R1", 0, 0.0325, True),
    _Point("P2", 3000, "last of R1", 0, 0.275, True),
    _Point("P3", 5000, "last of R1", 0, 0.475, True),
    _Point("P4", 750, "first below R1", 0, 0.0975, False),
    _Point("P5", 3000, "first below R1", 0, 0.395, False),
    _Point("P5", 3000, "first below R1", 2, 0.165, True),
    _Point("P6", 5000, "first below R1", 0, 0.75, False),
    _Point("P6", 5000, "first below R1", 2, 0.75, True),
    _Point("P7", 3000, "last of R2", 2, 0.0375, True),
    _Point("P8", 5000, "last of R2", 2.5, 0.525, True),
    _Point("P9", 3000, "first of R3", 2, 0.165, False),
    _Point("P10", 5000, "first of R3", 2.5, 0.675, False),
)


def _cell_of(point: _Point, validity: ValidityMap) -> int | None:
    """The cell on this map's border, in the nearest column. None if it has no such border."""
    nearest = validity.throw[np.argmin(np.abs(validity.throw - point.throw))]
    column = np.flatnonzero(validity.throw == nearest)
    regions = validity.region[column]
    if abs(nearest - point.throw) > 100 or (regions == PENDING).any():
        return None
    below_r1, r3 = (int(np.argmin(np.r_[inside, False])) for inside in (regions == 1, regions < 3))
    row = {
        "last of R1": below_r1 - 1,
        "first below R1": below_r1,
        "last of R2": r3 - 1 if r3 > below_r1 else -1,
        "first of R3": r3,
    }[point.border]
    return int(column[row]) if 0 <= row < column.size else None


def published_points(validity: ValidityMap) -> Table:
    """The study's ten example grabens, at its weights and by its solver.

    Their depths are lost. The study chose them along its borders, so each is placed on the
    same border of `validity`, which needs finished columns at 750, 3,000 and 5,000 m of throw.
    """
    if not isinstance(validity, ValidityMap):
        raise InputError("published_points takes what gw.experiments.validity_map returns.")
    words, rows = {True: "recovered", False: "not recovered"}, []
    options = {name: validity.settings[name] for name in ("width", "contrast", "noise")}
    for point in _POINTS:
        quantity = f"{point.name}: γ₀ = {point.gamma0:g}, γ₁ = {point.gamma1:g}"
        cell = _cell_of(point, validity)
        if cell is None:
            note = f"The {point.border} is not on this map at d = {length_text(point.throw)}."
            rows.append(Row(quantity, words[point.recovered], "no such border", "", note))
            continue
        throw, midpoint = validity.throw[cell], validity.midpoint[cell]
        data = buried_graben(throw, midpoint, seed=validity.settings["seed"] + cell, **options)
        method = Entropic(point.gamma0, point.gamma1, solver="bfgs")
        with collect_warnings():
            result = profile.invert(
                data.distance,
                data.gravity,
                options["contrast"],
                method,
                prisms_for(data, 60),
                data.noise,
            )
        recovered = is_recovered(result, throw, options["width"])
        note = f"d = {throw / KM:g} km, H = {midpoint / KM:g} km: the {point.border}."
        if recovered != point.recovered:
            note += " The weights were tuned for another graben."
        rows.append(Row(quantity, words[point.recovered], words[recovered], "", note))
    return Table("The ten published points (synthetic)", tuple(rows))
