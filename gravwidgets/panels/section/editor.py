"""Draw bodies under a profile, drag them, and fit them."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ... import section as sections
from ...core import Array, InputError, collect_warnings, length_text, warn
from ...experiments.sections import example
from ...inversion import Well
from ...io import Source, talwani_text
from ...plots import Figure, ruler_of
from ...section import Body, Free, Section, SectionFit, index_of
from ...storage import is_result_file, link, read_saved
from ..framework import Panel, Script, Settings, same
from . import properties
from .controls import editor_controls
from .drawing import Drawing, nearest
from .figure import backdrop_edges, editor_figure
from .surveys import ASSUMED_FIELD, is_model, section_of, with_model, with_table

_MEMBERS = 20
# About how many pixels the section covers, across and down.
_SCREEN = np.array([900.0, 230.0])
_FIELD = ("field", "inclination", "declination")
# These act once, and then go back to their defaults.
_ACTIONS = ("close", "remove", "forward", "no_backdrop", "file")
_OUTLAST_AN_UPLOAD = ("backdrop", "backdrop_edges", "host", "model_unit", "shared")
_OF_THE_SURVEY = ("distance", "gravity", "magnetic", "height", "magnetic_distance", "surface")
_EXAMPLES: dict[str, Settings] = {
    "dyke": {"free": (Free(0, True, susceptibility=True),)},
    "basin": {"free": (Free(0, (1, 2, 3), distance=False), Free(2, True))},
    "weardale": {
        "free": (Free(0, range(6), distance=False), Free(0, (0, 5, 6, 7), depth=False)),
        "magnetics": False,
        "show_wells": False,
        "stiffness": 10.0,
    },
}
_PRESETS: dict[str, Settings] = {
    "A buried dyke": {"data": "dyke"},
    "A basin among hills": {"data": "basin"},
    "The Weardale granite": {"data": "weardale"},
    "A blank page": {"data": "blank"},
}


class SectionEditor(Panel):
    """Draw bodies as polygons under a gravity and a magnetic profile, drag them, and fit them.

    `result` is the `Section` on screen. After "Fit" it is a `SectionFit`, and after "Find others
    that fit" a `SectionEnsemble`. An edit that is refused leaves the section as it was.

    Parameters
    ----------
    data : str, Section, Profile or ProfileResult
        An example: "dyke", "basin", "weardale" or "blank". Or your own section, your own readings,
        or a basin from `gw.profile.invert` to start from.
    bodies : list of Body, optional
        The drawing.
    free : list of Free, optional
        What "Fit" may change.
    fit, others : bool, default False
        Fit the section, or fit it and find an ensemble. The fitted bodies become the drawing.
    tool : {"move", "draw", "vertex", "free", "layer", "well"}
        What a click on the section does.
    sketch : array_like, optional
        The vertices so far of a body that is being drawn, in metres.
    close, remove, forward, no_backdrop : bool, default False
        Make the sketch a body; remove the selected body; put it first; remove the backdrop.
    selected : str
        The place of the body that the next settings belong to, from "0".
    name, rock : str, optional
        Its name, and a typical rock, such as "Granite", to take its properties from.
    contrast, susceptibility : float
        Its properties, in kg/m³ and SI.
    remanence, remanence_inclination, remanence_declination : float
        Its remanence, in A/m and degrees.
    left, right : float or None
        How far it reaches to each side of the profile, in metres. None is without end.
    moves : {"nothing", "freely", "vertically", "sideways", "together"}
        How a fit may move its vertices.
    free_contrast, free_susceptibility, free_remanence : bool
        Whether a fit may change those.
    contrast_bounds, susceptibility_bounds, depth_bounds : str, optional
        Bounds on them, as in "100 to 400".
    host : float, default 2670
        The density that a typical rock is compared with, in kg/m³.
    shared : bool, default True
        Whether vertices that bodies share move together.
    magnetics : bool
        Whether the magnetic anomaly is modelled.
    field, inclination, declination, azimuth : float
        The main field in nT and degrees, and the profile's direction in degrees east of north.
    place : str, optional
        A longitude, a latitude and a year, which set the main field from the IGRF.
    sensor : float or None
        The magnetometer's height above the ground in metres. None keeps the survey's own.
    regional : {"none", "constant", "linear"}
        What is added to each computed anomaly.
    gravity_noise, magnetic_noise : float or None
        In mGal and nT. None takes the survey's own, or else estimates it.
    stiffness : float, default 1
        How firmly a fit holds the drawing.
    wells : list of Well, optional
        Boreholes to draw.
    show_wells : bool
        Whether they are drawn.
    deepest : float or None
        The depth at the foot of the picture, in metres.
    survey, file : optional
        Your own readings as a `Section`, and an upload that gives them or a drawing.
    model_unit : {"m", "km"}
        The unit of a GMT model that is uploaded.
    backdrop, backdrop_edges : str, optional
        An uploaded picture, and its left, right, top and base in metres, as in "0, 9000, 0, 3000".

    Examples
    --------
    >>> import gravwidgets as gw
    >>> panel = gw.panels.SectionEditor("dyke")
    >>> panel.set(fit=True)
    >>> round(panel.result.bodies[0].top, -2)
    400.0
    """

    def __init__(self, data: Any = "dyke", **settings: Any) -> None:
        self._examples: dict[str, Section] = {}
        self._refusal = ""
        # The last settings that were checked, their section and its warnings.
        self._checked: tuple[Settings, Section, Sequence[str]] | None = None
        self._mid_drag = False
        # The drawing as it was when the point that is being dragged was picked up.
        self._gripped: Drawing | None = None
        first = {"data": data} if isinstance(data, str) else {"survey": section_of(data)}
        own = settings.get("survey") or first.get("survey")
        controls = editor_controls(self._survey, getattr(own, "field", None) == ASSUMED_FIELD)
        hint = "Drag a vertex, or a body by its cross."
        super().__init__(controls, {} if own else _PRESETS, first | settings, hint)

    def _take(self, data: Any, origin: Script) -> None:
        with self._lock, collect_warnings():
            survey = section_of(data).changed(bodies=self._settings["survey"].bodies)
            self._apply({**self._unstarted(self._settings), "survey": survey})

    def _survey(self, settings: Settings) -> Section:
        """The readings, with the drawing that they came with."""
        if settings["survey"]:
            return settings["survey"]
        if settings["data"] not in self._examples:
            self._examples[settings["data"]] = example(settings["data"])
        return self._examples[settings["data"]]

    def _resolved(self, base: Settings, changes: Settings) -> dict[str, Any]:
        with collect_warnings():
            return self._settled(base, dict(changes))

    def _settled(self, base: Settings, changes: dict[str, Any]) -> dict[str, Any]:
        """Settings that agree with one another, and whose section can be computed."""
        if file := changes.pop("file", None):
            return self._settled(base, self._uploaded(base, file) | changes)
        place = {
            n: self._controls[n].check(changes.get(n, base[n]), base) for n in ("data", "survey")
        }
        if base is self._defaults or any(place[name] != base[name] for name in place):
            kept = {name: base[name] for name in _OUTLAST_AN_UPLOAD if place["survey"]}
            base = {**self._defaults, **kept, **place, **self._opening_of(place)}
        if (text := changes.get("place", base["place"])) != base["place"]:
            changes = _field_at(text) | changes
        elif any(changes.get(name, base[name]) != base[name] for name in _FIELD):
            changes["place"] = ""
        if changes.get("tool", base["tool"]) != base["tool"]:
            changes.setdefault("sketch", ())
        if "bodies" in changes:
            changes["bodies"] = self._controls["bodies"].check(changes["bodies"], base)
            changes = _kept_for(changes["bodies"], base) | changes
        if isinstance(changes.get("selected"), int):
            changes["selected"] = str(changes["selected"])
        merged = super()._resolved(base, changes)
        drawing = properties.edited(
            _drawing(merged), {n: merged[n] for n in changes}, merged["host"]
        )
        drawing = self._acted_on(drawing, merged)
        merged |= drawing.settings | properties.shown(drawing, merged["host"])
        merged |= {name: self._defaults[name] for name in _ACTIONS}
        backdrop_edges(merged["backdrop_edges"])
        with collect_warnings() as doubts:
            self._checked = merged, self._section_of(merged), doubts
        if (merged["fit"] or merged["others"]) and not self._free(merged):
            raise InputError("Nothing is free yet. Choose something under “Fit may change”.")
        return merged

    def _section_of(self, settings: Settings) -> Section:
        if self._checked:
            before, section, _ = self._checked
            if all(same(settings[name], before[name]) for name in settings if name != "bodies"):
                return section.changed(bodies=settings["bodies"])
        return Section(**self._arguments(settings))

    def _opening_of(self, place: Settings) -> dict[str, Any]:
        survey = self._survey(place)
        settings = {
            "bodies": survey.bodies,
            "free": getattr(survey, "free", (Free(0, True),) * bool(survey.bodies)),
            "stiffness": getattr(survey, "stiffness", 1.0),
            "wells": survey.wells,
            "magnetics": bool(survey.field),
            "azimuth": survey.azimuth or 0.0,
            "regional": survey.regional or "none",
            **dict(zip(_FIELD, survey.field or ASSUMED_FIELD, strict=True)),
        }
        return settings | ({} if place["survey"] else dict(_EXAMPLES.get(place["data"], {})))

    def _uploaded(self, base: Settings, file: Any) -> dict[str, Any]:
        if not isinstance(file, Source):
            raise InputError("file is for uploads. In a cell, give the panel a Section.")
        if is_result_file(file):
            saved = read_saved(file)
            if saved.panel == type(self).__name__ and saved.settings:
                return dict(saved.settings)
            return {"survey": section_of(saved.result)}
        present = Section(**self._arguments(base)).changed(wells=base["wells"])
        if is_model(file):
            return {"survey": with_model(present, file, base["model_unit"])}
        with collect_warnings() as doubts:
            survey = with_table(present if base["survey"] else None, file)
        self._doubts = survey, doubts
        return {"survey": survey}

    _doubts: tuple[Section | None, Sequence[str]] = None, ()
    """What the reader of the last table said, and the survey that it gave."""

    def _acted_on(self, drawing: Drawing, settings: dict[str, Any]) -> Drawing:
        """The drawing after a button, which may also change `settings`."""
        others = [k for k in range(len(drawing.bodies)) if k != drawing.selected]
        if settings["no_backdrop"]:
            settings |= {"backdrop": "", "backdrop_edges": ""}
        if settings["close"]:
            body = Body(settings["sketch"], 200, 0.01 * settings["magnetics"])
            settings |= {"sketch": (), "tool": "move"}
            return drawing.with_new(body)
        if settings["forward"] and drawing.bodies:
            return drawing.reordered([drawing.selected, *others])
        return drawing.reordered(others) if settings["remove"] else drawing

    def _arguments(self, settings: Settings) -> dict[str, Any]:
        """Those of the `Section` that the settings describe."""
        survey = self._survey(settings)
        arguments = {name: getattr(survey, name) for name in (*_OF_THE_SURVEY, "name", "label")}
        arguments |= {
            "gravity_noise": settings["gravity_noise"] or survey.gravity_noise,
            "regional": None if settings["regional"] == "none" else settings["regional"],
            "wells": settings["wells"] * settings["show_wells"],
        }
        if not settings["magnetics"]:
            return {
                "bodies": settings["bodies"],
                **arguments,
                "magnetic": None,
                "magnetic_distance": None,
            }
        x = survey.distance if survey.magnetic_distance is None else survey.magnetic_distance
        sensor = settings["sensor"]
        return {"bodies": settings["bodies"], **arguments} | {
            "field": tuple(settings[name] for name in _FIELD),
            "azimuth": settings["azimuth"],
            "magnetic_noise": settings["magnetic_noise"] or survey.magnetic_noise,
            "magnetic_height": survey.magnetic_height
            if sensor is None
            else sensor - survey._ground(x),
        }

    def _free(self, settings: Settings) -> list[Free]:
        """What is free, less any property that no readings on screen could decide."""
        survey, kept = self._survey(settings), []
        held = ("contrast",) * (survey.gravity is None)
        held += ("susceptibility", "remanence") * (
            survey.magnetic is None or not settings["magnetics"]
        )
        for each in settings["free"]:
            with suppress(InputError):
                kept.append(replace(each, **dict.fromkeys(held, False)))
        return kept

    def _compute(self, settings: Settings, script: Script) -> Any:
        survey, arguments = self._survey(settings), self._arguments(settings)
        if not settings["survey"]:
            script.know("data", survey, example, settings["data"])
        for doubt in self._doubts[1] if survey is self._doubts[0] else ():
            warn(doubt)
        if settings["survey"] and arguments.get("field") == ASSUMED_FIELD == survey.field:
            warn("The main field is a guess. Give the survey's place and year, and its azimuth.")
        bodies, distance = arguments.pop("bodies"), arguments.pop("distance")
        assert self._checked
        checked, drawn, doubts = self._checked
        if checked is settings:
            script.know("section", drawn, Section, tuple(bodies), distance, **arguments)
            for doubt in doubts:
                warn(doubt)
        else:
            drawn = script.call("section", Section, tuple(bodies), distance, **arguments)
        if not (settings["fit"] or settings["others"]):
            return drawn
        options = {"stiffness": settings["stiffness"], "progress": script.progress}
        best = script.call("best", sections.fit, drawn, self._free(settings), **options)
        if not settings["others"]:
            return best
        return script.call("others", sections.ensemble, best, _MEMBERS, progress=script.progress)

    def _show(self, settings: Settings, result: Any, script: Script) -> None:
        with self._lock:
            if settings["fit"] or settings["others"]:
                if settings is not self._settings:
                    return
                settings = self._adopted(getattr(result, "result", result))
            super()._show(settings, result, script)

    def _adopted(self, best: SectionFit) -> dict[str, Any]:
        """Make the fitted bodies the drawing, as one step that can be undone."""
        self._history.record(self._unstarted(self._settings), None)
        self._settings = self._resolved(self._settings, {"bodies": best.bodies})
        self._display()
        self._actions.offer(undo=True, redo=False)
        return self._settings

    def _draw(self, settings: Settings, result: Any) -> Figure:
        survey = self._survey(settings)
        base = max((body.base for body in settings["bodies"]), default=-np.inf)
        figure = editor_figure(settings, survey, _drawing(settings), result)
        limits = figure._charts[-1].y.limits
        if limits and base > 1.001 * limits[1] * ruler_of(survey).metres:
            warn(f"A body reaches {length_text(base)} deep. Raise “Depth shown” under More.")
        return figure

    def _automatic(self, settings: Settings, result: Any) -> Mapping[str, float | None]:
        section = getattr(result, "result", result)
        given = {
            k: c.readings.noise.mean() for k, c in section._measured.items() if c.noise is not None
        }
        found = {
            f"{kind}_noise": size
            for kind, size in {**given, **getattr(section, "noise", {})}.items()
        }
        foot = self._screen.figure._charts[-1].y.limits if self._screen else None
        ends = {"left": 5000.0, "right": 5000.0, "sensor": 2.0}
        return (
            found | ends | {"deepest": foot and foot[1] * ruler_of(self._survey(settings)).metres}
        )

    def _apply(self, settings: dict[str, Any], preset: str = "") -> None:
        self._refusal = ""
        self._reframe |= settings["survey"] is not self._settings["survey"]
        super()._apply(settings, preset)

    def _say(self, error: str, notes: Sequence[str] = (), *, retry: bool = False) -> None:
        super()._say(error or self._refusal, notes, retry=retry)

    def _refuse(self, error: InputError) -> None:
        """Draw the section again as it was, which puts a dropped point back, and say why."""
        with self._lock:
            self._apply(self._unstarted(self._settings))
            self._refusal = f"That edit was not made. {error}"

    def _links(self) -> str:
        model = talwani_text(self._screen.settings["bodies"] if self._screen else ())
        return f"{super()._links()} {link('talwani2d.txt', 'text/plain', model.encode())}"

    def _pointed_at(self, x: float, y: float) -> tuple[Array, Array]:
        """A place on the chart in round metres, at or under the ground, and a pixel's size."""
        survey, chart = self._survey(self._settings), self._view.charts[-1]
        assert chart.x.limits and chart.y.limits
        metres, limits = ruler_of(survey).metres, np.array([chart.x.limits, chart.y.limits])
        pixel = np.ptp(limits, axis=1) * metres / _SCREEN
        digits = -math.floor(math.log10(pixel.min()))
        point = np.round(np.clip([x, y], *limits.T) * metres, digits)
        ground = float(survey._ground(point[:1])[0])
        return np.array([point[0], ground if point[1] < ground + 2 * pixel[1] else point[1]]), pixel

    def _clicked(self, x: float, y: float) -> None:
        with self._lock:
            try:
                self.set(**self._after_click(*self._pointed_at(x, y)))
            except InputError as error:
                self._refuse(error)

    def _after_click(self, point: Array, pixel: Array) -> Settings:
        settings, drawing = self._settings, _drawing(self._settings)
        tool, shared = settings["tool"], settings["shared"]
        if tool == "move":
            return drawing.picked(point, pixel).settings
        if tool == "well":
            return {
                "wells": _with_well(settings["wells"], self._survey(settings), point, pixel),
                "show_wells": True,
            }
        if tool == "draw":
            sketch = np.reshape(settings["sketch"], (-1, 2))
            if len(sketch) > 2 and nearest(sketch[[0, -1]], point, pixel) is not None:
                return {"close": True}
            return {"sketch": [*sketch, drawing.snapped(point, pixel) if shared else point]}
        vertex = drawing.vertex_at(point, pixel)
        if tool == "free":
            picked = drawing.picked(point, pixel)
            return (
                picked if vertex is None else properties.with_vertex_toggled(drawing, vertex)
            ).settings
        if tool == "vertex" and vertex is not None:
            return drawing.without_vertex(vertex, shared).settings
        side, place = drawing.side_at(point, pixel)
        if tool == "layer":
            return drawing.run_on(side).settings | {"tool": "move"}
        return drawing.with_vertex(side, place, shared).settings

    def _dragged(self, handle: str, index: int, x: float, y: float) -> None:
        with self._lock:
            self._mid_drag = self._history.continues(self._gesture)
            if not (self._gripped and self._mid_drag):
                self._gripped = _drawing(self._settings)
            try:
                self.set(**self._after_drag(self._gripped, handle, index, x, y).settings)
            except InputError as error:
                self._refuse(error)
            finally:
                self._mid_drag = False

    def _display(self, preset: str = "") -> None:
        # Once a drag has selected its body, it changes nothing that a control shows.
        if not self._mid_drag:
            super()._display(preset)

    def _after_drag(self, start: Drawing, handle: str, index: int, x: float, y: float) -> Drawing:
        """Each place is reached from the start, so a vertex that is passed is not carried off."""
        (point, pixel), shared = self._pointed_at(x, y), self._settings["shared"]
        if handle == "vertex" and start.bodies:
            for vertex in np.flatnonzero(np.isfinite(start.body.vertices[:, 0]))[index : index + 1]:
                old = start.body.vertices[vertex]
                if (np.abs(point - old) < pixel).all():
                    return start
                return start.placed(
                    vertex, start.snapped(point, pixel, old) if shared else point, shared
                )
        middles = [(k, b._middle) for k, b in enumerate(start.bodies) if b._middle is not None]
        for body, middle in middles[index : index + 1] if handle == "body" else ():
            start, shift = replace(start, selected=body), point - middle
            corners = start.body.vertices[np.isfinite(start.body.vertices[:, 0])]
            shift = (
                np.round(shift, -math.floor(math.log10(pixel.min())))
                * (np.abs(shift) > pixel).any()
            )
            room = corners[:, 1] - self._survey(self._settings)._ground(corners[:, 0] + shift[0])
            shift[1] = max(shift[1], min(-room.min(), 0))
            return start.shifted(start.body.vertices, shift, shared)
        return start


