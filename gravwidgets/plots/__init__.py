"""Figures. Each is described once; bqplot draws it on screen and matplotlib into files."""

from ._figure import Figure
from ._maps import maps
from ._sections import sections

__all__ = ["Figure", "maps", "sections"]
