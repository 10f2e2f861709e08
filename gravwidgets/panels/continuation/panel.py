"""Continue a survey down to its surface by both methods, and trace the edge of the crust."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ... import magnetic
from ...core import KM, DataArray, InputError, check_grid, checks, warn
from ...experiments import continuation as study
from ...experiments.continuation import NAMES, Flight, mean_miss
from ...plots import Figure, Frame
from ..framework import (
    Button,
    Choice,
    Control,
    Exact,
    Panel,
    Script,
    Settings,
    Slider,
    Switch,
    map_defaults,
)
from .figures import error_charts, margin_maps, picked_ends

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
_EXACT = {
    "height": ("height",),
    "layer_depth": ("layer_depth", "windows"),
    "windows": ("windows",),
    "detrend": (),
}


def _picks(values: Any) -> tuple[tuple[float, ...], ...]:
    rows = checks.floats(values, "picks")
    if rows.size and (rows.ndim != 2 or rows.shape[1] != 2 or not np.isfinite(rows).all()):
        raise InputError("picks must be rows of (easting, northing), in metres.")
    return tuple(map(tuple, rows.tolist()))


def _is_published(settings: Settings) -> bool:
    return bool(settings.get("published")) and settings["data"] in study.EXPERIMENTS


def _lesson_controls() -> list[Control]:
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
            when=lambda s: s["data"] in study.EXPERIMENTS,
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


def _own_controls(anomaly: DataArray, draped: bool) -> list[Control]:
    """The lesson's, with ranges that suit the map, and with its heights."""
    cell = max(check_grid(anomaly, "anomaly").spacing)
    step = float(f"{cell / 10:.1g}")
    metres: dict[str, Any] = {"unit": "m", "loose": True}
    kept = {control.name: control for control in _lesson_controls()}
    spans = {"layer_depth": (step, 200 * step, step), "margin": (0, 400 * step, 10 * step)}
    for name, control in kept.items():
        control.rare = name in ("cutoff", "windows", "margin", "keep_residual", "layer_depth")
        if isinstance(control, Slider) and not control.whole:
            control.span, control.loose = spans.get(name, control.span), name != "cutoff"
    kept["margin"].default = 100 * step
    kept["weight"].when = lambda s: s["method"] == "Dirichlet"
    kept["dipole_weight"].when = lambda s: s["method"] == "Dipoles"
    level = "The height to continue to, on the same datum as the flight's"
    return [
        Slider(
            "level",
            "Continue to",
            level,
            -10 * step,
            span=(-60 * step, 100 * step, step),
            when=lambda s: not draped,
            **metres,
        ),
        Slider(
            "height",
            "Flight height",
            "Above the datum, positive upwards",
            0,
            span=(0, 100 * step, step),
            **metres,
        ),
        Choice(
            "method",
            "Method",
            "What the layer is made of",
            "Dirichlet",
            options={name: name for name in _RUNS},
        ),
        *(kept[name] for name in ("weight", "dipole_weight")),
        replace(kept["noise"], tooltip="σ: one standard deviation", default=None, unset="auto"),  # type: ignore[call-arg]
        *(
            kept[n]
            for n in ("layer_depth", "cutoff", "windows", "margin", "keep_residual", "picks")
        ),
        Exact(stands_for=_EXACT),
    ]


