"""From a free-air anomaly at sea to a section, one correction at a time."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks, salt
from .._errors import InputError, collect_warnings
from .._result import length_text
from .._types import KM
from ..datasets._relief import REGION
from ..density import Hyperbolic, _as_law
from ..experiments import salt as study
from ..experiments._margins import BASEMENT, ENDS, HIGHEST, NOISE
from ..inversion.methods import Smooth
from ..plots import Figure, _marine
from ..plots._marks import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    Chart,
    Line,
    Points,
    columns_of,
    staircase,
)
from ..plots._sections import inversion_figure
from ..salt import Corrections, MarineLine, SaltResult
from ._bodies import SaltPanel, bodies_of, body_controls, used_values, with_handles
from ._controls import Button, Choice, Control, Settings, Slider, Switch
from ._script import Script

_SITES = {
    "campos": "Campos",
    "jequitinhonha": "Jequitinhonha",
    "made-up": "A made-up margin",
    "own": "Your own line",
}
_MOHOS = {"drawn": "Drawn by eye", "airy": "Airy isostasy", "published": "A Moho model"}
_HANDLES = 5
_REACH = 10 * KM
_PRESETS: dict[str, Settings] = {
    "The study's weights": {"weights": "published"},
    "A Moho model": {"moho": "published", "moho_contrast": 300},
    "Airy isostasy": {"moho": "airy", "highest": -4},
    "Beyond the law": {"moho": "published", "moho_contrast": 500, "sediment": 2200},
    "All three Mohos": {"compare": True, "moho_contrast": 300, "highest": -10},
}


def _suited_to(site: str) -> Settings:
    made_up = site == "made-up"
    bodies = study.line_settings(site)["bodies"] if site in ENDS else ()
    return {
        "bodies": bodies,
        "drawn": (0.0,) * _HANDLES,
        "moho": "published" if made_up else "drawn",
        "highest": HIGHEST.get(site, -15.0),
        "contrast": -270 if site == "jequitinhonha" else -300 if made_up else -350,
        "weight": 0.3 if made_up else 20.0,
        "weights": "suited",
    }


def _numbers(name: str, size: int) -> Any:
    return lambda values: tuple(
        _checks.one_or_each(np.ravel(values), name, size, "handle").tolist()
    )


def _controls() -> list[Control]:
    first, density = _suited_to("campos"), {"unit": "kg/m³"}
    weights = {"suited": "Suited to these data", "published": "The study's"}

    def slider(name: str, label: str, tooltip: str, default: float, **options: Any) -> Slider:
        return Slider(name, label, tooltip, first.get(name, default), **options)

    def uses_depths(settings: Settings) -> bool:
        return settings["moho"] != "drawn" or settings["compare"]

    return [
        slider(
            "sediment",
            "1. Sediment for water",
            "The density that takes the water's place",
            2400,
            span=(1800, 2700, 10),
            **density,
        ),
        Choice("moho", "2. Moho", "Where its effect comes from", "drawn", options=_MOHOS),
        slider(
            "moho_contrast",
            "Mantle less crust",
            "The contrast across the Moho",
            400,
            span=(200, 600, 10),
            when=uses_depths,
            **density,
        ),
        Button(
            "drawn",
            "Straighten the curve",
            "Go back to the best straight line",
            first["drawn"],
            pressed=first["drawn"],
            clean=_numbers("drawn", _HANDLES),
            when=lambda s: s["moho"] == "drawn" and any(s["drawn"]),
        ),
        slider(
            "highest",
            "3. Base level",
            "The anomaly's greatest value: that of the thinnest sediment",
            0,
            span=(-40, 0, 0.5),
            unit="mGal",
        ),
        Switch("compare", "Compare the three Mohos", "Invert once for each", False),
        Choice("data", "Line", "Which profile", "campos", options=_SITES, sets=_suited_to),
        Control("ends", default=(-46.0, -24.3, -44.6, -26.0), clean=_numbers("ends", 4)),
        Choice(
            "weights",
            "Weights",
            "Of the basement and of the bodies",
            "suited",
            options=weights,
            when=lambda s: s["data"] in ENDS,
        ),
        slider(
            "weight",
            "Smooth basement",
            "μ₁, in mGal²/km²",
            0,
            span=(0.01, 1e3, 0.1),
            logarithmic=True,
            when=lambda s: not _as_published(s),
        ),
        slider(
            "contrast",
            "Sediment contrast",
            "Δρ₀, against the basement",
            0,
            span=(-600, -150, 10),
            rare=True,
            **density,
        ),
        slider(
            "beta",
            "Fading depth",
            "β of the hyperbolic law",
            5 * KM,
            span=(2 * KM, 30 * KM, 500),
            unit="km",
            per_unit=KM,
            rare=True,
            when=lambda s: s["data"] != "made-up",
        ),
        *body_controls(first["bodies"]),
    ]


def _as_published(settings: Settings) -> bool:
    return settings["weights"] == "published" and settings["data"] in ENDS


def _density(settings: Settings) -> Any:
    contrast = settings["contrast"]
    return contrast if settings["data"] == "made-up" else Hyperbolic(contrast, settings["beta"])


class Margin(SaltPanel):
    """`result` has the "line", its "corrections" and, if the law allows one, the "section"."""

    _TALL = True

    def __init__(self, **settings: Any) -> None:
        hint = (
            "Drag the Moho's curve, a body, or an end of the line. Click the section to add salt."
        )
        super().__init__(_controls(), _PRESETS, settings, hint)

    def _extent(self) -> tuple[float, float]:
        assert self._screen
        edges = self._screen.result["section"].edges
        return float(edges[0]), float(edges[-1])

    def _compute(self, settings: Settings, script: Script) -> dict[str, Any]:
        if settings["data"] == "own":
            line = script.reuse(
                "line", salt.sample_line, settings["ends"][:2], settings["ends"][2:]
            )
        else:
            line = script.call("line", study.line, settings["data"])
        found: dict[str, Any] = {
            "line": line,
            "corrections": _corrected(line, settings["moho"], settings, script),
        }
        try:
            found["section"] = _inverted("section", found["corrections"], settings, script)
        except InputError as refusal:
            script.preview(found)
            advice = "Raise the base level, try another Moho, or change the law under More."
            raise InputError(f"{str(refusal).partition(' Use a')[0]} {advice}") from None
        for moho in _MOHOS if settings["compare"] else ():
            if moho != settings["moho"]:
                with collect_warnings(), suppress(InputError):
                    other = _corrected(line, moho, settings, script, f"by_{moho}")
                    found[moho] = _inverted(
                        f"section_{moho}", other, {**settings, "bodies": ()}, script
                    )
        return found

    def _draw(self, settings: Settings, result: dict[str, Any]) -> Figure:
        line, done, found = result["line"], result["corrections"], result.get("section")
        x = np.linspace(0, line.distance[-1], _HANDLES)
        at = x / KM, np.interp(x, line.distance, done.moho)
        handles = [Points(*at, "Drag these", GREEN, size=12, handle="moho")] * (
            settings["moho"] == "drawn"
        )
        fit = []
        if found:
            fit.append(Line(line.distance / KM, found.predicted, "Predicted", RED))
        limit = _as_law(_density(settings))._greatest_anomaly
        if -done.gravity.min() > 0.8 * limit:
            fit.append(
                Line(
                    x / KM,
                    np.full(x.size, -limit),
                    "The most that the law can give",
                    PURPLE,
                    dashed=True,
                )
            )
        charts = [_marine.corrections_chart(done, *handles), _marine.corrected_chart(done, *fit)]
        readings = [("Corrected anomaly spans", f"{np.ptp(done.gravity):.0f} mGal")]
        if found:
            charts.append(replace(_section(settings, result), x=charts[0].x))
            readings += [
                ("Greatest depth", length_text(found.depth.max())),
                ("Misfit", f"{found.rms:.2g} mGal"),
            ]
        if found and settings["compare"]:
            readings += [
                (f"{_MOHOS[m]}:", _moved(found, result.get(m)))
                for m in _MOHOS
                if m != settings["moho"]
            ]
        if line.longitude is not None:
            ends = line.longitude[[0, -1]], line.latitude[[0, -1]]
            pegs = Points(*ends, "Drag the ends", RED, size=12, handle="ends", sideways=True)
            charts.append(_marine.location_map(line, pegs, whole=settings["data"] == "own"))
            charts.append(_marine.interfaces_chart(line, ("Moho model", line.moho_depth)))
        return Figure(tuple(charts), line.name, line.label, tuple(readings))

    def _automatic(self, settings: Settings, result: Any) -> Mapping[str, float | None]:
        return used_values(result["section"].bodies) if "section" in result else {}

    def _dragged(self, handle: str, index: int, x: float, y: float) -> None:
        assert self._screen
        line, settings = self._screen.result["line"], self._settings
        if handle == "moho":
            drawn = list(settings["drawn"])
            drawn[index] = round(y - _straight(line, settings)[index, 1], 1)
            self.set(drawn=drawn)
        elif handle == "ends":
            ends = np.c_[line.longitude[[0, -1]], line.latitude[[0, -1]]]
            ends[index] = np.clip([x, y], REGION[::2], REGION[1::2])
            self.set(data="own", ends=ends.round(3))
        else:
            super()._dragged(handle, index, x, y)


def _straight(line: MarineLine, settings: Settings) -> Any:
    """The handles' places before any is dragged."""
    effect = salt.correct(
        line.distance, line.free_air, line.water_depth, sediment=settings["sediment"]
    ).moho
    x = np.linspace(0, line.distance[-1], _HANDLES)
    return np.c_[x, np.interp(x, line.distance, effect)]


