"""The studies' experiments, and their published figures beside ours.

The studies' synthetic basins survive only as descriptions. Those here are reconstructions.
"""

from . import (
    basins,
    continuation,
    entropic,
    mystery,
    point_masses,
    ribbons,
    salt,
    sections,
    valleys,
)
from ._comparison import Table, together
from ._synthetic_profiles import LENGTH, NAMES, TITLES, basin, buried_graben, prisms_for
from .entropic import ValidityMap, validity_cell, validity_map, validity_maps
from .point_masses import survey

__all__ = [
    "ValidityMap",
    "basin",
    "basins",
    "buried_graben",
    "continuation",
    "entropic",
    "mystery",
    "point_masses",
    "ribbons",
    "salt",
    "sections",
    "survey",
    "together",
    "validity_cell",
    "validity_map",
    "validity_maps",
    "valleys",
]
