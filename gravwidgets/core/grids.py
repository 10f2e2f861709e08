"""Regular grids: checked and set upright once, and given back on the caller's coordinates."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from . import checks, georeference, limits
from .errors import InputError, warn
from .lazy import xarray
from .types import Array, Mask

DataArray: TypeAlias = "xarray.DataArray"

DIMS = ("northing", "easting")
_GEOGRAPHIC = {"longitude", "latitude", "lon", "lat"}


@dataclass(frozen=True)
class Grid:
    """`values` has a row for each `northing`. Both axes rise evenly, in metres."""

    easting: Array
    northing: Array
    values: Array
    source: Any = None
    """The caller's grid."""

    @property
    def spacing(self) -> tuple[float, float]:
        """Between rows, and between columns."""
        north, east = (float(np.ptp(x)) / (x.size - 1) for x in (self.northing, self.easting))
        return north, east

    @property
    def extent(self) -> float:
        return float(max(np.ptp(self.easting), np.ptp(self.northing)))

    @property
    def places(self) -> Array:
        """The easting and northing of each node, row by row."""
        return np.stack(np.meshgrid(self.easting, self.northing), axis=-1).reshape(-1, 2)

    @property
    def known(self) -> Mask:
        return np.isfinite(self.values)

    @property
    def scatter(self) -> float:
        """A rough noise level that needs no model, from second differences both ways."""
        bumps = np.abs(np.diff(np.diff(self.values, 2, axis=0), 2, axis=1))
        bumps = bumps[np.isfinite(bumps)]
        typical = float(np.median(bumps)) / (6 * 0.6745) if bumps.size else 0.0
        return max(typical, 1e-6 * float(np.nanmax(np.abs(self.values))), 1e-12)

    @property
    def unit_hint(self) -> str:
        """For a grid that is far too small for what is asked of it."""
        if np.abs(self.easting).max() <= 360 and np.abs(self.northing).max() <= 90:
            return " Its coordinates look like degrees or km: project them to metres."
        return " Its coordinates look like km: give them in metres." if self.extent < 2000 else ""

    def window(self, rows: slice, columns: slice) -> "Grid":
        return Grid(self.easting[columns], self.northing[rows], self.values[rows, columns])

    def holding(self, values: Array) -> "Grid":
        return replace(self, values=values)

    def dressed(self, values: Any, name: str, unit: str = "") -> DataArray:
        """Upright values, in the caller's order and directions."""
        values = np.asarray(values).reshape(self.values.shape)
        if self.source is None:
            return new_grid(self.easting, self.northing, values.copy(), name, unit)
        values = values[_directions(self.source)]
        grid = self.source.copy(data=(values if self.source.dims == DIMS else values.T).copy())
        kept = {key: grid.attrs[key] for key in ("crs", "label") if key in grid.attrs}
        grid.name, grid.attrs, grid.encoding = name, kept | ({"units": unit} if unit else {}), {}
        return grid

    def beside(self, other: Any, name: str) -> Array:
        """The upright values of a number, or of a grid on the same nodes."""
        if np.ndim(other) == 0:
            return np.full(self.values.shape, checks.number(np.asarray(other)[()], name))
        if getattr(other, "dims", None) in (DIMS[:1], DIMS[1:]):
            across = "easting" if other.dims == DIMS[:1] else "northing"
            other = other.expand_dims({across: getattr(self, across)})
        if not hasattr(other, "dims") and self.source is not None:
            if np.shape(other) != self.source.shape:
                raise InputError(
                    f"{name} has shape {np.shape(other)}, and the data have {self.source.shape}. "
                    "Give a number, or a DataArray on the same coordinates."
                )
            other = self.source.copy(data=np.asarray(other))
        checked = check_grid(other, name, blanks=None)
        pairs = zip(
            (self.northing, self.easting),
            (checked.northing, checked.easting),
            self.spacing,
            strict=True,
        )
        if not all(a.size == b.size and np.abs(a - b).max() <= 0.02 * step for a, b, step in pairs):
            raise InputError(
                f"{name} is on other coordinates than the data. Put it on the same nodes, as "
                f"with gw.basin.project_grid({name}, like=data)."
            )
        if self._in_another_system(other):
            raise InputError(
                f"{name} is in another coordinate system than the data. Put it in theirs, as "
                f"with gw.basin.project_grid({name}, like=data)."
            )
        return checked.values

    def _in_another_system(self, other: Any) -> bool:
        if self.source is None or self.source.attrs.get("crs") == other.attrs.get("crs"):
            return False
        systems = [georeference.projection_on(grid) for grid in (self.source, other)]
        if not all(systems):
            return False
        corners = (
            georeference.to_wgs84(each, self.easting[0], self.northing[0]) for each in systems
        )
        return bool(georeference.separation(*corners) > min(self.spacing) / 2)

    def polynomial_terms(self, degree: int) -> Array:
        """Each node's terms, along the last axis, with both coordinates from -1 to 1."""
        north, east = np.meshgrid(
            *(np.linspace(-1, 1, size) for size in self.values.shape), indexing="ij"
        )
        return np.stack(
            [north**j * east**k for j in range(degree + 1) for k in range(degree + 1 - j)], axis=-1
        )

    def along(self, ends: Any, count: int = 150) -> tuple[Array, Array]:
        """Distances and values on the line between two points, each (easting, northing)."""
        (start, end), share = np.reshape(ends, (2, 2)), np.linspace(0, 1, count)
        return share * np.linalg.norm(end - start), self.at(start + share[:, None] * (end - start))

    def at(self, points: Array) -> Array:
        """Bilinear, with (easting, northing) along the last axis. It is NaN beyond the grid."""
        from scipy.interpolate import interpn

        axes = self.northing, self.easting
        return interpn(axes, self.values, points[..., ::-1], bounds_error=False)

    def filled(self) -> Array:
        """The values, with each blank given its nearest neighbour's."""
        from scipy.ndimage import distance_transform_edt

        if self.known.all():
            return self.values
        nearest = distance_transform_edt(~self.known, self.spacing, False, True)
        return self.values[tuple(nearest)]


