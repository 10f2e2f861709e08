"""Sections of any shape, drawn as polygons: their gravity and magnetic anomalies, and a fit."""

from ._basement import from_basement
from ._body import FAR, Body, check_bodies, title_of
from ._channel import UNITS
from ._ensemble import SectionEnsemble, ensemble
from ._forward import direction, gravity, induced, magnetic, magnetisations
from ._free import Free, check_free
from ._invert import fit
from ._main_field import main_field
from ._pieces import Pieces, polygons_in, projected
from ._result import SectionFit
from ._section import Section
from ._unknowns import index_of

__all__ = [
    "Body",
    "Free",
    "Section",
    "SectionEnsemble",
    "SectionFit",
    "ensemble",
    "fit",
    "from_basement",
    "gravity",
    "magnetic",
    "main_field",
]
