"""From degrees to metres, for stations and for grids."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._crs import Projection
from .._errors import InputError, warn
from .._grids import DataArray, check_grid, new_grid
from .._limits import MOST_MAP_NODES
from .._types import Array


def project(longitude: ArrayLike, latitude: ArrayLike, crs: Any = None) -> tuple[Array, Array, str]:
    """Easting and northing in metres, from WGS84 degrees, and the coordinate system's name.

    `crs` is an EPSG code, or WKT or PROJ text. By default it is the UTM zone of the points' middle.
    """
    east = _checks.vector(longitude, "longitude", gaps=True)
    north = _checks.one_or_each(latitude, "latitude", east.size, "longitude", gaps=True)
    if (
        not np.isfinite(east + north).any()
        or np.nanmax(np.abs(north)) > 90
        or np.nanmax(np.abs(east)) > 360
    ):
        raise InputError(
            "project takes (longitude, latitude) in degrees, with no latitude beyond 90°."
        )
    if crs is None:
        middle = np.degrees(np.angle(np.nanmean(np.exp(1j * np.radians(east)))))
        crs = (32601 if np.nanmean(north) >= 0 else 32701) + int((middle + 180) // 6) % 60
        if np.nanmax(np.abs((east - middle + 180) % 360 - 180)) > 10:
            warn("The points are spread too widely for one UTM zone. Give a crs that suits them.")
    projection, gaps = Projection(crs), 0 * (east + north)
    x, y = projection.to_metres(east, north)
    return x + gaps, y + gaps, projection.name


def project_grid(grid: DataArray, crs: Any = None, *, like: "DataArray | None" = None) -> DataArray:
    """A grid on metres, interpolated linearly from one on degrees or on other nodes.

    It is in `crs`, by default the UTM zone of its middle, at about its own spacing. With `like`,
    it is on that grid's nodes, as a surface must be for `gw.magnetic.continue_to`. Each grid's
    coordinate system is its `.attrs["crs"]`; two grids that state none are taken to share one.
    """
    from scipy.interpolate import interpn

    geographic = set(getattr(grid, "dims", ())) == {"longitude", "latitude"}
    if geographic:
        plain = grid.rename(longitude="easting", latitude="northing").reset_coords(drop=True)
        plain = plain.assign_coords({dim: plain[dim].values for dim in plain.dims})
    given = check_grid(plain if geographic else grid, "grid")
    own = None if geographic or "crs" not in grid.attrs else Projection(grid.attrs["crs"])
    if like is not None:
        target, crs = check_grid(like, "like", blanks=None), like.attrs.get("crs", crs)
        easting, northing = target.easting, target.northing
    if (not (geographic or own) and like is None) or (geographic and like is not None and not crs):
        raise InputError("The grid on metres has no coordinate system. Give crs= when it is read.")
    if like is None:
        nodes = np.meshgrid(given.easting, given.northing)
        east, north = own.to_degrees(*nodes) if own else nodes
        x, y, crs = project(east.ravel(), north.ravel(), crs)
        easting, northing = _covering(x.reshape(east.shape), y.reshape(east.shape))
    x, y = np.meshgrid(easting, northing)
    if geographic or (own and crs and Projection(crs).name != own.name):
        x, y = Projection(crs).to_degrees(x, y)
        west = given.easting[0] - 1e-9
        x, y = own.to_metres(x, y) if own else (west + (x - west) % 360, y)
    values = interpn((given.northing, given.easting), given.values, (y, x), bounds_error=False)
    if np.isnan(values).all():
        raise InputError("The two grids do not overlap. Are their coordinate systems the same?")
    found = new_grid(easting, northing, values, str(grid.name or "value"))
    found.attrs = {name: x for name, x in grid.attrs.items() if name != "crs"}
    return found.assign_attrs({"crs": Projection(crs).name} if crs else {})


def _covering(x: Array, y: Array) -> tuple[Array, Array]:
    """Square cells, as fine as the finer of the two spacings."""
    if not np.isfinite(x + y).all():
        raise InputError("The grid reaches beyond that projection. Cut out the area that you need.")
    steps = (np.median(np.hypot(np.diff(x, axis=k), np.diff(y, axis=k))) for k in (0, 1))
    step = float(f"{min(steps):.2g}")
    if np.ptp(x) * np.ptp(y) > MOST_MAP_NODES * step**2:
        raise InputError(f"A map may have up to {MOST_MAP_NODES:,} nodes. Cut out a part of it.")
    east, north = (step * np.arange(np.ceil(v.min() / step), v.max() / step) for v in (x, y))
    return east, north
