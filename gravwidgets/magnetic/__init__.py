"""Aeromagnetic grids: continuation to an uneven surface, and synthetic anomalies."""

from ._continue import Continuation, continue_to
from ._devices import Scan, decimate, even_depth, fourier, geojson, stable_weight
from ._forward import forward

__all__ = [
    "Continuation",
    "Scan",
    "continue_to",
    "decimate",
    "even_depth",
    "forward",
    "fourier",
    "geojson",
    "stable_weight",
]
