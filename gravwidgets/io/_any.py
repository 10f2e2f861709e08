"""Read a file without being told whether it is a profile or a map."""

from typing import Any

from .. import basin
from .._errors import InputError
from ._columns import PAIRS, STATION_ROLES, plan_for
from ._grid import read_grid
from ._source import Ambiguous, Source
from ._stations import profile_plan, read_profile, read_stations
from ._table import holds_a_grid, table_of


def profile_or_map(
    source: Source, reading: dict[str, Any], variable: str | None, crs: str | None
) -> Any:
    """A profile, or a grid in metres."""
    roles = {*(reading["columns"] or ()), *(reading["units"] or ())}
    on_a_map = holds_a_grid(source) or bool(roles & {*PAIRS[0], *PAIRS[1], "coordinates"})
    if not on_a_map and "distance" not in roles:
        table = table_of(source, reading["sheet"])
        placed = plan_for(table, STATION_ROLES, None).chosen.keys() & {"latitude", "northing"}
        nodes = not any(table.headers) and len(table.numeric) == 3
        on_a_map = "distance" not in profile_plan(table, None).chosen and (bool(placed) or nodes)
    if not on_a_map:
        return read_profile(source, **reading)
    try:
        grid = read_grid(source, variable=variable, crs=crs, **reading)
    except InputError as error:
        if holds_a_grid(source) or "values" in roles or "coordinates" in roles:
            raise
        try:
            survey = read_stations(source, crs=crs, **reading)
        except Ambiguous:
            if "regular grid" in str(error) or isinstance(error, Ambiguous) or roles:
                raise
            raise error from None
        return survey.grid()
    return basin.project_grid(grid) if "longitude" in grid.dims else grid
