"""The profiles that panels offer, and the controls that go with them."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np

from .. import datasets, experiments, profile
from .._errors import InputError, collect_warnings
from ..datasets import Profile
from ..density import _as_law, _Density, _Law
from ..experiments._basins import NAMES as SYNTHETIC
from ..experiments._basins import prisms_for
from ..inversion.methods import Method
from ._controls import Choice, Settings, Slider, Span
from ._script import Script

_LOADERS: dict[str, Callable[[], Profile]] = {
    "steptoe": datasets.steptoe,
    "san jacinto": datasets.san_jacinto,
    "buyuk menderes": datasets.buyuk_menderes,
    "ponte do poema": datasets.ponte_do_poema,
}
FIELD = tuple(_LOADERS)
EVERY = (*FIELD, *SYNTHETIC)


@cache
def load(key: str) -> Profile:
    """Profiles cannot be changed, so panels may share them."""
    return _LOADERS[key]() if key in _LOADERS else experiments.basin(key)


def record(key: str, script: Script) -> Profile:
    if key in _LOADERS:
        return script.know("data", load(key), _LOADERS[key])
    return script.know("data", load(key), experiments.basin, key)


def record_own(data: Profile, script: Script) -> Profile:
    extras = {name: getattr(data, name) for name in ("name", "label", "height", "basement")}
    if isinstance(data.noise, np.ndarray):
        extras["noise"] = data.noise
    return script.know("data", data, Profile, data.distance, data.gravity, **extras)


def as_profile(data: object) -> Profile:
    if isinstance(data, Profile):
        return data
    if isinstance(data, tuple) and len(data) == 2:
        return Profile(*data)
    raise InputError(
        "data must be a profile's name, a gw.datasets.Profile, or a tuple (distance, gravity)."
    )


def data_choice(
    keys: Iterable[str], default: str, sets: Callable[[str], Settings] = lambda key: {}
) -> Choice:
    options = {key: f"{load(key).name} ({load(key).label})" for key in keys}
    return Choice("data", "Profile", "The data to invert", default, options=options, sets=sets)


def surface_contrast(data: Profile) -> float:
    if data.density is None:
        return -300.0 if np.nanmean(data.gravity) <= 0 else 300.0
    return data.density._surface if isinstance(data.density, _Law) else float(data.density)


def rough_depth(data: Profile) -> float:
    """The slab depth in metres: enough to set the ranges of sliders and axes."""
    with collect_warnings():
        law = _as_law(data.density or surface_contrast(data))
    peak = np.nanmax(np.abs(data.gravity)) * np.sign(law._surface)
    length = float(np.nanmax(data.distance) - np.nanmin(data.distance)) or 1.0
    return float(law._slab_depth(peak, length)) or length / 10


def with_contrast(data: Profile, contrast: float) -> _Density:
    """The profile's own law, starting from another contrast at the surface."""
    law = data.density
    if not isinstance(law, _Law):
        return contrast
    return law if contrast == law._surface else law._scaled(contrast / law._surface)


def contrast_slider(default: float, span: Span | Callable[[Settings], Span]) -> Slider:
    tooltip = "Δρ: the density of the sediment at the surface, less that of the basement"
    return Slider("contrast", "Density contrast", tooltip, default, span=span, unit="kg/m³")


def contrast_span(usual: float, least: float = 0.6, most: float = 2.0) -> Span:
    low, high = sorted(round(factor * usual, -1) or factor * usual for factor in (least, most))
    return low, high, 5.0 if abs(usual) >= 50 else (high - low) / 100


def noise_slider(default: float | None, **options: Any) -> Slider:
    tooltip = "σ: one standard deviation of the data's error"
    usual: dict[str, Any] = {"span": (0.001, 10, 0.05), "unit": "mGal", "logarithmic": True}
    return Slider("noise", "Noise", tooltip, default, **usual | options)


def angle_choice(default: str) -> Choice:
    options = {"middle": "At mid-depth", "top": "At the top, as published"}
    tooltip = "Where in each ribbon its angle θ is measured"
    return Choice("at", "Ribbon's angle", tooltip, default, options=options)


def invert(
    script: Script, name: str, data: Profile, method: Method, prisms: int, **options: object
) -> profile.ProfileResult:
    """With the profile's own density and noise, unless `options` give others."""
    arguments: dict[str, Any] = {
        "density": data.density,
        "method": method,
        "prisms": prisms_for(data, prisms),
    }
    arguments |= {"noise": data.noise, "progress": script.progress} | options
    return script.call(name, profile.invert, data.distance, data.gravity, **arguments)