def _corrected(
    line: MarineLine, moho: str, settings: Settings, script: Script, name: str = "corrected"
) -> Corrections:
    contrast, effect = settings["moho_contrast"], None
    if moho != "drawn":
        depth = line.moho_depth
        if moho == "airy":
            depth = script.call("airy", salt.airy_moho, line.water_depth, contrast)
        effect = script.call(f"{moho}_effect", salt.moho_effect, line.distance, depth, contrast)
    elif any(settings["drawn"]):
        effect = (_straight(line, settings) + np.c_[np.zeros(_HANDLES), settings["drawn"]]).round(2)
    options = {"sediment": settings["sediment"], "moho": effect, "highest": settings["highest"]}
    return script.call(
        name, salt.correct, line.distance, line.free_air, line.water_depth, **options
    )


def _inverted(name: str, done: Corrections, settings: Settings, script: Script) -> SaltResult:
    site = settings["data"]
    options: dict[str, Any] = {"prisms": 100} if site == "own" else study.line_settings(site)
    if not _as_published(settings):
        light = [replace(b, smoothness=None, hold=None, symmetry=None) for b in settings["bodies"]]
        options["method"], settings = Smooth(settings["weight"]), {**settings, "bodies": light}
    options |= {"density": _density(settings), "bodies": bodies_of(settings), "open_ends": True}
    options |= {"noise": 0.1 if site == "made-up" else NOISE, "progress": script.progress}
    return script.reuse(name, salt.invert, done.distance, done.gravity, **options)


def _section(settings: Settings, result: Mapping[str, Any]) -> Chart:
    section = inversion_figure(result["section"], None, reach=_REACH)._charts[1]
    more = [
        Line(
            *staircase(result[m].edges / KM, result[m].depth / KM),
            _MOHOS[m],
            colour,
            width=1.5,
            framed=False,
        )
        for m, colour in zip(_MOHOS, (GREEN, ORANGE, BLUE), strict=True)
        if m in result
    ]
    if settings["data"] == "made-up":
        more.append(Line(*columns_of(BASEMENT / KM), "True basement", GREY, dashed=True))
    return with_handles(replace(section, marks=(*section.marks, *more)), settings["bodies"], _REACH)


def _moved(found: SaltResult, other: SaltResult | None) -> str:
    if other is None:
        return "beyond the law"
    return f"moves it {length_text(float(np.median(np.abs(other.depth - found.depth))))} (median)"
