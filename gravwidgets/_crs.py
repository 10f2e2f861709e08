"""Projected coordinates in metres, to and from WGS84 degrees."""

from typing import Any

from ._errors import InputError
from ._types import Array


class Projection:
    def __init__(self, crs: Any) -> None:
        import pyproj

        try:
            system = pyproj.CRS.from_user_input(crs)
        except pyproj.exceptions.CRSError:
            raise InputError(f"pyproj knows no coordinate system {crs!r:.60}.") from None
        if not system.is_projected:
            raise InputError(f"{system.name} is no projection. Give one, such as a UTM zone.")
        self.name = system.to_string()
        self._metres = system.axis_info[0].unit_conversion_factor
        self._transformer = pyproj.Transformer.from_crs(4326, system, always_xy=True)

    def to_metres(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        x, y = self._transformer.transform(longitude, latitude)
        return self._metres * x, self._metres * y

    def to_degrees(self, easting: Array, northing: Array) -> tuple[Array, Array]:
        x, y = easting / self._metres, northing / self._metres
        return self._transformer.transform(x, y, direction="INVERSE")
