"""Ranges and ticks, worked out once for both ways of drawing."""

import math
from dataclasses import replace

import numpy as np

from ..core import Array
from ._marks import Axis, Chart, Line
from ._values import name_and_unit

_PADDING = 0.05
# An axis keeps its range until the marks leave it, or fill less of it than this.
_LEAST_FILLED = 0.4
# A curve of more points than this is thinned, a run at a time, to within a share of the axis
# that is about a tenth of a pixel.
_FEW_POINTS, _RUN, _UNSEEN = 300, 6, 2e-4


def framed(chart: Chart, before: Chart | None = None) -> Chart:
    """The chart with limits on both axes: those of `before` for as long as they serve."""
    points = [mark.xy for mark in chart.marks if mark.framed]
    return replace(
        chart,
        x=_fitted(chart.x, [x for x, _ in points], before.x if before else None),
        y=_fitted(chart.y, [y for _, y in points], before.y if before else None),
    )


def _fitted(axis: Axis, values: list[Array], before: Axis | None) -> Axis:
    if axis.limits:
        return axis
    shown = np.concatenate([*values, axis.include, []])
    shown = shown[np.isfinite(shown) & ((shown > 0) | (not axis.logarithmic))]
    if axis.logarithmic:
        shown = np.log10(shown)
    low, high = (float(shown.min()), float(shown.max())) if shown.size else (0.0, 1.0)
    if high - low <= 1e-9 * abs(high):
        low, high = low - (0.1 * abs(low) or 1), high + (0.1 * abs(high) or 1)
    growing = before is not None and replace(before, limits=None) == axis
    if before and before.limits and growing:
        old_low, old_high = np.log10(before.limits) if axis.logarithmic else before.limits
        if (
            old_low <= low
            and high <= old_high
            and high - low > _LEAST_FILLED * (old_high - old_low)
        ):
            return before
    # An axis that had to move leaves more room, so that it need not move again at once.
    room = (high - low) * _PADDING * (4 if growing else 1)
    low, high = (low - room if low else -room / 4), (high + room if high else room / 4)
    return replace(axis, limits=(10**low, 10**high) if axis.logarithmic else (low, high))


def thinned(line: Line, chart: Chart) -> Line:
    """Without the points that make no difference on screen, since a browser is slow to draw."""
    x, y = line.xy
    if x.size <= _FEW_POINTS or chart.x.logarithmic or chart.y.logarithmic:
        return line
    assert chart.y.limits
    ends = np.arange(0, x.size, _RUN)
    inner = ends[:-1] + np.arange(1, _RUN)[:, None]
    first, last = ends[:-1], ends[1:]
    with np.errstate(all="ignore"):
        along = (x[inner] - x[first]) / (x[last] - x[first])
        off = np.abs(y[first] + along * (y[last] - y[first]) - y[inner])
    straight = (along >= 0) & (along <= 1) & (off < _UNSEEN * np.ptp(chart.y.limits))
    kept = np.full(x.size, True)
    kept[inner[:, straight.all(axis=0)]] = False
    return replace(line, x=x[kept], y=y[kept])


def faded(chart: Chart) -> list[tuple[float, float]]:
    """The stretches without data that are in view."""
    assert chart.x.limits
    low, high = chart.x.limits
    return [(max(a, low), min(b, high)) for a, b in chart.unsurveyed if a < high and b > low]


def scale_bar(chart: Chart) -> tuple[float, str] | None:
    """The share of a map's width that a round length takes, and its words. None in degrees."""
    assert chart.x.limits
    unit, width = name_and_unit(chart.x.label)[1], float(np.ptp(chart.x.limits))
    if chart.colours is None or unit not in ("m", "km"):
        return None
    decade = 10.0 ** math.floor(math.log10(width / 3))
    length = max(decade * k for k in (1, 2, 5) if k == 1 or decade * k <= width / 3)
    return length / width, f"{length:g} {unit}"


def ticks(axis: Axis) -> list[float]:
    """Round values, few enough to fit on a phone."""
    assert axis.limits
    low, high = axis.limits
    if axis.logarithmic:
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for digits, stride in (((1, 2, 5), 1), ((1, 3), 1), ((1,), 1), ((1,), 2), ((1,), 5)):
            values = [float(f"{digit}e{n}") for n in decades if n % stride == 0 for digit in digits]
            values = [value for value in values if low <= value <= high]
            if len(values) <= axis.most_ticks:
                break
        if len(values) >= 2:
            return values
    decade = 10.0 ** math.floor(math.log10((high - low) / axis.most_ticks))
    step = next(decade * k for k in (1, 2, 5, 10) if (high - low) / (decade * k) < axis.most_ticks)
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [float(f"{n * step:.12g}") for n in multiples]
