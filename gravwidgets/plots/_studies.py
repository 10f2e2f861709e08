"""Charts of the studies' curves and maps."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._curves import Curves
from .._errors import InputError
from .._result import LABELS
from .._types import KM
from ..experiments import ValidityMap
from ..experiments._validity import FAILED, MIDPOINT_STEP, PENDING, REGIONS
from ..experiments.entropic import _POINTS, _cell_of
from ..profile import ProfileResult, TradeOff, entropies
from ._figure import Figure
from ._marks import (
    BLUE,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SERIES,
    Axis,
    Chart,
    Fill,
    Line,
    Mark,
    Points,
    Text,
    rectangles,
)

_REGION_COLOURS = {1: BLUE, 2: ORANGE, 3: GREY, FAILED: PURPLE}


def curves(
    x: ArrayLike,
    named: Mapping[str, ArrayLike],
    x_label: str,
    y_label: str,
    title: str = "",
    label: str | None = None,
) -> Figure:
    """Up to five curves against `x`, by name. `label` is as in a result's `.plot`."""
    along = _checks.vector(x, "x", gaps=True)
    if not isinstance(named, Mapping) or not 0 < len(named) <= len(SERIES):
        raise InputError(f"curves takes a dict of 1 to {len(SERIES)} arrays, by name.")
    if label is not None:
        _checks.one_of(label, "label", LABELS)
    each = {n: _checks.one_or_each(y, n, along.size, "point", gaps=True) for n, y in named.items()}
    drawn = Curves(title="", x=along, x_label=x_label, curves=each, y_label=y_label)
    return Figure((curves_chart(drawn),), title, label)


def curves_chart(curves: Curves, *more: Mark, aspect: float = 3.0) -> Chart:
    marks: list[Mark] = []
    for (name, values), colour in zip(curves.curves.items(), SERIES, strict=False):
        marks.append(Line(curves.x, values, name if len(curves.curves) > 1 else "", colour))
        if curves.x.size < 30:
            marks.append(Points(curves.x, values, "", colour))
    if isinstance(curves, TradeOff):
        at = curves.chosen
        label = f"This weight, {curves.weights[at]:.3g}; heavier to the left"
        marks.append(Points(curves.x[at], curves.rms[at], label, BLUE, shape="diamond", size=11))
    x = Axis(curves.x_label, logarithmic="x" in curves.logarithmic)
    y = Axis(curves.y_label, logarithmic="y" in curves.logarithmic)
    return Chart(curves.title, x, y, (*marks, *more), aspect=aspect)


def entropy_chart(result: ProfileResult) -> Chart:
    zeroth, first = entropies(result.history)
    iteration = np.arange(len(result.history))
    marks = (
        Line(iteration, zeroth, "Q₀, of depths", BLUE),
        Line(iteration, first, "Q₁, of steps", RED),
    )
    y = Axis("Entropy", include=(0, float(np.log(result.depth.size))))
    return Chart("Entropies", Axis("Iteration", include=(0, 10)), y, marks, aspect=6)


def validity_figure(validity: ValidityMap, selected: tuple[float, float] | None = None) -> Figure:
    """`selected` is a throw and a midpoint in metres, to be outlined."""
    d, h = validity.throw / KM, validity.midpoint / KM
    columns = np.unique(d)
    half_d = float(np.diff(columns).min()) / 2 if columns.size > 1 else 0.05
    half_h = MIDPOINT_STEP / KM / 2

    def cells(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return rectangles(x - half_d, x + half_d, y - half_h, y + half_h)

    marks: list[Mark] = []
    done = np.flatnonzero(validity.region != PENDING)
    guess = np.full(d.size, PENDING)
    if done.size:
        nearest = np.argmin(np.hypot(d[:, None] - d[done], (h[:, None] - h[done]) / 2), axis=1)
        guess = np.where(validity.region == PENDING, validity.region[done[nearest]], PENDING)
    for region, name in REGIONS.items():
        if region != FAILED or validity.errors:
            colour, known, likely = (
                _REGION_COLOURS[region],
                validity.region == region,
                guess == region,
            )
            marks.append(Fill(*cells(d[known], h[known]), name, colour, opacity=0.75))
            marks.append(Fill(*cells(d[likely], h[likely]), "", colour, opacity=0.15))
    if selected:
        marks.append(Line(*cells(*np.array(selected) / KM), "Selected", RED, width=3))
    marks += _point_marks(validity)

    x = Axis("Throw d (km)", limits=(d.min() - half_d, d.max() + half_d))
    y = Axis("Depth of the midpoint H (km)", limits=(0, h.max() + half_h), downward=True)
    title = "Regions" if done.size == d.size else "Regions; pale cells are not yet run"
    chart = Chart(title, x, y, tuple(marks), aspect=2.0, clickable=True)
    return Figure(
        (chart,), "Validity map", "synthetic", (("Cells run", f"{done.size} of {d.size}"),)
    )


def _point_marks(validity: ValidityMap) -> list[Mark]:
    if (validity.region == PENDING).any():
        return []
    names: dict[int, dict[str, None]] = {}
    for point in _POINTS:
        if (cell := _cell_of(point, validity)) is not None:
            names.setdefault(cell, {})[point.name] = None
    cells = list(names)
    words = tuple(", ".join(names[cell]) for cell in cells)
    # The last column's names would be cut off by the edge of the chart.
    x = np.minimum(validity.throw[cells], validity.throw.max() - 0.04 * np.ptp(validity.throw))
    return [Text(x / KM, validity.midpoint[cells] / KM, words=words)] if cells else []
