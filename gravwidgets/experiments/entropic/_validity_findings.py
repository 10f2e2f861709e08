"""What the entropic study says of its validity map, measured on ours."""

from typing import NamedTuple

import numpy as np

from ...core import KM, InputError, shareable
from ...inversion import Entropic
from .._comparison import Row, Table
from ._validity import PENDING, ValidityMap
from ._validity_cell import Graben, mean_square_weights

_LEAST_THROW_OF_R2 = 1200
_OUTCOME = {True: "recovered", False: "not recovered"}


class _Point(NamedTuple):
    name: str
    throw: float
    border: str
    gamma0: float
    gamma1: float
    recovered: bool


POINTS = (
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


def cell_of(point: _Point, validity: ValidityMap) -> int | None:
    """The cell on this map's border, in the nearest column within 100 m that has that border.

    As in the study, a column is followed downwards, and ends at its first cell of R3.
    """
    for throw in sorted(np.unique(validity.throw), key=lambda throw: abs(throw - point.throw)):
        column = np.flatnonzero(validity.throw == throw)
        regions = validity.region[column]
        if abs(throw - point.throw) > 100 or (regions == PENDING).any():
            break
        below_r1, r3 = (int(np.argmin(np.r_[kept, False])) for kept in (regions == 1, regions < 3))
        row = {
            "last of R1": below_r1 - 1,
            "first below R1": below_r1,
            "last of R2": r3 - 1 if r3 > below_r1 else -1,
            "first of R3": r3,
        }[point.border]
        if 0 <= row < column.size:
            return int(column[row])
    return None


@shareable
def published_points(validity: ValidityMap) -> Table:
    """Invert the study's ten example grabens, at its weights and by its solver.

    Their depths are lost. The study chose them along its borders, so each is placed on the same
    border of `validity`.

    Parameters
    ----------
    validity : ValidityMap
        A map with finished columns at 750, 3,000 and 5,000 m of throw. On one by
        `Entropic(solver="dense")` the points are run by that map's recipe.

    Returns
    -------
    Table
        Rows of the published figure, ours and a verdict. `table[quantity]` is our value.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> validity = gw.experiments.validity_maps()["study"]
    >>> table = gw.experiments.entropic.published_points(validity)
    >>> table.rows[0].quantity
    'P1: γ₀ = 0, γ₁ = 0.0325'
    """
    _check(validity, "published_points")
    rows = tuple(_point_row(point, validity) for point in POINTS)
    return Table("The ten published points (synthetic)", rows)


def _point_row(point: _Point, validity: ValidityMap) -> Row:
    quantity = f"{point.name}: γ₀ = {point.gamma0:g}, γ₁ = {point.gamma1:g}"
    cell, settings = cell_of(point, validity), validity.settings
    if cell is None:
        note = f"At d = {point.throw / KM:g} km this map has no cell that is the {point.border}."
        return Row(quantity, _OUTCOME[point.recovered], "no such border")._judged(False, note)
    throw, midpoint, draws = validity.throw[cell], validity.midpoint, settings.get("draws", 1)
    method = Entropic(point.gamma0, point.gamma1, solver="bfgs")
    if getattr(settings["method"], "solver", "") == "dense":
        method = mean_square_weights(point.gamma0, point.gamma1, settings["noise"])

    def passes(index: int) -> bool:
        shape = {name: settings[name] for name in ("width", "contrast", "noise")}
        graben = Graben(throw, midpoint[index], **shape, seed=settings["seed"] + index)
        return graben.vote([(1, method)], draws).region == 1

    recovered = passes(cell)
    note = f"d = {throw / KM:g} km, H = {midpoint[cell] / KM:g} km: the {point.border}."
    row = Row(quantity, _OUTCOME[point.recovered], _OUTCOME[recovered], "", note)
    if recovered == point.recovered:
        return row._judged(True)
    column = np.flatnonzero(validity.throw == throw)
    onward = column[column > cell] if recovered else column[column < cell][::-1]
    turn = next((index for index in onward.tolist() if passes(index) != recovered), None)
    if turn is None:
        side = "deeper" if recovered else "shallower"
        return row._judged(False, f"At these weights no {side} cell does otherwise.")
    gap = abs(midpoint[turn] - midpoint[cell])
    if recovered:
        return row._judged(
            False, f"The study's H is lost, and these weights fail {gap:g} m deeper."
        )
    why = f"These weights first succeed {gap:g} m shallower"
    if point.gamma0 and validity.region[turn] == 1:
        return row._judged(False, f"{why}, in R1, so γ₀ adds no depth here.")
    return row._judged(False, f"{why}. The study's H is lost, and other weights drew our border.")


def published_regions(validity: ValidityMap, control: ValidityMap | None = None) -> Table:
    """Count, on the cells of a validity map, what the study says of its three regions.

    Parameters
    ----------
    validity : ValidityMap
        The map to count on.
    control : ValidityMap, optional
        The same map without γ₀, which tests whether γ₀ is what makes R2.

    Returns
    -------
    Table
        Rows of the published figure, ours and a verdict. `table[quantity]` is our value.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> maps = gw.experiments.validity_maps()
    >>> table = gw.experiments.entropic.published_regions(maps["study"], maps["control"])
    >>> table.rows[-1].quantity
    'Cells of R2 that need γ₀'
    """
    _check(validity, "published_regions")
    throw, region, ends = validity.throw, validity.region, validity.throw[[0, -1]]
    midpoint, wide, second = validity.midpoint / KM, throw >= _LEAST_THROW_OF_R2, region == 2
    reach = [midpoint[(throw == d) & (region == 1)].max(initial=0) for d in ends]
    means = [midpoint[wide & (region == k)].mean() for k in (1, 2, 3) if k in region[wide]]
    small, large = int(np.sum(second & ~wide)), int(np.sum(second & wide))
    columns, holding = np.unique(throw[wide]).size, np.unique(throw[wide & second]).size
    rows = [
        Row(
            f"Deepest midpoint in R1, at throws of {ends[0] / KM:g} and {ends[1] / KM:g} km",
            "deeper for larger throws",
            "{:g} and {:g}".format(*reach),
            "km",
        )._judged(reach[1] > reach[0], f"R1 holds {np.mean(region == 1):.0%} of the cells."),
        Row(
            "Mean midpoint of each region, throws from 1.2 km",
            "R1 above R2 above R3",
            ", ".join(f"{mean:.1f}" for mean in means),
            "km",
        )._judged(len(means) == 3 and means == sorted(means), "Not three bands in that order."),
        Row("Cells of R2, throws under 1.2 km", "none", small)._judged(
            not small, f"That is {small} of {np.sum(~wide)} cells; R2 gets more tries than R1."
        ),
        Row("Cells of R2, larger throws", "a band", large)._judged(
            large >= columns,
            f"It shows in {holding} of {columns} columns. The study tuned its weights for each "
            "graben and judged by eye, where we try a short ladder under a strict rule.",
        ),
    ]
    if control is not None:
        _check(control, "published_regions")
        if not np.array_equal(control.midpoint, validity.midpoint):
            raise InputError("The control must have the same cells as the map.")
        needing, harmed = count_owed_to_gamma0(validity, control)
        row = Row("Cells of R2 that need γ₀", "all", f"{needing} of {second.sum()}")
        why = (
            f"The control recovers the others with γ₀ = 0, by a lighter γ₁. It also recovers "
            f"{harmed} that fail with γ₀."
        )
        rows.append(row._judged(needing >= 0.9 * second.sum() > 0, why))
    return Table("The regions of the validity map (synthetic)", tuple(rows))


def count_owed_to_gamma0(validity: ValidityMap, control: ValidityMap) -> tuple[int, int]:
    """How many cells are recovered only with γ₀, and how many only without it."""
    gained = (validity.region == 2) & (control.region == 3)
    lost = (validity.region == 3) & (control.region == 2)
    return int(gained.sum()), int(lost.sum())


def _check(validity: object, function: str) -> None:
    if not isinstance(validity, ValidityMap):
        raise InputError(f"{function} takes what gw.experiments.validity_map returns.")
