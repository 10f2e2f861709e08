"""Drag the basement, and see the anomaly follow."""

from dataclasses import replace
from typing import Any

import numpy as np

from ... import profile
from ...core import KM, SLAB
from ...physics import Density, Exponential, Hyperbolic, Quadratic, as_law
from ...plots import BLUE, SERIES, Axis, Chart, Figure, Line, Ruler
from ...profile import Profile
from ..framework import (
    DEEPEST,
    DEPTH_AXIS,
    Choice,
    DraggedBasement,
    Script,
    Settings,
    Slider,
    Switch,
    depths_control,
    handles,
    profile_controls,
)

_CORNERS = np.linspace(2.5 * KM, 37.5 * KM, 11)
_STATIONS = np.linspace(0, 40 * KM, 101)
_LAWS = ("constant", "hyperbolic", "exponential", "quadratic")
_PRESETS: dict[str, Settings] = {
    "A half-graben": {"depths": (0, 0, 500, 1000, 1500, 2000, 2500, 3000, 3500, 0, 0)},
    "A wide, flat basin": {"depths": (2000,) * 11},
    "A narrow, deep trough": {"depths": (0, 0, 0, 0, 0, 5000, 0, 0, 0, 0, 0)},
    "Compacted sediment": {"contrast": -500, "law": "hyperbolic", "compare": True},
}


def _law(name: str, contrast: float, fading: float) -> Density:
    """Each fades at the same rate near the surface, so they part only with depth."""
    laws: dict[str, Density] = {
        "constant": contrast,
        "hyperbolic": Hyperbolic(contrast, fading),
        "exponential": Exponential(contrast, fading / 2),
        "quadratic": Quadratic(contrast, -2 * contrast / fading, contrast / fading**2),
    }
    return laws[name]


class ForwardModel(DraggedBasement):
    """The anomaly of a basin that you shape by dragging its basement.

    `result` is a dict with a `Profile` for each density law shown.

    Parameters
    ----------
    contrast : float, default -300
        The density contrast Δρ₀ at the surface, from -700 to -50 kg/m³.
    law : {"constant", "hyperbolic", "exponential", "quadratic"}
        How the contrast fades as the sediment is compacted.
    fading : float, default 8000
        The hyperbolic law's β, in metres. The exponential's scale is β/2, and the quadratic is
        Δρ₀(1 − z/β)², so all three fade alike near the surface.
    compare : bool, default False
        Draw the anomaly under all four laws.
    depths : sequence of 11 floats, optional
        The basement's depth, from 0 to 6,000 m, every 3.5 km from 2.5 km to 37.5 km.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> panel = gw.panels.ForwardModel(depths=[2000] * 11)
    >>> round(panel.result["constant"].gravity.min())
    -24
    """

    def __init__(self, **settings: Any) -> None:
        controls = [
            profile_controls.contrast_slider(-300, (-700, -50, 10)),
            Choice(
                "law",
                "Density law",
                "How the contrast fades as sediment is compacted",
                "constant",
                options={name: name.capitalize() for name in _LAWS},
            ),
            Slider(
                "fading",
                "Fading depth β",
                "The exponential's scale is β/2, and the quadratic is Δρ₀(1 − z/β)²",
                8 * KM,
                span=(DEEPEST, 20 * KM, 250),
                unit="km",
                per_unit=KM,
                when=lambda s: s["law"] != "constant" or s["compare"],
            ),
            Switch("compare", "Compare the laws", "Draw the anomaly under all four", False),
            depths_control((0, 0, 600, 1800, 2800, 3000, 2600, 1200, 400, 0, 0)),
        ]
        super().__init__(controls, _PRESETS, settings, "Drag the orange points up and down.")

    def _compute(self, settings: Settings, script: Script) -> dict[str, Profile]:
        basement = np.c_[_CORNERS, settings["depths"]]
        return {
            name: script.call(
                name,
                profile.simulate,
                _STATIONS,
                basement,
                _law(name, settings["contrast"], settings["fading"]),
            )
            for name in (_LAWS if settings["compare"] else [settings["law"]])
        }

    def _draw(self, settings: Settings, result: dict[str, Profile]) -> Figure:
        ruler, depths = Ruler.along(_STATIONS), np.array(settings["depths"])
        z = np.linspace(0, DEEPEST, 61)
        anomalies, contrasts = [], []
        for (name, data), colour in zip(result.items(), SERIES, strict=False):
            assert data.density is not None
            anomalies.append(Line(_STATIONS / KM, data.gravity, name.capitalize(), colour))
            contrasts.append(Line(z / KM, as_law(data.density)(z), "", colour))
        fit = ruler.anomaly(*anomalies)
        floor = Line(_CORNERS / KM, depths / KM, "Floor", BLUE)
        x = np.r_[0, np.repeat(_CORNERS[[0, -1]], 2), _STATIONS[-1]]
        closed = np.r_[0, 0, depths, 0, 0]
        rock = ruler.rock(np.r_[x[:2], _CORNERS, x[-2:]], closed)
        section = ruler.section(*rock, floor, handles(_CORNERS, settings["depths"]))
        charts = [replace(fit, y=replace(fit.y, include=(0, -45))), replace(section, y=DEPTH_AXIS)]
        if settings["compare"] or settings["law"] != "constant":
            x_axis = Axis("Depth (km)", limits=(0, DEEPEST / KM))
            y_axis = Axis("Δρ (kg/m³)", include=(0,))
            charts.append(Chart("Contrast with depth", x_axis, y_axis, tuple(contrasts), aspect=6))
        own = result[settings["law"]]
        assert own.density is not None
        slab = SLAB * float(as_law(own.density)._mass(depths.max()))
        readings = (
            ("Lowest gravity", f"{own.gravity.min():.1f} mGal"),
            ("An endless slab as deep", f"{slab:.1f} mGal"),
        )
        return Figure(tuple(charts), "Your basin", "synthetic", readings)
