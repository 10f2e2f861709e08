"""Figures. Each is described once; bqplot draws it on screen and matplotlib into files."""

from ._figure import Figure
from ._maps import maps
from ._sections import sections
from ._studies import curves

__all__ = ["Figure", "curves", "maps", "sections"]