def new_grid(easting: Array, northing: Array, values: Any, name: str, unit: str = "") -> DataArray:
    axes = {
        "northing": ("northing", northing, {"units": "m"}),
        "easting": ("easting", easting, {"units": "m"}),
    }
    return xarray.DataArray(values, axes, DIMS, name, {"units": unit} if unit else {})


def check_grid(grid: Any, name: str, *, blanks: bool | None = True) -> Grid:
    """`blanks` says whether NaN is allowed; None lets a grid be blank throughout."""
    dims = set(getattr(grid, "dims", ())) if hasattr(grid, "shape") else set()
    units = [str(grid[dim].attrs.get("units", "")).lower() for dim in dims]
    if dims & _GEOGRAPHIC or any(unit.startswith("deg") for unit in units):
        raise InputError(
            f"{name} is on degrees. Project it to metres first: see gw.basin.project_grid."
        )
    if dims != set(DIMS) or not dims <= set(grid.coords):
        raise InputError(
            f"{name} must be an xarray.DataArray with coordinates northing and easting, in metres."
        )
    if grid.size > limits.MOST_GRID_NODES:
        raise InputError(f"A grid may have up to {limits.MOST_GRID_NODES:,} nodes.")
    northing, easting = (even_axis(grid[dim].values, f"The {dim} of {name}") for dim in DIMS)
    for unit, size in (georeference.axis_unit(grid, dim) for dim in DIMS):
        if size != 1:
            raise InputError(
                f"The coordinates of {name} are in {unit}. Give them in metres, as "
                "gw.basin.project_grid does."
            )
    values = checks.floats(grid.values, name)
    values = np.ascontiguousarray((values if grid.dims == DIMS else values.T)[_directions(grid)])
    if np.isinf(values).any():
        raise InputError(f"{name} has infinite values. Write a blank as NaN.")
    if blanks is not None and np.isnan(values).all():
        raise InputError(f"{name} is blank (NaN) at every node.")
    if blanks is False and np.isnan(values).any():
        raise InputError(
            f"{name} is blank (NaN) at {np.isnan(values).sum()} nodes. Try .fillna(0)."
        )
    return Grid(easting, northing, values, grid)


def check_unit(grid: Any, name: str, wanted: str, wrong: str) -> None:
    """Refuse a grid whose own attributes say that it is in one of the `wrong` units."""
    stated = str(getattr(grid, "attrs", {}).get("units", ""))
    if stated.lower().replace("μ", "µ") in wrong.split():
        raise InputError(f"{name} says that it is in {stated}, and {wanted} is expected.")
    check_scale(grid, name)


def _projection_and_axes(grid: Any) -> tuple[Any, Array, Array] | None:
    if set(getattr(grid, "dims", ())) != set(DIMS) or not set(DIMS) <= set(grid.coords):
        return None
    system = georeference.projection_on(grid)
    return system and (system, grid.easting.values, grid.northing.values)


def needs_projecting(grid: Any) -> bool:
    """Whether a grid is on degrees, or on a projection whose metres are not true ones there."""
    placed = _projection_and_axes(grid)
    return "longitude" in grid.dims or bool(placed and georeference.better_zone(*placed))


def check_scale(grid: Any, name: str) -> None:
    """Refuse a grid whose projection stretches it, as Web Mercator does. Depths would follow."""
    placed = _projection_and_axes(grid)
    if (
        not placed
        or abs(error := georeference.scale_error(*placed)) <= georeference.MOST_SCALE_ERROR
    ):
        return
    fault = (
        f"{name} is in {placed[0].name}, where 1,000 m of the map are as "
        f"{'much' if error > 0 else 'little'} as {1000 * (1 + error):,.0f} m on the ground."
    )
    if georeference.better_zone(*placed):
        raise InputError(f"{fault} Reproject it first, with gw.basin.project_grid({name}).")
    warn(f"{fault} Depths are off by as much there. A smaller area can be projected more truly.")


def _directions(grid: Any) -> tuple[slice, ...]:
    return tuple(
        slice(None, None, 1 if x[0] < x[-1] else -1) for x in (grid[dim].values for dim in DIMS)
    )


def even_axis(given: Any, name: str, slack: float = 0.01) -> Array:
    """Rising, and exactly even. It may be off by `slack` of a step."""
    axis = checks.vector(given, name)
    if axis.size < 2:
        raise InputError(f"{name} needs at least 2 values.")
    even = np.linspace(axis[0], axis[-1], axis.size)
    step = abs(even[1] - even[0])
    # Single precision rounds a UTM northing to half a metre.
    rounding = 1.2e-7 * np.abs(axis).max() * (given.dtype == np.float32)
    if step == 0 or np.abs(axis - even).max() > max(slack * step, rounding):
        steps = np.diff(axis)
        raise InputError(
            f"{name} is uneven: its steps run from {steps.min():g} to {steps.max():g}. "
            "A grid needs even spacing; gw.basin.grid_stations makes one."
        )
    return np.sort(even)