def _drawing(settings: Settings) -> Drawing:
    bodies = settings["bodies"]
    free = tuple(replace(each, body=index_of(bodies, each.body)) for each in settings["free"])
    for each in free:
        count = len(bodies[int(each.body)].vertices)
        if (
            not isinstance(each.vertices, bool)
            and not -count <= min(each.vertices) <= max(each.vertices) < count
        ):
            raise InputError(f"free names a vertex that the body lacks: it has {count}, from 0.")
    return Drawing(bodies, free, int(settings["selected"]))


def _kept_for(bodies: tuple[Body, ...], base: Settings) -> dict[str, Any]:
    """What was free and selected, as far as other bodies can still mean the same."""
    alike = [
        k
        for k, pair in enumerate(zip(bodies, base["bodies"], strict=False))
        if len(pair[0].vertices) == len(pair[1].vertices)
    ]
    free = [each for each in base["free"] if index_of(base["bodies"], each.body) in alike]
    return {
        "free": free,
        "selected": base["selected"] if int(base["selected"]) < len(bodies) else "0",
    }


def _field_at(text: Any) -> dict[str, float]:
    advice = "The place is a longitude, a latitude and a year, as in -2.1, 54.8, 1960."
    place = properties.numbers_in(text, 3, advice)
    return (
        dict(zip(_FIELD, np.round(sections.main_field(*place), 1).tolist(), strict=True))
        if place
        else {}
    )


def _with_well(wells: tuple[Well, ...], survey: Section, point: Array, pixel: Array) -> list[Well]:
    places = np.array([(well.position, point[1]) for well in wells]).reshape(-1, 2)
    if (near := nearest(places, point, pixel)) is not None:
        return [*wells[:near], *wells[near + 1 :]]
    return [*wells, Well(point[0], point[1] - survey._ground(point[:1])[0])]
