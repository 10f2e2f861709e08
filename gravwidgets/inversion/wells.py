"""Depths that are known beforehand."""

from dataclasses import KW_ONLY, dataclass

from .. import _checks
from .methods import _Settings


@dataclass(frozen=True, repr=False)
class Well(_Settings):
    """A borehole at `position` along the profile, `depth` below the ground, both in metres.

    It fixes the depth of the prism that it stands in. With `at_least=True` it stopped in
    sediment, and the basement may be deeper.
    """

    position: float
    depth: float
    _: KW_ONLY
    at_least: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "position", _checks.number(self.position, "A well's position"))
        object.__setattr__(self, "depth", _checks.not_negative(self.depth, "A well's depth"))
        object.__setattr__(self, "at_least", _checks.flag(self.at_least, "at_least"))
