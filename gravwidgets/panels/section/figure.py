"""The editor's picture: a section's own figure, with handles on it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import Array, InputError, length_text, shapely
from ...plots import (
    BLUE,
    RED,
    Figure,
    Fill,
    Line,
    Mark,
    Points,
    Ruler,
    anomaly_charts,
    columns_of,
    member_outlines,
    members_reading,
    misfit_readings,
    path_of,
    rock_chart,
    ruler_of,
)
from ...section import Section, SectionEnsemble
from ..framework import Settings
from .backdrop import backdrop
from .drawing import Drawing
from .properties import numbers_in

_MOST_WELLS_COMPARED = 2


def backdrop_edges(text: str) -> list[float]:
    advice = "The backdrop's edges are four numbers in metres: its left, right, top and base."
    edges = numbers_in(text, 4, advice)
    if edges and not (np.isfinite(edges).all() and edges[0] < edges[1] and edges[2] < edges[3]):
        raise InputError(advice)
    return edges


def depths_shown(survey: Section, ruler: Ruler, deepest: float | None) -> tuple[float, float]:
    """In metres. They follow the survey and not the drawing, so the axis holds still in a drag."""
    assert ruler.x.limits
    bases = [body.base for body in survey.bodies]
    bases += [well.depth + survey._ground(np.array([well.position]))[0] for well in survey.wells]
    heights = np.concatenate(
        [survey._ground(survey.distance), *(c.z for c in survey._channels.values())]
    )
    top, lowest = float(heights.min()), float(heights.max())
    if deepest is None:
        reach = max(
            1.3 * (max(bases, default=lowest) - lowest),
            0.15 * np.ptp(ruler.x.limits) * ruler.metres,
        )
        deepest = lowest + reach
    deepest = max(deepest, top + 1)
    return top - 0.05 * (deepest - top), deepest


def editor_figure(settings: Settings, survey: Section, drawing: Drawing, result: Any) -> Figure:
    members = result if isinstance(result, SectionEnsemble) else None
    section: Section = members.result if members else result
    ruler = ruler_of(survey)
    assert ruler.x.limits
    depths = np.array(depths_shown(survey, ruler, settings["deepest"])) / ruler.metres
    marks: list[Mark] = [member_outlines(members, ruler)] if members else []
    if settings["backdrop"]:
        edges = np.array(backdrop_edges(settings["backdrop_edges"])) / ruler.metres
        top = survey._ground(survey.distance).min() / ruler.metres
        whole = *ruler.x.limits, top, depths[1]
        marks.append(backdrop(settings["backdrop"], *(edges if edges.size else whole)))
    chart = rock_chart(section, ruler, *marks, *_handles(settings, drawing, section, ruler))
    if settings["backdrop"]:
        chart = replace(
            chart,
            marks=tuple(
                replace(m, opacity=0.25) if isinstance(m, Fill) else m for m in chart.marks
            ),
        )
    chart = replace(chart, y=replace(chart.y, limits=tuple(depths)), clickable=True)
    readings = (
        *misfit_readings(section),
        *_at_wells(section),
        *([members_reading(members)] if members else []),
    )
    label = section.label if section._measured else "synthetic"
    return Figure((*anomaly_charts(section, ruler), chart), section.name, label, readings)


def _handles(
    settings: Settings, drawing: Drawing, section: Section, ruler: Ruler
) -> Iterator[Mark]:
    """Always the same marks in the same order, because a drag holds on to one of them."""

    def points(rows: Any, label: str, colour: str, handle: str = "", **style: Any) -> Points:
        x, z = columns_of(np.reshape(rows, (-1, 2)) / ruler.metres)
        handle *= settings["tool"] == "move"
        return Points(x, z, label * bool(x.size), colour, handle=handle, sideways=True, **style)

    outlines = [drawing.body._corners] if drawing.bodies else []
    corners: Array = drawing.body.vertices if drawing.bodies else np.empty((0, 2))
    free: Any = corners[drawing.free_vertices] if drawing.bodies and section._measured else []
    middles = [body._middle for body in drawing.bodies if body._middle is not None]
    sketch = np.reshape(settings["sketch"], (-1, 2))
    yield Line(*path_of(outlines, ruler), "", RED, width=1.5)
    if sketch.size:
        yield Line(*columns_of(sketch / ruler.metres), "New body", RED, dashed=True)
    yield points(free, "Free", BLUE, size=16)
    yield points(corners[np.isfinite(corners[:, 0])], "", RED, "vertex", size=10)
    yield points(
        middles if settings["tool"] == "move" else [], "", RED, "body", size=12, shape="cross"
    )
    if sketch.size:
        yield points(sketch, "", RED, size=9, shape="diamond")


def _at_wells(section: Section) -> Iterator[tuple[str, str]]:
    """Each well's depth beside that of the nearest contact that the section has under it."""
    lines = shapely.boundary(section._pieces.shapes) if section.wells else ()
    for number, well in enumerate(section.wells[:_MOST_WELLS_COMPARED], 1):
        ground = float(section._ground(np.array([well.position]))[0])
        hole = shapely.LineString([(well.position, ground), (well.position, ground + 1e6)])
        depths = shapely.get_coordinates(shapely.intersection(lines, hole))[:, 1] - ground
        drawn = length_text(depths[np.abs(depths - well.depth).argmin()]) if depths.size else "none"
        name = f"Well {number}" if len(section.wells) > 1 else "Well"
        yield name, f"{length_text(well.depth)} drilled, {drawn} drawn"
