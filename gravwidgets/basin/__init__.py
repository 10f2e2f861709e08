"""Gravity maps over 3D basins and other bodies that reach the surface."""

from ._ensemble import BasinEnsemble, ensemble
from ._forward import forward, jacobian
from ._invert import invert
from ._job import CordellHenderson
from ._project import project, project_grid
from ._result import BasinResult, Separation
from ._separate import separate
from ._stations import grid_stations, regional, residual

__all__ = [
    "BasinEnsemble",
    "BasinResult",
    "CordellHenderson",
    "Separation",
    "ensemble",
    "forward",
    "grid_stations",
    "invert",
    "jacobian",
    "project",
    "project_grid",
    "regional",
    "residual",
    "separate",
]
