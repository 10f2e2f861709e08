"""A body in a heterogeneous basement, beside what a homogeneous one would give."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from .. import _checks, basin
from .._errors import InputError, collect_warnings, warn
from .._result import length_text
from .._types import KM
from ..basin import Separation
from ..basin._result import Pass, volume_of
from ..density import _Law
from ..experiments import basins as study
from ..experiments._bodies_3d import UNITS, Site
from ..inversion.methods import Bott, Smooth, TotalVariation
from ..plots import Figure
from ..plots._basins import depth_colours, depth_map, gravity_colours, outline_of, section_chart
from ..plots._maps import Frame, colours_for
from ..plots._marks import GREEN, PURPLE, RED, Chart, Line, Points, Text
from . import _data
from ._base import Panel
from ._controls import Choice, Control, Settings, Slider, Switch
from ._script import Script

_PASSES = 10
_METHODS = {
    "smooth": "Smooth",
    "total variation": "Total variation",
    "bott": "Rao and Babu's steps",
    "ratio": "Cordell and Henderson's",
}
_VIEWS = {
    "homogeneous": "Homogeneous basement",
    "errors": "Errors",
    "fields": "The basement's field",
}
# The section's ends in km, the regional's degree, and the opening weight.
_OPENING = {
    "synthetic": ((30, 30, 190, 180), "none", 20.0),
    "guitiriz": ((2, 14, 42, 30), "1", None),
    "rio do peixe": ((52, 52, 60, 8), "1", None),
    "newry": ((308, 347, 331, 324), "1", None),
    "lost river": ((243, 4908, 262, 4919), "1", None),
    "steptoe": ((4, 30, 26, 30), "none", None),
}
_PRESETS: dict[str, Settings] = {
    "The first pass": {"shown": 1},
    "The study's way": {"method": "bott", "gridding": "exact", "shown": 3},
    "Exact gridding, pass 10": {"method": "bott", "gridding": "exact", "shown": 10},
    "The map without the body": {"view": "fields"},
}


_synthetic = cache(study.synthetic)


def _without(settings: Settings) -> tuple[str, ...]:
    return tuple(unit for unit in UNITS if not settings.get(unit, True))


def _site(key: str, settings: Settings | None = None) -> Site:
    return _synthetic(without=_without(settings or {})) if key == "synthetic" else study.site(key)


def _suited_to(key: str) -> Settings:
    data = _site(key)
    offline = data.label == "stand-in" and key in ("newry", "lost river")
    ends, degree, weight = _OPENING[
        {"newry": "guitiriz", "lost river": "rio do peixe"}[key] if offline else key
    ]
    contrast = data.density._surface if isinstance(data.density, _Law) else data.density
    shapes = {"outline": data.outline, "line": KM * np.reshape(ends, (2, 2))}
    return shapes | {
        "contrast": contrast,
        "noise": data.noise,
        "regional": degree,
        "weight": weight,
        "shown": None,
    }


def _points(name: str) -> Control:
    def clean(values: Any) -> tuple[tuple[float, ...], ...]:
        rows = _checks.floats(values, name)
        if (
            rows.ndim != 2
            or rows.shape[1] != 2
            or not np.isfinite(rows).all()
            or (name == "line" and len(rows) != 2)
        ):
            raise InputError(f"{name} must be rows of (easting, northing), in metres.")
        return tuple(map(tuple, rows.tolist()))

    return Control(name, clean=clean)


def _controls() -> list[Control]:
    def contrasts(settings: Settings) -> tuple[float, float, float]:
        return _data.contrast_span(_suited_to(settings["data"])["contrast"], 0.7, 2)

    sites = {"synthetic": "The synthetic test"} | study._SITES
    griddings = {"smoothed": "Smoothed", "exact": "Exact"}
    degrees = {"none": "None", "1": "A plane", "2": "Second order"}
    return [
        _data.contrast_slider(-260, contrasts),
        Slider(
            "shown",
            "Pass",
            "Auto is where the stopping rule ends",
            span=(1, _PASSES, 1),
            whole=True,
            unset="auto",
        ),
        Choice("data", "Site", "The map to invert", "synthetic", options=sites, sets=_suited_to),
        *(
            Switch(
                unit,
                unit.capitalize(),
                "Include this unit in the made-up data",
                True,
                when=lambda s: s["data"] == "synthetic",
            )
            for unit in UNITS
        ),
        Choice(
            "view", "Lower maps", "What to set beside the result", "homogeneous", options=_VIEWS
        ),
        Choice(
            "gridding",
            "Gridding",
            "How the outcrop is carried across the body",
            "smoothed",
            options=griddings,
        ),
        Choice(
            "method",
            "Method",
            "How each pass is inverted",
            "smooth",
            options=_METHODS,
            sets=lambda method: {"weight": None},
        ),
        Slider(
            "weight",
            "Weight",
            "μ: how much misfit to trade for a simpler floor",
            span=(1e-2, 1e4, 0.05),
            logarithmic=True,
            unset="auto",
            when=lambda s: s["method"] in ("smooth", "total variation"),
        ),
        Switch(
            "wells",
            "Use the well",
            "Hold the floor at its known depth",
            False,
            when=lambda s: _site(s["data"]).wells,
        ),
        Choice(
            "regional",
            "Regional field",
            "A robust polynomial, taken out first",
            "none",
            options=degrees,
            rare=True,
        ),
        _data.noise_slider(1.0, span=(0.05, 5, 0.05), rare=True),
        _points("outline"),
        _points("line"),
    ]


class BasinSeparation(Panel):
    """`result` has the "separation", and the inversion for a "homogeneous" basement."""

    _TALL = True

    def __init__(self, **settings: Any) -> None:
        controls, first = _controls(), _suited_to("synthetic")
        for control in controls:
            control.default = first.get(control.name, control.default)
        hint = "Drag the outline's corners, or the ends of the section. Click a map to read it."
        super().__init__(controls, _PRESETS, settings, hint)

    def _compute(self, settings: Settings, script: Script) -> dict[str, Any]:
        key = settings["data"]
        if key == "synthetic":
            data = script.know(
                "data", _site(key, settings), study.synthetic, without=_without(settings)
            )
        else:
            data = script.call("data", study.site, key)
        if data.label == "stand-in" and key in study._OUTLINES:
            warn("This map is made up. `gravwidgets fetch` downloads the real stations.")
        gravity, law, contrast = data.gravity, data.density, settings["contrast"]
        if settings["regional"] != "none":
            gravity = script.reuse("anomaly", study.residual, data, int(settings["regional"]))
        density = law._scaled(contrast / law._surface) if isinstance(law, _Law) else contrast
        weight = settings["weight"]
        methods: dict[str, Any] = {
            "smooth": Smooth(weight),
            "total variation": TotalVariation(weight),
            "bott": Bott(),
        }
        shared: dict[str, Any] = {"noise": settings["noise"], "progress": script.progress}
        shared["wells"] = data.wells if settings["wells"] and data.wells else None
        found = script.reuse(
            "separation",
            basin.separate,
            gravity,
            settings["outline"],
            density,
            methods.get(settings["method"], basin.CordellHenderson()),
            gridding=settings["gridding"],
            passes=settings["shown"] and _PASSES,
            **shared,
        )
        # That part of the map has the wrong sign is the very point of this one.
        with collect_warnings():
            try:
                plain = script.reuse(
                    "plain", basin.invert, gravity, density, found.method, **shared
                )
            except InputError:
                return {"separation": found}
        return {"separation": found, "homogeneous": plain}

    def _draw(self, settings: Settings, result: dict[str, Any]) -> Figure:
        data, found = _site(settings["data"], settings), result["separation"]
        number = settings["shown"] or found.chosen + 1
        shown, frame = found.passes[number - 1], Frame.of(found.depth)
        floors = {"Heterogeneous": shown.depth}
        floors["Homogeneous"] = (
            result["homogeneous"].depth if "homogeneous" in result else np.nan * shown.depth
        )
        floors |= {} if data.depth is None else {"True": data.depth}
        colours = depth_colours(
            frame, found.passes[-1].depth if data.depth is None else data.depth, found.depth
        )
        corners, ends = np.array(settings["outline"]), np.array(settings["line"])
        outline, at = outline_of(frame, corners), frame.shown(*ends.T)
        pegs: dict[str, Any] = {"sideways": True, "size": 9}
        wells = np.reshape([well.position for well in data.wells], (-1, 2))
        line = (
            Line(*at, "", RED),
            Points(
                *frame.shown(*wells.T),
                "Well" if data.wells else "",
                PURPLE,
                shape="diamond",
                size=9,
            ),
            Text(
                at[0][:1], at[1][:1] + 0.05 * np.ptp(frame.y.limits or 0), words=("A",), colour=RED
            ),
            Points(*at, "Section", RED, handle="line", **pegs),
        )
        handles = Points(*frame.shown(*corners.T), "Outline", GREEN, handle="outline", **pegs)
        charts = (
            frame.map("Gravity", found.gravity, gravity_colours(found.gravity), outline, handles),
            depth_map(
                frame, f"Floor, pass {number}", shown.depth, colours, *line, data=found.gravity
            ),
            section_chart(frame, ends, floors, colours.limits[1]),
            *_lower_maps(settings["view"], frame, data, found, shown, floors, colours, outline),
        )
        readings = [
            ("Greatest depth", length_text(float(shown.depth.max()))),
            ("Volume", f"{volume_of(shown.depth) / 1e9:.0f} km³"),
        ]
        if data.depth is not None and "homogeneous" in result:
            for area, everywhere in (("in the body", False), ("over the map", True)):
                ours, plain = (
                    length_text(data.error(floors[name], everywhere=everywhere))
                    for name in ("Heterogeneous", "Homogeneous")
                )
                readings.append((f"Mean error {area}", f"{ours}; homogeneous {plain}"))
        return Figure(charts, data.name, data.label, tuple(readings))

    def _automatic(self, settings: Settings, result: Any) -> Mapping[str, float | None]:
        return {"weight": result["separation"].weight, "shown": result["separation"].chosen + 1}

    def _dragged(self, handle: str, index: int, x: float, y: float) -> None:
        grid, points = _site(self._settings["data"]).gravity, np.array(self._settings[handle])
        axes = grid.easting.values, grid.northing.values
        points[index] = np.clip(
            np.round([KM * x, KM * y], -1), [a.min() for a in axes], [a.max() for a in axes]
        )
        self.set(**{handle: points})


def _lower_maps(
    view: str,
    frame: Frame,
    data: Site,
    found: Separation,
    shown: Pass,
    floors: Mapping[str, Any],
    colours: Any,
    outline: Line,
) -> list[Chart]:
    def cleaned(field: Any) -> Any:
        return field.where(found.gravity.notnull())

    if view == "errors" and data.depth is not None:
        errors = {name: floors[name] - data.depth for name in ("Heterogeneous", "Homogeneous")}
        scale = colours_for(
            "Estimated less true depth (m)", errors["Homogeneous"], share=0.98, palette="RdBu_r"
        )
        return [
            frame.map(f"Error, {name.lower()}", error, scale, outline)
            for name, error in errors.items()
        ]
    without = found.gravity - shown.body
    scale = gravity_colours(without)
    if view == "homogeneous":
        if np.quantile(floors["Homogeneous"].values, 0.95) > frame.unit * colours.limits[1]:
            colours = depth_colours(frame, floors["Homogeneous"])
        plain = depth_map(
            frame,
            "Floor, homogeneous basement",
            floors["Homogeneous"],
            colours,
            outline,
            data=found.gravity,
        )
        return [frame.map("The basement's field", cleaned(shown.basement), scale, outline), plain]
    second = frame.map("The basement's field", cleaned(shown.basement), scale, outline)
    if data.basement is not None:
        true = data.basement + (found.gravity - data.gravity)
        second = frame.map("The true basement's field", true, scale, outline)
    return [frame.map("The map without the body", without, scale, outline), second]
