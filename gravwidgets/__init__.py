"""Interpret gravity and magnetic data by moving sliders and watching a real inversion answer.

Units are metres, kg/m³, mGal and nT. Depth is positive downwards, height upwards.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from . import basin, datasets, geodesy, magnetic, profile, salt
from ._errors import DataWarning, InputError
from .density import Exponential, Hyperbolic, Quadratic
from .inversion.methods import (
    Bott,
    Entropic,
    Ribbons,
    Smooth,
    TotalVariation,
    TwoStage,
    WeightedSmooth,
)
from .inversion.wells import Well
from .io._grid import read_grid
from .io._stations import read_profile, read_stations
from .io._survey import Survey
from .io._write import write_grid
from .storage import load

if TYPE_CHECKING:
    from . import exercises, experiments, panels, plots

__version__ = "0.1.0"

__all__ = [
    "Bott",
    "DataWarning",
    "Entropic",
    "Exponential",
    "Hyperbolic",
    "InputError",
    "Quadratic",
    "Ribbons",
    "Smooth",
    "Survey",
    "TotalVariation",
    "TwoStage",
    "WeightedSmooth",
    "Well",
    "basin",
    "datasets",
    "exercises",
    "experiments",
    "geodesy",
    "load",
    "magnetic",
    "panels",
    "plots",
    "profile",
    "read_grid",
    "read_profile",
    "read_stations",
    "salt",
    "write_grid",
]


def __getattr__(name: str) -> ModuleType:
    # These load on first use, so that a script that only computes imports no widgets.
    if name in ("exercises", "experiments", "panels", "plots"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
