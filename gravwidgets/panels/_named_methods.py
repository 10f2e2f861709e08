"""Inversion methods by the names that controls give them."""

from typing import Any

from ..basin import CordellHenderson
from ..inversion.methods import (
    Bott,
    Entropic,
    Smooth,
    TotalVariation,
    TwoStage,
    WeightedSmooth,
    with_weight,
)
from ._controls import Settings

METHODS = {
    "total variation": "Total variation",
    "smooth": "Smooth",
    "entropic": "Entropic",
    "weighted smooth": "Weighted smooth",
    "two stage": "Two stages",
    "bott": "Bott's steps",
}
_KINDS = (TotalVariation, Smooth, Entropic, WeightedSmooth, TwoStage, Bott, CordellHenderson)
_BY_KEY: dict[str, Any] = dict(zip([*METHODS, "ratio"], _KINDS, strict=True))


def method_key(method: object) -> str:
    return next(key for key, kind in _BY_KEY.items() if isinstance(method, kind))


def method_for(settings: Settings, given: Any = None, floor: Any = None) -> Any:
    """The chosen method at the chosen weight. One that is `given` keeps its other settings."""
    kind = _BY_KEY[settings["method"]]
    if not isinstance(given, kind):
        given = kind(floor=settings.get("floor", floor)) if kind is WeightedSmooth else kind()
    return given if kind in (Bott, CordellHenderson) else with_weight(given, settings["weight"])
