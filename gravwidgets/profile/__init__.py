"""Gravity profiles over long basins: forward models, inversion and its uncertainty."""

from ._diagnostics import TradeOff, entropies, trade_off
from ._ensemble import Ensemble, ensemble
from ._forward import forward, forward_polygon, jacobian
from ._invert import invert
from ._result import ProfileResult
from ._simulate import simulate

__all__ = [
    "Ensemble",
    "ProfileResult",
    "TradeOff",
    "ensemble",
    "entropies",
    "forward",
    "forward_polygon",
    "invert",
    "jacobian",
    "simulate",
    "trade_off",
]
