"""Coordinate systems, and projected coordinates in metres to and from WGS84 degrees."""

import re
from typing import Any

from ._errors import InputError
from ._types import Array

# PROJ opens the files and addresses that these name, and a definition may come from an upload.
_NAMES_A_FILE = re.compile(
    r"init\s*=|grids|file\s*[=[(]|model\s*=|catalog|extension|remark|proj-based|[\\]|\w:/",
    re.IGNORECASE,
)


def system_of(crs: Any) -> Any:
    """A `pyproj.CRS`, from a code such as 31983 or "EPSG:31983", or from WKT or PROJ text."""
    import pyproj

    if isinstance(crs, str):
        if _NAMES_A_FILE.search(crs) or not re.match(r"\s*([\w .:/()+-]+$|\+|[A-Za-z_]+\[)", crs):
            raise InputError("Give the coordinate system by its EPSG code, as in crs=31983.")
    elif not isinstance(crs, int | pyproj.CRS) and not hasattr(crs, "to_wkt"):
        raise InputError(f"crs must be an EPSG code, such as 31983, not {crs!r:.60}.")
    try:
        return pyproj.CRS.from_user_input(crs)
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(f"pyproj knows no coordinate system {crs!r:.60}.") from None


def name_of(system: Any) -> str:
    """Short where an authority has a code for it."""
    code = system.to_authority(min_confidence=90)
    return ":".join(code) if code else system.to_string()


class Projection:
    def __init__(self, crs: Any) -> None:
        import pyproj

        system = system_of(crs)
        if not system.is_projected:
            raise InputError(f"{system.name} is no projection. Give one, such as a UTM zone.")
        self.name = name_of(system)
        self._metres = system.axis_info[0].unit_conversion_factor
        try:
            self._transformer = pyproj.Transformer.from_crs(4326, system, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(f"{system.name} cannot be related to WGS84 degrees.") from None

    def to_metres(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        x, y = self._transformer.transform(longitude, latitude)
        return self._metres * x, self._metres * y

    def to_degrees(self, easting: Array, northing: Array) -> tuple[Array, Array]:
        x, y = easting / self._metres, northing / self._metres
        return self._transformer.transform(x, y, direction="INVERSE")
