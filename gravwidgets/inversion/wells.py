"""Depths that are known beforehand."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .. import _checks
from .methods import _Settings


@dataclass(frozen=True, repr=False)
class Well(_Settings):
    """A borehole at `position` along the profile, `depth` below the ground, both in metres.

    On a map, `position` is (easting, northing). It fixes the depth of the prism that it stands in.
    With `at_least=True` it stopped in sediment, and the basement may be deeper.
    """

    position: Any
    depth: float
    _: KW_ONLY
    at_least: bool = False

    def __post_init__(self) -> None:
        name, paired = "A well's position", np.shape(self.position) == (2,)
        place = (
            tuple(_checks.vector(self.position, name).tolist())
            if paired
            else _checks.number(self.position, name)
        )
        object.__setattr__(self, "position", place)
        object.__setattr__(self, "depth", _checks.not_negative(self.depth, "A well's depth"))
        object.__setattr__(self, "at_least", _checks.flag(self.at_least, "at_least"))
