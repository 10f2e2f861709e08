"""Read a grid in any of the usual formats."""

import contextlib
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._crs import name_of, system_of
from .._errors import InputError, warn
from .._grids import DataArray, even_axis, new_grid
from .._result import LABELS
from .._types import Array
from ._columns import Columns, Units, given_units
from ._isolated import decoded
from ._numbers import stand_ins
from ._source import Readable, Source, opened
from ._table import is_binary_grid, table_of, text_of
from ._table_grid import table_grid
from ._text_grids import RawGrid, check_shape, text_grid
from ._words import ANGLES, FACTORS, FIELDS, GRAVITIES, LENGTHS, meaning_of, unit_of

GRID_UNITS = {"coordinates": LENGTHS | ANGLES, "values": GRAVITIES | FIELDS | LENGTHS}
_QUANTITIES = ((GRAVITIES, "gravity", "mGal"), (FIELDS, "anomaly", "nT"), (LENGTHS, "height", "m"))


def read_grid(
    path: Readable,
    *,
    variable: str | int | None = None,
    units: Units | None = None,
    crs: Any = None,
    columns: Columns | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: ArrayLike | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    label: str | None = None,
) -> DataArray:
    """A grid from netCDF, GeoTIFF, Surfer, GXF, ESRI ASCII, ICGEM or a table of nodes.

    It is on rising `northing` and `easting` in metres, or on `latitude` and `longitude` (see
    `gw.basin.project_grid`), in mGal, nT or metres, with NaN for blanks. `.attrs` has the
    `units`, `crs`, `format` and `notes`. What has no unit is read as it stands, with a warning.

    `variable` picks one of several grids, bands or columns. `units` is, for example,
    {"coordinates": "km", "values": "nT"}. `crs` is an EPSG code. The `label` is by default
    "model" for ICGEM's grids and "measured" for others. The rest is as in `read_profile`.
    """
    if label is not None:
        _checks.one_of(label, "label", LABELS)
    given = given_units(units, GRID_UNITS)
    with opened(path) as source, np.errstate(all="ignore"):
        raw = raw_grid(source, variable, columns, decimal, sheet, encoding)
        grid = _finished(raw, given, _system(raw, source, crs), missing)
        usual = "model" if raw.format.startswith("ICGEM") else "measured"
        return grid.assign_attrs(file=source.name, label=label or usual)


def raw_grid(
    source: Source, variable: Any, columns: Columns | None, decimal: Any, sheet: Any, encoding: Any
) -> RawGrid:
    if is_binary_grid(source):
        kind = "netCDF" if source.content.startswith((b"CDF", b"\x89HDF")) else "raster"
        facts, arrays = source.once(
            (kind, str(variable)), lambda: decoded(kind, source.content, variable)
        )
        return RawGrid(**facts, **arrays)
    if not source.is_workbook and (raw := text_grid(text_of(source, encoding)[0])):
        return raw
    return table_grid(source, table_of(source, sheet, encoding), columns, variable, decimal)


def _system(raw: RawGrid, source: Source, crs: Any) -> Any:
    if crs is not None:
        return system_of(crs)
    stated = raw.crs
    if not stated and source.path and raw.format.startswith(("ESRI", "Surfer")):
        with contextlib.suppress(OSError), source.path.with_suffix(".prj").open("rb") as beside:
            stated = beside.read(100_000).decode("utf-8-sig", "replace")
    try:
        # A bare word would match whichever system has a name most like it.
        system = system_of(stated) if any(mark in stated for mark in ":[+/") else None
    except InputError:
        system = None
    if system is not None and (system.is_projected or system.is_geographic):
        return system
    if stated:
        raw.notes.append(f"Its coordinate system, {stated!r:.60}, is not known; crs= gives one.")
    return None


def _finished(raw: RawGrid, given: dict[str, str], system: Any, missing: Any) -> DataArray:
    check_shape(raw.y.size, raw.x.size)
    doubts = []
    length = given.get("coordinates") or unit_of(raw.length_unit)
    metres = FACTORS[length] if length else 1.0
    if length is None and system is not None:
        length = "degree" if system.is_geographic else "m"
        metres = 1.0 if system.is_geographic else system.axis_info[0].unit_conversion_factor
    elif length is None:
        small = np.abs(raw.x).max() <= 360 and np.abs(raw.y).max() <= 90
        doubts.append(
            "Its coordinates have no unit, and are read as metres"
            + (", though they look like degrees or km" if small else "")
            + f"; units={{'coordinates': {'degree' if small else 'm'!r}}} sets it."
        )
    unit = given.get("values") or unit_of(raw.unit) or (not raw.unit and meaning_of(raw.name).unit)
    quantity, wanted = next(((q, u) for units, q, u in _QUANTITIES if unit in units), ("value", ""))
    if not wanted:
        stated = f"are in {raw.unit!r:.40}" if raw.unit else "have no unit"
        doubts.append(
            f"Its values {stated}, and are read as they stand; units={{'values': 'mGal'}} sets it."
        )

    values = np.array(raw.values, dtype=float)
    marks = () if missing is None else _checks.vector(missing, "missing")
    if (gaps := stand_ins(values.ravel()).reshape(values.shape) | np.isin(values, marks)).any():
        raw.notes.append(f"{values[gaps][0]:g} is taken as a blank.")
        values[gaps] = np.nan
    if np.isnan(values).all():
        raise InputError("every node is blank.")
    x = np.unwrap(raw.x, period=360) if length == "degree" else raw.x
    x, y = metres * x, metres * raw.y
    east, north = (even_axis(axis, f"Its {name} axis", 0.1) for axis, name in ((x, "x"), (y, "y")))
    upright = tuple(slice(None, None, 1 if axis[0] < axis[-1] else -1) for axis in (y, x))
    values = values[upright] * (FACTORS[str(unit)] if wanted else 1)
    grid = new_grid(
        east,
        north,
        values,
        "depth" if "depth" in raw.name.lower() and wanted == "m" else quantity,
        wanted,
    )
    if raw.height is not None:
        facts = {"units": "m"} | ({"datum": raw.datum} if raw.datum else {})
        grid.coords["height"] = (grid.dims, raw.height[upright], facts)
    if length == "degree":
        grid = _in_degrees(grid, east, north)
    if doubts:
        warn(f"{raw.format.partition(',')[0]}: {' '.join(doubts)}")
    grid.attrs |= {"format": raw.format, "notes": " ".join([*raw.notes, *doubts])}
    if length == "degree" or (system is not None and system.is_projected):
        geographic = system is not None and system.is_geographic
        grid.attrs["crs"] = name_of(system) if geographic or length != "degree" else "EPSG:4326"
    return grid


def _in_degrees(grid: DataArray, longitude: Array, latitude: Array) -> DataArray:
    if np.abs(latitude).max() > 90.001 or np.abs(longitude).max() > 720:
        raise InputError("its coordinates are too large to be degrees. Give units= or crs=.")
    grid = grid.rename(easting="longitude", northing="latitude")
    grid["longitude"].attrs["units"], grid["latitude"].attrs["units"] = (
        "degrees_east",
        "degrees_north",
    )
    return grid
