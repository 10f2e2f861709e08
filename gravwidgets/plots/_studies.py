"""Charts of the studies' curves and maps."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..core import KM, LABELS, Curves, InputError, checks, figure_of
from ..experiments.entropic import (
    FAILED,
    MIDPOINT_STEP,
    PENDING,
    POINTS,
    ValidityMap,
    cell_of,
    count_owed_to_gamma0,
)
from ..inversion import Entropic
from ..profile import Ensemble, ProfileResult, TradeOff, entropies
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
from ._sections import inversion_figure

_REGION_COLOURS = {1: BLUE, 2: ORANGE, 3: GREY, FAILED: PURPLE}
MAP_TITLES = {
    "study": "The study's recipe",
    "control": "Control (γ₀ = 0)",
    "default": "Our default",
}


def curves(
    x: ArrayLike,
    named: Mapping[str, ArrayLike],
    x_label: str,
    y_label: str,
    title: str = "",
    label: str | None = None,
) -> Figure:
    """Draw up to five curves on one chart.

    Parameters
    ----------
    x : array_like
        The values along the horizontal axis.
    named : dict of str to array_like
        Each curve's value at every `x`, under its name in the legend.
    x_label, y_label : str
        The words on each axis, with their units.
    title : str, optional
        The figure's title.
    label : {"measured", "digitised", "model", "synthetic", "stand-in"}, optional
        What the data are, as in a result's `.plot`.

    Returns
    -------
    Figure
        It shows itself in a notebook, and `.save` writes it to a file.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> data = gw.datasets.steptoe()
    >>> named = {"Observed": data.gravity}
    >>> figure = gw.plots.curves(data.distance, named, "Distance (m)", "Gravity (mGal)")
    >>> figure.save("steptoe.svg")
    """
    along = checks.vector(x, "x", gaps=True)
    if not isinstance(named, Mapping) or not 0 < len(named) <= len(SERIES):
        raise InputError(f"curves takes a dict of 1 to {len(SERIES)} arrays, by name.")
    if label is not None:
        checks.one_of(label, "label", LABELS)
    each = {n: checks.one_or_each(y, n, along.size, "point", gaps=True) for n, y in named.items()}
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


@figure_of.register
def validity_figure(validity: ValidityMap, selected: tuple[float, float] | None = None) -> Figure:
    """`selected` is a throw and a midpoint in metres, to be outlined."""
    chart = _validity_chart(validity, validity._names, selected, _point_marks(validity, 0.045))
    return Figure((chart,), "Validity map", "synthetic", (_cells_run(validity),))


def validity_maps_figure(maps: Mapping[str, ValidityMap], selected: tuple[float, float]) -> Figure:
    """The three side by side, each with the ten points where the study's recipe puts them."""
    study, points, charts = maps["study"], _point_marks(maps["study"], 0.17), []
    for name, validity in maps.items():
        short = {region: text.split(":")[0] for region, text in validity._names.items()}
        chart = _validity_chart(validity, short, selected, points, "")
        charts.append(replace(chart, title=MAP_TITLES[name], aspect=0.85, columns=3))
    needing, _ = count_owed_to_gamma0(study, maps["control"])
    owed = ("Cells of R2 that need γ₀", f"{needing} of {np.sum(study.region == 2)}")
    readings = (_cells_run(study), owed) if study.region.all() else (_cells_run(study),)
    return Figure(tuple(charts), "Validity maps", "synthetic", readings)


def _cells_run(validity: ValidityMap) -> tuple[str, str]:
    done, cells = int(np.count_nonzero(validity.region)), validity.region.size
    return "Cells run", f"{done} of {cells}" + "; the pale ones are guessed" * (done < cells)


def _validity_chart(
    validity: ValidityMap,
    names: Mapping[int, str],
    selected: tuple[float, float] | None,
    points: list[Mark],
    selection: str = "Selected",
) -> Chart:
    d, h = validity.throw / KM, validity.midpoint / KM
    columns = np.unique(d)
    half_d = float(np.diff(columns).min()) / 2 if columns.size > 1 else 0.05
    half_h = MIDPOINT_STEP / KM / 2

    def cells(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return rectangles(x - half_d, x + half_d, y - half_h, y + half_h)

    marks: list[Mark] = []
    done = np.flatnonzero(validity.region != PENDING)
    guess = np.full(d.size, PENDING)
    if 0 < done.size < d.size:
        nearest = np.argmin(np.hypot(d[:, None] - d[done], (h[:, None] - h[done]) / 2), axis=1)
        guess = np.where(validity.region == PENDING, validity.region[done[nearest]], PENDING)
    for region, name in names.items():
        if region != FAILED or validity.errors:
            colour, known = _REGION_COLOURS[region], validity.region == region
            marks.append(Fill(*cells(d[known], h[known]), name, colour, opacity=0.6))
            likely = guess == region
            marks.append(Fill(*cells(d[likely], h[likely]), "", colour, opacity=0.25))
    if selected:
        marks.append(Line(*cells(*np.array(selected) / KM), selection, RED, width=3))
    x = Axis("Throw d (km)", limits=(d.min() - half_d, d.max() + half_d))
    y = Axis("Depth of the midpoint H (km)", limits=(0, h.max() + half_h), downward=True)
    return Chart("Regions", x, y, (*marks, *points), aspect=2.0, clickable=True)


def _point_marks(validity: ValidityMap, aside: float) -> list[Mark]:
    """A dot for each published point, named about a share `aside` of the width inwards."""
    if (validity.region == PENDING).any():
        return []
    names: dict[int, dict[str, None]] = {}
    for point in POINTS:
        if (cell := cell_of(point, validity)) is not None:
            names.setdefault(cell, {})[point.name] = None
    d, h = validity.throw[list(names)] / KM, validity.midpoint[list(names)] / KM
    # The names stand well below their dots, so as not to hide the border.
    inwards, below = aside * np.ptp(validity.throw) / KM * np.where(d < 1, 1, -1), h + 2
    gap = np.full(d.size, np.nan)
    leaders = Line(np.c_[d, d + 0.4 * inwards, gap], np.c_[h, below, gap], "", RED, width=0.5)
    words = tuple(", ".join(shared) for shared in names.values())
    ends = d + inwards * [0.45 + 0.11 * len(word) for word in words]
    return [leaders, Points(d, h, "", RED), Text(ends, below, words=words)] if names else []


@figure_of.register
def _section_figure(result: ProfileResult) -> Figure:
    more = [entropy_chart(result)] if isinstance(result.method, Entropic) else []
    return inversion_figure(result, None, *more)


figure_of.register(Ensemble, lambda band: inversion_figure(band, None))
figure_of.register(
    Curves, lambda curves: Figure((replace(curves_chart(curves), title=""),), curves.title)
)
