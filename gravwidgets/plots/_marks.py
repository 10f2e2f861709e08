"""The parts of a figure, as plain data in display units."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core import Array

# After Okabe and Ito's palette for colour-blind readers, kept to tones that show on both
# white and black.
BLUE = "#2b8cd6"
RED = "#e0600d"
GREEN = "#009e73"
PURPLE = "#cc79a7"
ORANGE = "#e69f00"
GREY = "#8a8a8a"
# Orange is too pale for a line on white, so it only fills.
BROWN = "#96705b"
SERIES = (RED, BLUE, GREEN, PURPLE, BROWN)
SEDIMENT, BASEMENT = "#e6b85c", GREY


@dataclass(frozen=True)
class _Mark:
    """A NaN breaks a line or separates polygons. Marks with a `label` enter the legend."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: str = GREY
    _: KW_ONLY
    framed: bool = True
    """False for a backdrop, which is cut off at the axes rather than setting their range."""

    @property
    def xy(self) -> tuple[Array, Array]:
        return np.asarray(self.x, dtype=float).ravel(), np.asarray(self.y, dtype=float).ravel()


@dataclass(frozen=True, kw_only=True)
class Fill(_Mark):
    opacity: float = 0.3
    edge: str = ""
    """The colour of a thin outline, if it has one."""


@dataclass(frozen=True, kw_only=True)
class Line(_Mark):
    width: float = 2.0
    dashed: bool = False


@dataclass(frozen=True, kw_only=True)
class Points(_Mark):
    shape: Literal["circle", "cross", "triangle-down", "diamond"] = "circle"
    size: float = 5.0
    """Across, in pixels."""
    handle: str = ""
    """A name lets these be dragged. The panel is told it, the point's index and where it is."""
    sideways: bool = False
    """Whether they move across as well as up and down."""


@dataclass(frozen=True, kw_only=True)
class Text(_Mark):
    words: tuple[str, ...]
    minor: bool = False
    """Small, light and just above its place, as for the name of a town."""


@dataclass(frozen=True, kw_only=True)
class Raster(_Mark):
    """A grid in the chart's colours. `x` and `y` rise evenly, and `values` has a row for each y."""

    values: Array
    shaded: bool = False
    """Lit from the north-west, as a floor whose depth these values are."""


@dataclass(frozen=True, kw_only=True)
class Backdrop(Raster):
    """A picture in its own colours: RGBA `values`, from the first `x` and `y` at its top left."""


@dataclass(frozen=True, kw_only=True)
class Dots(_Mark):
    """Stations, painted into one picture: a browser is slow to repaint thousands of points."""

    values: Array | None = None
    """In the chart's colours."""


Mark = Raster | Fill | Line | Dots | Points | Text


@dataclass(frozen=True)
class Colours:
    """A colour scale, with the name of one of matplotlib's colour maps."""

    label: str
    limits: tuple[float, float]
    palette: str


@dataclass(frozen=True)
class Axis:
    """Unless `limits` are given, the range holds the marks and the values in `include`."""

    label: str
    _: KW_ONLY
    limits: tuple[float, float] | None = None
    include: tuple[float, ...] = ()
    downward: bool = False
    logarithmic: bool = False
    most_ticks: int = 7


@dataclass(frozen=True)
class Chart:
    """One pair of axes. `aspect` is the plotting area's width over its height."""

    title: str
    x: Axis
    y: Axis
    marks: tuple[Mark, ...]
    _: KW_ONLY
    aspect: float = 3.0
    is_section: bool = False
    """Both axes are lengths in one unit, so the vertical exaggeration is stated."""
    clickable: bool = False
    takes_boxes: bool = False
    """A drag on it draws a box, whose corners the panel is told."""
    colours: Colours | None = None
    """It makes the chart a map, whose `aspect` holds at any width."""
    columns: int = 1
    """How many such charts stand side by side."""
    unsurveyed: tuple[tuple[float, float], ...] = ()
    """The stretches of x that have no data, where the chart is faded."""

    def exaggeration(self, aspect: float) -> str:
        assert self.x.limits and self.y.limits
        factor = np.ptp(self.x.limits) / np.ptp(self.y.limits) / aspect
        return f"vertical exaggeration {float(f'{factor:.2g}'):g}×"


@dataclass(frozen=True)
class Description:
    """All that a renderer needs to know of a figure."""

    _charts: tuple[Chart, ...]
    _title: str = ""
    _label: str | None = None
    """What the data are: measured, digitised, model, synthetic or stand-in."""
    _readings: tuple[tuple[str, str], ...] = ()
    _table: Any = None
    """Published figures beside ours, shown under the caption."""


def columns_of(points: Array) -> tuple[Array, Array]:
    return points[:, 0], points[:, 1]


def staircase(edges: Array, values: Array) -> tuple[Array, Array]:
    """The outline of a row of prisms."""
    return np.repeat(edges, 2)[1:-1], np.repeat(values, 2)


def between(x: Array, upper: ArrayLike, lower: ArrayLike) -> tuple[Array, Array]:
    """The polygon between two curves."""
    first, second = np.broadcast_to(upper, x.shape), np.broadcast_to(lower, x.shape)
    return np.r_[x, x[::-1]], np.r_[first, second[::-1]]


def rock_layers(
    x: Array, top: ArrayLike, floor: Array, far: float, name: str = "Sediment"
) -> list[Mark]:
    """Sediment between `top` and `floor`, on a basement that reaches to `far`.

    On a map the body above the floor may be a granite, so it can take another `name`.
    """
    return [sediment_fill(*between(x, top, floor), name), basement_fill(*between(x, floor, far))]


def water_fill(x: Array, y: Array) -> Fill:
    return Fill(x, y, "Water", BLUE, opacity=0.45)


def sediment_fill(x: Array, y: Array, name: str = "Sediment") -> Fill:
    return Fill(x, y, name, SEDIMENT, opacity=0.55)


def basement_fill(x: Array, y: Array) -> Fill:
    return Fill(x, y, "Basement", BASEMENT, opacity=0.3, framed=False)


def well_marks(x: float, ends: Array, at_least: bool, label: str) -> list[Mark]:
    """A well between two levels. One that stopped short of the basement ends in an arrow."""
    tip = Points([x], ends[1:], "", GREEN, size=9, shape="triangle-down" if at_least else "diamond")
    return [Line([x, x], ends, label, GREEN, width=3), tip]


def stretches(x: Array, chosen: Array) -> tuple[tuple[float, float], ...]:
    """The first and last x of each run of chosen samples."""
    turns = np.flatnonzero(np.diff(np.r_[0, chosen, 0])).reshape(-1, 2)
    return tuple((float(x[first]), float(x[end - 1])) for first, end in turns)


def rectangles(
    left: ArrayLike, right: ArrayLike, top: ArrayLike, bottom: ArrayLike
) -> tuple[Array, Array]:
    """Many closed rectangles as one path, so that they cost one mark."""
    x0, x1, y0, y1 = np.broadcast_arrays(*np.atleast_1d(left, right, top, bottom))
    gap = np.full(x0.shape, np.nan)
    return np.c_[x0, x1, x1, x0, x0, gap].ravel(), np.c_[y0, y0, y1, y1, y0, gap].ravel()
