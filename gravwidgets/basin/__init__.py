"""Gravity maps over 3D basins and other bodies that reach the surface."""

from ._ensemble import BasinEnsemble, ensemble
from ._forward import forward, jacobian
from ._invert import invert
from ._job import CordellHenderson
from ._result import BasinResult, Separation
from ._separate import separate
from ._stations import grid_stations, project, regional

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
    "regional",
    "separate",
]
