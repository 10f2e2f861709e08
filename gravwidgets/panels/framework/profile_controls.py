"""The profiles that panels offer, and the controls that go with them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ... import datasets, experiments, profile
from ...core import Array, InputError, collect_warnings
from ...experiments import NAMES as SYNTHETIC
from ...experiments import TITLES, prisms_for
from ...inversion import Method
from ...physics import LAWS, Density, Law, as_law
from ...profile import Profile
from .controls import Choice, Settings, Slider, Span
from .script import Script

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
    if script.has(data):
        return data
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


def _title(key: str) -> str:
    """Simulating a profile just for its name would compile a kernel that the page may not need."""
    if key in TITLES:
        return f"{TITLES[key]} (synthetic)"
    return f"{load(key).name} ({load(key).label})"


def data_choice(
    keys: Iterable[str], default: str, sets: Callable[[str], Settings] | None = None
) -> Choice:
    options = {key: _title(key) for key in keys}
    return Choice("data", "Profile", "The data to invert", default, options=options, sets=sets)


def _background(data: Profile) -> Array:
    """The line through both ends, where those are too far from zero to be outcrop."""
    known = np.flatnonzero(np.isfinite(data.distance + data.gravity))
    ends = known[[data.distance[known].argmin(), data.distance[known].argmax()]]
    level, span = data.gravity[ends], np.ptp(data.gravity[known])
    both_signs = min(data.gravity[known].max(), -data.gravity[known].min()) > 0.15 * span
    if np.abs(level).min() <= 0.25 * span and not both_signs:
        return np.zeros(data.gravity.size)
    return np.interp(data.distance, data.distance[ends], level)


def usual_regional(data: Profile) -> str:
    return "linear" if data.density is None and np.nanmax(np.abs(_background(data))) else "none"


def regional_choice(**options: Any) -> Choice:
    kinds = {"none": "None", "constant": "Solve for a constant", "linear": "Solve for a line"}
    return Choice(
        "regional",
        "Regional field",
        "A field from deeper sources",
        "none",
        options=kinds,
        **options,
    )


def surface_contrast(data: Profile) -> float:
    if data.density is None:
        return -300.0 if np.nanmean(data.gravity - _background(data)) <= 0 else 300.0
    return contrast_of(data.density)


def rough_depth(data: Profile) -> float:
    """The slab depth in metres: enough to set the ranges of sliders and axes."""
    with collect_warnings():
        law = as_law(data.density or surface_contrast(data))
    peak = np.nanmax(np.abs(data.gravity - (0 if data.density else _background(data)))) * np.sign(
        law._surface
    )
    length = float(np.nanmax(data.distance) - np.nanmin(data.distance)) or 1.0
    return float(law._slab_depth(peak, length)) or length / 10


def contrast_slider(default: float, span: Span | Callable[[Settings], Span]) -> Slider:
    tooltip = "Δρ: the density of the sediment at the surface, less that of the basement"
    return Slider("contrast", "Density contrast", tooltip, default, span=span, unit="kg/m³")


def own_contrast_slider(default: float) -> Slider:
    def span(settings: Settings) -> Span:
        typed = settings["contrast"]
        return (50, 1200, 5) if isinstance(typed, float | int) and typed > 0 else (-1200, -50, 5)

    slider = contrast_slider(default, span)
    return replace(slider, loose=True, tooltip=f"{slider.tooltip}. Type one of the other sign")


def fading_laws() -> dict[str, Any]:
    """Those that are a contrast and one length, which two sliders can set."""
    return {name: kind for name, kind in LAWS.items() if len(kind._names()) == 2}


def contrast_of(density: Density) -> float:
    return density._surface if isinstance(density, Law) else float(density)


def scaled(law: Density | None, contrast: float) -> Density:
    """The same law, starting from another contrast at the surface."""
    if not isinstance(law, Law):
        return contrast
    return law if contrast == law._surface else law._scaled(contrast / law._surface)


def noise_of(data: Profile, mean: float | None) -> float | Array | None:
    """The profile's own noise at each station, scaled to this mean."""
    if not mean or not isinstance(data.noise, np.ndarray):
        return mean
    factor = mean / float(np.nanmean(data.noise))
    return data.noise if factor == 1 else factor * data.noise


def profile_of(result: profile.ProfileResult, label: str) -> Profile:
    given = result.settings
    noise = None if given["noise"] is None else result.noise
    return Profile(
        result.distance,
        result.gravity,
        name="Saved profile",
        label=label,
        density=given["density"],
        noise=noise,
        height=given.get("height"),
    )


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
