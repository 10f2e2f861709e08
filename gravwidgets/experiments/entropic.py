"""The study of entropic regularisation, against global and weighted smoothness.

It builds on Campos Velho and Ramos (1997), Barbosa, Silva and Medeiros (1999) and
Silva et al. (2007).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import _checks, datasets, profile
from .._errors import InputError, collect_warnings
from .._result import length_text
from .._types import KM, Array
from ..inversion.methods import Entropic, Method, Smooth, TotalVariation, WeightedSmooth
from ._basins import basin, buried_graben, prisms_for
from ._table import Row, Table, measured, near
from ._validity import PENDING, ValidityMap, is_recovered

__all__ = ["compare", "published_points", "published_regions"]


class _Case(NamedTuple):
    load: Callable[[], datasets.Profile]
    prisms: int
    gammas: tuple[float, float]
    smooth: float
    weighted: tuple[float, float, float]
    """μs, μr and the floor in metres."""
    weighted_prisms: int
    published: float
    """Iterations for a synthetic basin; the greatest depth in metres for a field site."""
    basis: str = ""


_SYNTHETIC = {
    name: _Case(partial(basin, name), 60, *settings)
    for name, settings in {
        "smooth": ((1.75, 0.0), 1.25, (1.95, 1e-4, 3450.0), 90, 20),
        "smooth, compacted": ((1.25, 0.0), 1.25, (1.95, 1e-6, 1700.0), 120, 30),
        "faulted": ((0.75, 0.025), 1.35, (1.95, 1e-4, 2000.0), 90, 120),
        "faulted, compacted": ((1.75, 0.45), 1.35, (1.45, 1e-6, 1500.0), 90, 58),
        "marginal": ((1.5, 0.089), 2.85, (1.25, 1e-4, 5000.0), 60, 99),
    }.items()
}
_ASSUMED = "an assumed floor"
_FIELD = {
    "ponte do poema": _Case(
        datasets.ponte_do_poema, 43, (5e-5, 2.19e-5), 40, (0.1, 1e-4, 3.7), 50,
        3.5, "the study's estimate; 3.3 m on a photograph",
    ),
    "steptoe": _Case(
        datasets.steptoe, 50, (0, 0.0465), 1.25, (0.3, 0.01, 3000), 50,
        3000, _ASSUMED,
    ),
    "san jacinto": _Case(
        datasets.san_jacinto, 36, (0, 0.15), 1.25, (0.75, 1e-6, 1950), 54,
        2400, "a seismic depth",
    ),
    "buyuk menderes": _Case(
        datasets.buyuk_menderes, 35, (1.5, 1.475), 0.75, (0.75, 1e-6, 1780), 35,
        1780, _ASSUMED,
    ),
}  # fmt: skip
_CASES = _SYNTHETIC | _FIELD
_EXPERIMENTS = tuple(_CASES)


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
    _checks.one_of(case, "case", _EXPERIMENTS)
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
                rows.append(
                    measured("Iterations of BFGS", setup.published, result.iterations, "", why)
                )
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
    setup, (scale, unit) = _CASES[case], (KM, "km") if deepest > 100 else (1, "m")
    row = Row(
        quantity, f"{setup.published / scale:g} {unit}, {setup.basis}", deepest / scale, unit, note
    )
    if not published:
        return replace(row, published="not tried")
    if setup.basis == _ASSUMED:
        return row._untestable(f"An assumption is no result. {note}")
    why = "Each method rounds the floor in its own way, and the density is assumed."
    return row._judged(near(deepest, setup.published), why)


_Measure = Callable[[Array, Array], tuple[str, object]]
"""From edges and depths: what they show, and whether that is what the study saw."""


def _wall(seen: bool) -> _Measure:
    def measure(edges: Array, depth: Array) -> tuple[str, object]:
        steps = np.diff(depth)
        at, share = edges[1 + steps.argmax()], steps.max() / depth.max()
        found = share > 1 / 3 and abs(at - 3) <= 1
        return f"{share:.0%} of the depth in one step, at {at:.1f} m", found == seen

    return measure


def _flat(seen: bool) -> _Measure:
    def measure(edges: Array, depth: Array) -> tuple[str, object]:
        level = depth > 0.98 * depth.max()
        width = length_text(np.diff(edges)[level].sum())
        return f"{level.sum()} prism(s), {width}", (level.sum() > 4) == seen

    return measure


def _side(start: str, end: str, seen: str) -> _Measure:
    def measure(edges: Array, depth: Array) -> tuple[str, object]:
        down, up = np.diff(depth).max(), -np.diff(depth).min()
        side = start if down > up else end
        throws = f"{length_text(max(down, up))} against {length_text(min(down, up))}"
        large = max(down, up) > depth.max() / 3
        return f"{side}, {throws}", side == seen if seen else not large

    return measure


_STEP, _FLOOR = "larger step", "width of the flat floor"
_NAMES = "Entropic", "Weighted smooth", "Smooth"
_FLOORS = [
    (name, _FLOOR, "present (over 4 prisms)" if seen else "none", _flat(seen))
    for name, seen in zip(_NAMES, (False, True, False), strict=True)
]
_FINDINGS: dict[str, list[tuple[str, str, str, _Measure]]] = {
    "ponte do poema": [
        ("Entropic", "the wall", "near 3 m", _wall(True)),
        ("Smooth", "the wall", "missed (under a third in one step)", _wall(False)),
    ],
    "steptoe": [(name, _STEP, "ESE", _side("WNW", "ESE", "ESE")) for name in _NAMES],
    "san jacinto": [(name, _STEP, "SW", _side("SW", "NE", "SW")) for name in _NAMES] + _FLOORS,
    "buyuk menderes": [
        ("Entropic", _STEP, "north, as mapped", _side("south", "north", "north")),
        ("Weighted smooth", _STEP, "south: a failure", _side("south", "north", "south")),
        (
            "Smooth",
            _STEP,
            "no large step (a third of the depth): a failure",
            _side("south", "north", ""),
        ),
        *_FLOORS,
    ],
}


def _findings(case: str, results: dict[tuple[str, bool], profile.ProfileResult]) -> list[Row]:
    """What the study reads from its sections, measured on ours."""
    rows = []
    for name, quantity, published, measure in _FINDINGS[case]:
        (ours, holds), (automatic, _) = (
            measure(results[name, p].edges, results[name, p].depth) for p in (True, False)
        )
        row = Row(f"{name}: {quantity}", published, ours, "", f"Automatic weights: {automatic}.")
        rows.append(row._judged(holds, _LOST_DETAIL[name]))
    return rows


_LOST_DETAIL = {
    "Entropic": "The published stopping rule ends the run before the faults are sharp.",
    "Weighted smooth": "The study's W is lost, so this uses ours.",
    "Smooth": "The study judges by eye, and its own basins and stations are lost.",
}


def _error_row(
    quantity: str, result: profile.ProfileResult, data: datasets.Profile, case: str, published: bool
) -> Row:
    faulted, name = not case.startswith("smooth"), quantity.split(",")[0]
    error = data.depth_error(result.edges, result.depth)
    if not published:
        stairs = isinstance(result.method, Entropic | TotalVariation) and not faulted
        note = "It builds a slope out of steps, which is why the study set γ₁ = 0 here."
        return Row(quantity, "not tried", error, "m", note * stairs)
    blurs = faulted and name == "Smooth"
    close = error < 0.03 * data.true_depth(result.edges).max()
    row = Row(quantity, "blurs the faults" if blurs else "close, by eye", error, "m")
    if blurs:
        steps = [np.abs(np.diff(z)).max() for z in (result.depth, data.true_depth(result.edges))]
        row = replace(row, note=f"Its largest step is {steps[0] / steps[1]:.0%} of the true one.")
        return row._judged(not near(*steps), _LOST_DETAIL[name])
    return row._judged(close, f"Over 3% of the depth. {_LOST_DETAIL[name]}")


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
            rows.append(
                Row(quantity, words[point.recovered], "no such border")._judged(False, note)
            )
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
        row = Row(quantity, words[point.recovered], words[recovered], "", note)
        why = "The weights were tuned for another graben."
        rows.append(row._judged(recovered == point.recovered, why))
    return Table("The ten published points (synthetic)", tuple(rows))


def published_regions(validity: ValidityMap) -> Table:
    """What the study says of its map's three regions, counted on the cells of `validity`."""
    if not isinstance(validity, ValidityMap):
        raise InputError("published_regions takes what gw.experiments.validity_map returns.")
    throw, region, ends = validity.throw, validity.region, validity.throw[[0, -1]]
    reach = [validity.midpoint[(throw == d) & (region == 1)].max(initial=0) / KM for d in ends]
    small, large = (int(np.sum(side & (region == 2))) for side in (throw < 1200, throw >= 1200))
    solver = "The map depends on the solver's start and stopping rule as much as on the physics."
    rows = (
        Row(
            f"Deepest midpoint in R1, at throws of {ends[0] / KM:g} and {ends[1] / KM:g} km",
            "deeper for larger throws",
            "{:g} and {:g}".format(*reach),
            "km",
        )._judged(reach[1] > reach[0], solver),
        Row("Cells of R2, throws under 1.2 km", "none", small)._judged(not small, solver),
        Row("Cells of R2, larger throws", "a band", large)._judged(
            large >= np.unique(throw[throw >= 1200]).size, solver
        ),
    )
    return Table("The regions of the validity map (synthetic)", rows)