class Continuation(Panel):
    """Continue a magnetic survey of the lesson, or your own, down to a surface.

    `result` is a dict of the continuations "Dirichlet" and "Dipoles", or for your own data of the
    one that `method` names. With two points picked it has the "edge" too, as GeoJSON.

    Parameters
    ----------
    data : str, xarray.DataArray or tuple, default "test 2"
        A name that `gw.experiments.continuation.flight` takes, a grid of the anomaly in nT, or a
        tuple of that grid and a surface of heights in metres.
    weight, dipole_weight : float or None
        The weights μ of the Dirichlet layer and of the equivalent layer of dipoles, which have no
        unit. None chooses them.
    layer_depth : float or None
        The layer's depth z₀ in metres, which must be under the whole surface. None chooses it.
    noise : float, optional
        The noise in nT. It is added to made-up data, and assumed for the rest.
    cutoff : float or None
        The kernel's reach, in heights above the layer. None sets no limit.
    windows : int, default 1
        The number of pieces each way in which the map is solved, up to 4.
    margin : float, optional
        The border that is computed round each window and thrown away, in metres.
    keep_residual : bool, default True
        Keep what the layer misses, which is mostly short waves over land.
    published : bool, default False
        Use the study's windows, cut-off and layers, on one of its surveys.
    picks : array_like, optional
        Points on the edge of the crust: rows of (easting, northing), in metres.
    height, level : float, optional
        For your own data, the height of the flight and the height to continue to, in metres above
        one datum.
    method : {"Dirichlet", "Dipoles"}
        For your own data, what the layer is made of.
    exact : dict, optional
        For your own data, arguments that no control can express. `reopen` sets this.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> panel = gw.panels.Continuation("test 1", weight=1e-4, dipole_weight=1e-2)
    >>> list(panel.result)
    ['Dirichlet', 'Dipoles']
    """

    _TAKES_DATA = True

    def __init__(self, data: Any = "test 2", **settings: Any) -> None:
        hint = "Click a map to read it. At a margin, click each lineament's seaward end in turn."
        if isinstance(data, str):
            super().__init__(_lesson_controls(), _PRESETS, {"data": data, **settings}, hint)
            return
        self._own = data
        anomaly, surface = self._grids
        super().__init__(_own_controls(anomaly, surface is not None), {}, settings, hint)

    @staticmethod
    def _screen_of(result: magnetic.Continuation, label: str) -> tuple[Any, Settings, Any]:
        given = result.settings
        name, slider = next((n, s) for n, (m, s) in _RUNS.items() if m == given["method"])
        settings = {key: given[key] for key in ("noise", "cutoff", "margin", "keep_residual")}
        settings |= {
            "method": name,
            slider: given["weight"],
            "height": float(np.nanmean(given["height"])),
            "level": float(result.surface.mean()),
            "layer_depth": None
            if given["layer_depth"] is None
            else float(np.max(result.layer_depth)),
            "windows": min(int(np.max(given["windows"])), 4),
            "exact": {key: given[key] for key in _EXACT if key in given},
        }
        anomaly = result.anomaly.assign_attrs({"label": label} | result.anomaly.attrs)
        return (
            (anomaly, result.surface) if np.ndim(given["surface"]) else anomaly,
            settings,
            {name: result},
        )

    @property
    def _grids(self) -> tuple[DataArray, Any]:
        return (
            self._own if isinstance(self._own, tuple) and len(self._own) == 2 else (self._own, None)
        )

    def _recorded(self, settings: Settings, script: Script) -> tuple[dict[str, Any], Flight]:
        """The arguments that describe the survey, and what its figure needs of it."""
        if self._own is None:
            # Not remembered, so that a stand-in gives way as soon as the real survey is fetched.
            data = script.call("data", study.flight, settings["data"], settings["noise"])
            if data.label == "stand-in" and settings["data"] not in study.EXPERIMENTS:
                warn("This survey is made up. `gravwidgets fetch` downloads the real one.")
            return {
                name: getattr(data, name) for name in ("anomaly", "height", "surface", "noise")
            }, data
        anomaly, surface = self._grids
        script.own_grid("data", anomaly)
        if surface is not None:
            script.own_grid("surface", surface)
            if not settings["height"] and not settings["exact"]:
                warn("The flight height is 0 m. Set it, on the same datum as the surface.")
        given = {"anomaly": anomaly, "height": settings["height"], "noise": settings["noise"]}
        given["surface"] = settings["level"] if surface is None else surface
        return given, self._flight(settings, anomaly)

    def _flight(self, settings: Settings, surface: DataArray) -> Flight:
        if self._own is None:
            return study.flight(settings["data"], settings["noise"])
        anomaly = self._grids[0]
        facts = {
            "height": settings["height"],
            "noise": settings["noise"],
            "crs": anomaly.attrs.get("crs"),
        }
        return Flight(
            **map_defaults.name_and_label(anomaly), anomaly=anomaly, surface=surface, **facts
        )

    def _compute(self, settings: Settings, script: Script) -> dict[str, Any]:
        survey, data = self._recorded(settings, script)
        found: dict[str, Any] = {}
        for name in _RUNS if self._own is None else [settings["method"]]:
            method, slider = _RUNS[name]
            if _is_published(settings):
                options = study.published_settings(settings["data"], method)
            else:
                options = {n: settings[n] for n in ("layer_depth", "cutoff", "keep_residual")}
                options |= {"method": method, "weight": settings[slider]}
                options |= {
                    n: settings[n] for n in ("windows", "margin") if settings["windows"] > 1
                }
            options = survey | options | settings.get("exact", {}) | {"progress": script.progress}
            found[name] = script.reuse(name.lower(), magnetic.continue_to, **options)
        if len(settings["picks"]) > 1 and data.crs:
            notes = {"survey": data.name, "label": data.label}
            found["edge"] = script.call(
                "edge", magnetic.geojson, settings["picks"], data.crs, notes
            )
        return found

    def _draw(self, settings: Settings, result: dict[str, Any]) -> Figure:
        fields = {name: result[name].field for name in _RUNS if name in result}
        first = result[next(iter(fields))]
        data = self._flight(settings, first.surface)
        on_a_margin = data.crs or self._own is not None
        charts = margin_maps(data, fields, settings) if on_a_margin else error_charts(data, fields)
        every = {} if data.true is None else {"Error, not continued": data.anomaly} | fields
        readings = tuple((name, f"{data.error(field):.3g} nT") for name, field in every.items())
        if data.lineaments is not None and not on_a_margin:
            misses = {n: mean_miss(picked_ends(data, x), data.lineaments) for n, x in every.items()}
            readings = tuple(
                (name, f"{error}; ends {misses[name] / KM:.1f} km out") for name, error in readings
            )
        if self._own is not None:
            heights = f"{settings['height']:.4g} m to {float(first.surface.mean()):.4g} m"
            readings = ("Mean height, from", heights), ("Misfit", f"{first.rms:.3g} nT")
        return Figure(tuple(charts), data.name, data.label, readings)

    def _automatic(self, settings: Settings, result: Any) -> Mapping[str, float | None]:
        runs = {slider: result[name] for name, (_, slider) in _RUNS.items() if name in result}
        first = next(iter(runs.values()))
        used = {"layer_depth": float(np.max(first.layer_depth)), "noise": first.noise}
        return {slider: run.weight for slider, run in runs.items()} | used

    def _clicked(self, x: float, y: float) -> None:
        unit = KM if self._own is None else Frame.of(self._grids[0]).unit
        self.set(picks=(*self._settings["picks"], (unit * round(x, 2), unit * round(y, 2))))
