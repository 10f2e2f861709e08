"""A section of polygons under its gravity and magnetic anomalies."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..core import Array, figure_of
from ..section import FAR, UNITS, Body, Section, SectionEnsemble, title_of
from ._figure import Figure
from ._marks import (
    BLUE,
    BROWN,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    Axis,
    Chart,
    Fill,
    Line,
    Mark,
    columns_of,
    well_marks,
)
from ._sections import Ruler

_ROCK_COLOURS = (PURPLE, GREEN, ORANGE, BLUE, BROWN, RED, GREY)
_MOST_IN_LEGEND = 5
_MOST_MEMBERS_DRAWN = 100
_TITLES = {"gravity": "Gravity", "magnetic": "Total field"}
_SYMBOLS = {"gravity": "g", "magnetic": "ΔT"}


# A panel asks for that of its survey several times in each repaint.
@lru_cache(maxsize=1)
def ruler_of(section: Section) -> Ruler:
    """It holds the stations, and the vertices that are not far beyond them."""
    x = np.concatenate([channel.x for channel in section._channels.values()])
    corners = np.concatenate([[], *(body.vertices[:, 0] for body in section.bodies)])
    reach = np.ptp(x) / 4 or np.finfo(float).max
    return Ruler.along(x, corners[(corners > x.min() - reach) & (corners < x.max() + reach)])


def path_of(rings: Iterable[Array], ruler: Ruler) -> tuple[Array, Array]:
    """Closed outlines as one path in the ruler's unit. What runs on ends well out of view."""
    assert ruler.x.limits
    (low, high), gap = ruler.x.limits, np.full((1, 2), np.nan)
    parts = [part for ring in rings for part in (ring, ring[:1], gap)]
    x, z = columns_of(np.vstack(parts[:-1] or [gap]) / ruler.metres)
    far = np.abs(x) * ruler.metres > 0.99 * FAR
    if not far.any():
        return x, z
    ends = np.nanmin(np.r_[low, x[~far]]) - high + low, np.nanmax(np.r_[high, x[~far]]) + high - low
    return np.clip(x, *ends), z


def anomaly_charts(section: Section, ruler: Ruler) -> list[Chart]:
    """One for each anomaly that has readings, or that the bodies give."""
    has_mass = any(body.contrast for body in section.bodies)
    kinds = [
        kind
        for kind in section._channels
        if kind != "gravity" or kind in section._measured or has_mass or not section.field
    ]
    charts = []
    for kind in kinds:
        x, marks = section._channels[kind].x, list[Mark]()
        if channel := section._measured.get(kind):
            marks.append(ruler.stations(channel.readings.x, channel.readings.observed))
            left = ruler.curve(channel.readings.x, section.residual[kind][channel.read])
            marks.append(Line(*left, "Residual", BLUE, width=1.2))
        marks.insert(1, Line(*ruler.curve(x, section.predicted[kind]), "Computed", RED))
        y = Axis(f"{_SYMBOLS[kind]} ({UNITS[kind]})", include=(0,), most_ticks=5)
        charts.append(Chart(_TITLES[kind], ruler.x, y, tuple(marks), aspect=4.3 * len(kinds)))
    return charts


def rock_chart(section: Section, ruler: Ruler, *more: Mark) -> Chart:
    marks = (*_rocks(section, ruler), *_ground(section, ruler), *_wells(section, ruler), *more)
    y = Axis(f"Depth ({ruler.unit})", include=(0,), downward=True)
    return Chart("Section", ruler.x, y, marks, is_section=True, aspect=3.2)


