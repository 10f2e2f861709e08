"""Continue a survey down to its surface by both methods, and trace the edge of the crust."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks, magnetic
from .._errors import InputError, warn
from .._grids import check_grid
from .._types import KM
from ..experiments import continuation as study
from ..experiments._flights import NAMES, Flight
from ..plots import Figure
from ..plots._maps import Frame, colours_for, contour
from ..plots._marks import BLUE, GREEN, GREY, PURPLE, RED, Axis, Chart, Line, Points, columns_of
from ._base import Panel
from ._controls import Button, Choice, Control, Settings, Slider, Switch
from ._script import Script

# Each result's name, its method, and the slider with its weight.
_RUNS = {"Dirichlet": ("dirichlet", "weight"), "Dipoles": ("equivalent_layer", "dipole_weight")}
_PRESETS: dict[str, Settings] = {
    "As published": {"published": True},
    "Too light a weight": {"weight": 1e-8, "dipole_weight": 1e-6},
    "Too heavy a weight": {"weight": 1, "dipole_weight": 10},
    "A cut-off of 1 is only a gain": {
        "cutoff": 1,
        "keep_residual": False,
        "weight": 1e-5,
        "dipole_weight": 1e-5,
    },
    "Seams": {"windows": 3, "margin": 0, "weight": 1e-4, "dipole_weight": 1e-2},
}


def _picks(values: Any) -> tuple[tuple[float, ...], ...]:
    rows = _checks.floats(values, "picks")
    if rows.size and (rows.ndim != 2 or rows.shape[1] != 2 or not np.isfinite(rows).all()):
        raise InputError("picks must be rows of (easting, northing), in metres.")
    return tuple(map(tuple, rows.tolist()))


def _is_published(settings: Settings) -> bool:
    return settings["published"] and settings["data"] in study._CASES


def _controls() -> list[Control]:
    own: dict[str, Any] = {"when": lambda s: not _is_published(s)}
    weights: dict[str, Any] = own | {"span": (1e-8, 10, 0.1), "logarithmic": True, "unset": "auto"}
    km: dict[str, Any] = {"unit": "km", "per_unit": KM}
    depths: dict[str, Any] = own | km | {"span": (500, 15 * KM, 100), "unset": "auto"}
    margins: dict[str, Any] = km | {
        "span": (0, 20 * KM, KM),
        "when": lambda s: s["windows"] > 1 and not _is_published(s),
    }
    return [
        Slider(
            "weight",
            "Weight, Dirichlet",
            "μ: how much misfit to trade for a smoother layer",
            **weights,
        ),
        Slider("dipole_weight", "Weight, dipoles", "The same for the equivalent layer", **weights),
        Choice(
            "data",
            "Survey",
            "The data to continue",
            "test 2",
            options=NAMES,
            sets=lambda key: {"picks": (), "layer_depth": None},
        ),
        Slider("layer_depth", "Layer depth", "z₀. It must be under the whole surface", **depths),
        Slider(
            "noise",
            "Noise",
            "Added to made-up data; assumed for EMAG2",
            1.0,
            span=(0.1, 10, 0.1),
            unit="nT",
            logarithmic=True,
        ),
        Slider(
            "cutoff",
            "Cut-off",
            "The kernel's reach, in heights above the layer",
            span=(1, 6, 0.1),
            unset="none",
            **own,
        ),
        Slider(
            "windows",
            "Windows each way",
            "Solve the map in pieces",
            1,
            span=(1, 4, 1),
            whole=True,
            **own,
        ),
        Slider(
            "margin", "Margin", "Computed round each window, and thrown away", 5 * KM, **margins
        ),
        Switch(
            "keep_residual",
            "Keep what the layer misses",
            "Short waves over land, mostly",
            True,
            **own,
        ),
        Switch(
            "published",
            "The study's settings",
            "Its windows, cut-off and layers",
            False,
            when=lambda s: s["data"] in study._CASES,
        ),
        Button(
            "picks",
            "Undo the last point",
            "A click on a map adds one",
            (),
            pressed=lambda s: s["picks"][:-1],
            clean=_picks,
            when=lambda s: s["picks"],
        ),
    ]


class Continuation(Panel):
    """`result` has "Dirichlet", "Dipoles" and, with two points picked, the "edge" as GeoJSON."""

    _TALL = True

    def __init__(self, **settings: Any) -> None:
        hint = "Click a map to read it. At a margin, click each lineament's seaward end in turn."
        super().__init__(_controls(), _PRESETS, settings, hint)

    def _compute(self, settings: Settings, script: Script) -> dict[str, Any]:
        data = script.reuse("data", study.flight, settings["data"], settings["noise"])
        if data.label == "stand-in" and settings["data"] not in study._CASES:
            warn("This survey is made up. `gravwidgets fetch` downloads the real one.")
        found: dict[str, Any] = {}
        for name, (method, slider) in _RUNS.items():
            if _is_published(settings):
                options = study.published_settings(settings["data"], method)
            else:
                options = {n: settings[n] for n in ("layer_depth", "cutoff", "keep_residual")}
                options |= {"method": method, "weight": settings[slider]}
                options |= {
                    n: settings[n] for n in ("windows", "margin") if settings["windows"] > 1
                }
            found[name] = script.reuse(
                name.lower(),
                magnetic.continue_to,
                data.anomaly,
                data.height,
                data.surface,
                noise=data.noise,
                progress=script.progress,
                **options,
            )
        if len(settings["picks"]) > 1 and data.crs:
            notes = {"survey": data.name, "label": data.label}
            found["edge"] = script.call(
                "edge", magnetic.geojson, settings["picks"], data.crs, notes
            )
        return found

    def _draw(self, settings: Settings, result: dict[str, Any]) -> Figure:
        data = study.flight(settings["data"], settings["noise"])
        fields = {name: result[name].field for name in _RUNS}
        charts = _margin_maps(data, fields, settings) if data.crs else _test_charts(data, fields)
        every = {} if data.true is None else {"Error, not continued": data.anomaly} | fields
        readings = tuple((name, f"{data.error(field):.3g} nT") for name, field in every.items())
        return Figure(tuple(charts), data.name, data.label, readings)

    def _automatic(self, settings: Settings, result: Any) -> Mapping[str, float | None]:
        weights = {slider: result[name].weight for name, (_, slider) in _RUNS.items()}
        return weights | {"layer_depth": float(np.max(result["Dirichlet"].layer_depth))}

    def _clicked(self, x: float, y: float) -> None:
        self.set(picks=(*self._settings["picks"], (round(KM * x, -1), round(KM * y, -1))))


def _test_charts(data: Flight, fields: Mapping[str, Any]) -> list[Chart]:
    assert data.true is not None
    frame, colours = (
        Frame.of(data.true),
        colours_for("Anomaly (nT)", data.true, share=0.998, palette="RdBu_r"),
    )
    track = (
        []
        if data.lineament is None
        else [Line(*columns_of(data.lineament / KM), "", GREEN, width=1)]
    )
    charts = [frame.map("Observed", data.anomaly, colours, *track, columns=3)]
    charts += [frame.map(name, field, colours, columns=3) for name, field in fields.items()]
    charts.append(frame.map("True, on the surface", data.true, colours, columns=3))
    charts += [
        frame.map(f"{name} less true", field - data.true, colours, columns=3)
        for name, field in fields.items()
    ]
    if data.lineament is not None:
        lines = []
        for (name, field), colour in zip(
            ({"True": data.true, "Observed": data.anomaly} | dict(fields)).items(),
            (BLUE, GREY, RED, PURPLE),
            strict=True,
        ):
            distance, values = check_grid(field, name).along(data.lineament)
            lines.append(
                Line(
                    distance / KM,
                    values,
                    name,
                    colour,
                    dashed=name in ("True", "Dipoles"),
                    framed=name in ("True", "Observed"),
                )
            )
        y = Axis("Anomaly (nT)", include=(0, 1.5 * float(data.true.max())))
        charts.append(
            Chart("Along the green line", Axis("Distance seaward (km)"), y, tuple(lines), aspect=5)
        )
    return charts


def _margin_maps(data: Flight, fields: Mapping[str, Any], settings: Settings) -> list[Chart]:
    frame = Frame.of(data.anomaly)
    colours = colours_for("Anomaly (nT)", data.anomaly, share=0.997, palette="RdBu_r")
    picks = columns_of(np.reshape(settings["picks"], (-1, 2)) / KM)
    marks = (
        Line(*frame.shown(*contour(data.surface, -1.0, 12)), "", GREY, width=1),
        Line(*frame.shown(*contour(data.surface, -1000.0, 12)), "", GREY, width=1, dashed=True),
        Line(*picks, "", GREEN),
        Points(*picks, "", GREEN, size=7),
    )
    charts = [
        frame.map(name, field, colours, *marks)
        for name, field in {"Observed": data.anomaly, **fields}.items()
    ]
    floor = colours_for("Height (m)", data.surface, palette="viridis")
    charts.append(frame.map("The surface; coast and 1,000 m", data.surface, floor, *marks))
    return [replace(chart, clickable=True) for chart in charts]
