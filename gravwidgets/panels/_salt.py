"""Test hypotheses about salt on sections whose answer is known."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .. import salt
from .._errors import collect_warnings
from .._result import length_text
from .._types import KM
from ..experiments import salt as study
from ..experiments._salt_cases import CASES, OUTCOMES
from ..inversion.methods import Entropic, Method, Smooth, TotalVariation, WeightedSmooth
from ..plots import Figure
from ..plots._marks import GREY, Chart, Line, staircase
from ..plots._sections import inversion_figure
from ..salt import SaltResult
from ._bodies import SaltPanel, bodies_of, body_controls, used_values, with_handles
from ._controls import Button, Choice, Settings, Slider, Switch
from ._script import Script

_METHODS = {
    "smooth": "Smooth",
    "weighted smooth": "Weighted smooth",
    "total variation": "Total variation",
    "entropic": "Entropic",
}
_MOST_PINNED = 4
_REACH = 4.5 * KM


def _suited_to(name: str) -> Settings:
    case = study.settings(name)
    method = "smooth" if isinstance(case["method"], Smooth) else "weighted smooth"
    plain = {"radius": None, "smoothness": None, "hold": None, "salt": -400}
    return plain | {"bodies": case["bodies"], "method": method, "weight": case["method"].weight}


def _method(settings: Settings) -> Method:
    weight, usual = settings["weight"], study.settings(settings["data"])["method"]
    if settings["method"] == "weighted smooth":
        floor = usual if isinstance(usual, WeightedSmooth) else WeightedSmooth(floor=3500)
        return replace(floor, weight=weight)
    others: dict[str, Method] = {
        "smooth": Smooth(weight),
        "total variation": TotalVariation(weight),
    }
    return others.get(settings["method"]) or Entropic(gamma1=weight)


def _pin(settings: Settings) -> tuple[Settings, ...]:
    return (*settings["pinned"], {**settings, "pinned": ()})[-_MOST_PINNED:]


class SaltInversion(SaltPanel):
    """`result` has the inversion "with salt", the one "without", and each that is "pinned"."""

    def __init__(self, **settings: Any) -> None:
        sections = {name: study.section(name).name for name in CASES}
        controls = [
            Choice(
                "data", "Section", "The true geology", "pillow", options=sections, sets=_suited_to
            ),
            *body_controls(study.settings("pillow")["bodies"]),
            Choice(
                "method",
                "Basement",
                "What kind of basement to prefer",
                "smooth",
                options=_METHODS,
                sets=lambda method: {"weight": None},
            ),
            Slider(
                "weight",
                "Its weight",
                "μ₁, in the method's own unit",
                span=(1e-3, 1e4, 0.05),
                logarithmic=True,
                unset="auto",
            ),
            Switch(
                "without",
                "Also ignore the salt",
                "The basement that a plain inversion finds, at the same weight",
                True,
            ),
            Button(
                "pinned",
                "Pin this hypothesis",
                "Keep it below, to compare",
                (),
                pressed=_pin,
                clean=tuple,
            ),
            Button(
                "unpin",
                "Clear the pins",
                "Remove them all",
                0,
                pressed=lambda s: s["unpin"] + 1,
                sets=lambda n: {"pinned": ()},
                when=lambda s: s["pinned"],
            ),
        ]
        presets: dict[str, Settings] = {
            f"Outcome: {name}": {"data": case, **_suited_to(name)}
            for name, case in OUTCOMES.items()
        }
        presets["A dome taken for a pillow"] = {
            "data": "dome",
            "bodies": (replace(study.settings("dome")["bodies"][0], directions=(0, 180)),),
        }
        hint = "Drag a body's centre or its direction. Click the section to add one."
        super().__init__(controls, presets, settings, hint)

    def _extent(self) -> tuple[float, float]:
        return 0.0, float(study.section(self._settings["data"]).distance[-1])

    def _compute(self, settings: Settings, script: Script) -> dict[str, SaltResult]:
        def inverted(
            name: str, each: Settings, bodies: tuple[salt.Body, ...], method: Method
        ) -> SaltResult:
            data = script.call("data", study.section, each["data"])
            assert data.density
            options = {
                "prisms": study.settings(each["data"])["prisms"],
                "progress": script.progress,
            }
            return script.reuse(
                name,
                salt.invert,
                data.distance,
                data.gravity,
                data.density,
                bodies,
                method,
                noise=data.noise,
                **options,
            )

        found = {
            "with salt": inverted("with_salt", settings, bodies_of(settings), _method(settings))
        }
        with collect_warnings():
            if settings["without"] and settings["bodies"]:
                found["without"] = inverted("without", settings, (), found["with salt"].method)
            for n, pinned in enumerate(settings["pinned"], 1):
                found[f"pinned {n}"] = inverted(
                    f"pinned_{n}", pinned, bodies_of(pinned), _method(pinned)
                )
        return found

    def _draw(self, settings: Settings, result: dict[str, SaltResult]) -> Figure:
        data, found = study.section(settings["data"]), result["with salt"]
        figure = inversion_figure(found, data, reach=_REACH)
        fit, section = figure._charts
        readings = [
            *figure._readings[1:],
            ("Overlap with the true salt", f"{study.overlap(found, data):.2f}"),
        ]
        if plain := result.get("without"):
            x, depth = staircase(plain.edges / KM, plain.depth / KM)
            ignored = Line(x, depth, "Salt ignored", GREY, width=1.5, framed=False)
            section = replace(section, marks=(*section.marks[:2], ignored, *section.marks[2:]))
            readings.append(
                ("Error, salt ignored", length_text(data.depth_error(plain.edges, plain.depth)))
            )
        pins = [
            _pinned(n, each, result[f"pinned {n}"]) for n, each in enumerate(settings["pinned"], 1)
        ]
        charts = fit, with_handles(section, settings["bodies"], _REACH), *pins
        return replace(figure, _charts=charts, _readings=tuple(readings))

    def _automatic(self, settings: Settings, result: Any) -> Mapping[str, float | None]:
        return {"weight": result["with salt"].weight} | used_values(result["with salt"].bodies)


def _pinned(number: int, settings: Settings, result: SaltResult) -> Chart:
    section = inversion_figure(result, study.section(settings["data"]), reach=_REACH)._charts[1]
    title = f"Pin {number}: misfit {result.rms:.2g} mGal, salt {result.areas.sum() / KM**2:.2g} km²"
    marks = tuple(replace(mark, label="") for mark in section.marks)
    return replace(section, title=title, marks=marks, columns=2, aspect=2.4)