def _rocks(section: Section, ruler: Ruler) -> Iterator[Mark]:
    """What the plane of the profile cuts is filled. A body that lies beside it is only outlined."""
    pieces, bodies = section._pieces, section.bodies
    cut: dict[int, list[Array]] = {}
    for piece in pieces.all:
        if piece.strike[0] <= 0 <= piece.strike[1]:
            cut.setdefault(piece.body, list(pieces.rings(piece)))
    # Bodies of one colour share a mark, so a crowded section has no more marks than a plain one.
    for first, colour in enumerate(_ROCK_COLOURS[: len(bodies)]):
        label = _described(bodies, first) if len(bodies) <= _MOST_IN_LEGEND else ""
        rings = (r for k in range(first, len(bodies), len(_ROCK_COLOURS)) for r in cut.get(k, ()))
        yield Fill(*path_of(rings, ruler), label, colour, opacity=0.55, edge=GREY)
    if beside := [body._corners for index, body in enumerate(bodies) if index not in cut]:
        yield Line(*path_of(beside, ruler), "Beside the line", GREY, width=1.5, dashed=True)


def _described(bodies: Sequence[Body], index: int) -> str:
    body = bodies[index]
    parts = [f"{body.contrast:+.0f} kg/m³"] * bool(body.contrast)
    parts += [f"{body.susceptibility:.2g} SI"] * bool(body.susceptibility)
    parts += [f"{body.remanence[0]:.2g} A/m"] if body.remanence and body.remanence[0] else []
    return ", ".join([title_of(tuple(bodies), index), *parts]).replace(", -", ", −")


def _ground(section: Section, ruler: Ruler) -> Iterator[Mark]:
    assert ruler.x.limits
    x = np.sort(section.distance) if section.surface is None else section.surface[:, 0]
    left, right = np.array(ruler.x.limits) * ruler.metres
    x = np.r_[left, x[(x > left) & (x < right)], right]
    if not np.ptp(ground := section._ground(x)):
        x, ground = x[[0, -1]], ground[[0, -1]]
    yield Line(x / ruler.metres, ground / ruler.metres, "Ground" * bool(ground.any()), BROWN)
    flown = section._channels.get("magnetic")
    if flown and np.max(section._ground(flown.x) - flown.z) > 0.002 * (right - left):
        yield Line(
            *ruler.curve(flown.x, flown.z / ruler.metres), "Sensor", BLUE, width=1, dashed=True
        )


def _wells(section: Section, ruler: Ruler) -> Iterator[Mark]:
    for number, well in enumerate(section.wells):
        ends = (
            section._ground(np.full(2, well.position)) + np.array([0, well.depth])
        ) / ruler.metres
        yield from well_marks(
            well.position / ruler.metres, ends, well.at_least, "Well" * (not number)
        )


def member_outlines(found: SectionEnsemble, ruler: Ruler) -> Line:
    """The bodies that differ from the best, in the members that fit as well."""
    kept = [m for m, good in zip(found.members, found.as_well, strict=True) if good]
    rings = [
        body._corners
        for member in kept[:_MOST_MEMBERS_DRAWN]
        for body, best in zip(member, found.result.bodies, strict=True)
        if not np.array_equal(body.vertices, best.vertices)
    ]
    return Line(
        *path_of(rings, ruler), "Others that fit" * bool(rings), BLUE, width=0.5, framed=False
    )


def misfit_readings(section: Section) -> tuple[tuple[str, str], ...]:
    return tuple(
        (f"{kind.capitalize()} misfit", f"{float(f'{rms:.2g}'):g} {UNITS[kind]}")
        for kind, rms in section.rms.items()
    )


def _figure(section: Section, ruler: Ruler, *more: Mark) -> Figure:
    charts = (*anomaly_charts(section, ruler), rock_chart(section, ruler, *more))
    label = section.label if section._measured else "synthetic"
    return Figure(charts, section.name, label, misfit_readings(section))


@figure_of.register
def polygons_figure(section: Section) -> Figure:
    return _figure(section, ruler_of(section))


@figure_of.register
def members_figure(found: SectionEnsemble) -> Figure:
    ruler = ruler_of(found.result)
    figure = _figure(found.result, ruler, member_outlines(found, ruler))
    return replace(figure, _readings=(*figure._readings, members_reading(found)))


def members_reading(found: SectionEnsemble) -> tuple[str, str]:
    return "Fit as well", f"{found.as_well.sum()} of {len(found.members)}"
