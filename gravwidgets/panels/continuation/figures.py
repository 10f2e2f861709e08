"""What the continuation panel draws."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import KM, Array, check_grid
from ...experiments.continuation import Flight
from ...plots import (
    BLUE,
    GREEN,
    GREY,
    PURPLE,
    RED,
    Axis,
    Chart,
    Frame,
    Line,
    Mark,
    Points,
    colours_for,
    columns_of,
    contour,
)
from ..framework import Settings, remembered

# The maps are pale in both themes.
_INK = "#555555"


def picked_ends(data: Flight, field: Any) -> Array:
    """Remembered, since a slider changes one map of three and each is asked twice."""
    arguments = field, data.surface, data.lineaments
    return remembered(Flight.ends, arguments, (), lambda: data.ends(field))


def _edges(data: Flight, field: Any) -> list[Mark]:
    """The crust's true edge, and the line through the ends that this map shows."""
    if data.lineaments is None:
        return []
    both = data.lineaments[:, 1], picked_ends(data, field)
    true, picked = (columns_of(ends / KM) for ends in both)
    if len(data.lineaments) == 1:
        true = np.repeat(true[0], 2), true[1] + [-6, 6]
    return [
        Line(*true, "True edge", _INK, width=1.5, dashed=True),
        Line(*picked, "Picked", GREEN),
        Points(*picked, "", GREEN, size=6),
    ]


def _to_open_sea(data: Flight) -> Array:
    """Along the middle lineament, and a little way past its end."""
    assert data.lineaments is not None
    start, end = data.lineaments[len(data.lineaments) // 2]
    return np.array([start, end + 0.15 * (end - start)])


def error_charts(data: Flight, fields: Mapping[str, Any]) -> list[Chart]:
    assert data.true is not None
    frame = Frame.of(data.true)
    colours = colours_for("Anomaly (nT)", data.true, share=0.998, palette="RdBu_r")
    line = None if data.lineaments is None else _to_open_sea(data)
    track = [] if line is None else [Line(*columns_of(line / KM), "Profile", BLUE, width=1.5)]
    charts = [
        frame.map(name, field, colours, *_edges(data, field), columns=3)
        for name, field in {"Observed": data.anomaly, **fields}.items()
    ]
    charts.append(frame.map("True, on the surface", data.true, colours, *track, columns=3))
    charts += [
        frame.map(f"{name} less true", field - data.true, colours, columns=3)
        for name, field in fields.items()
    ]
    if line is not None:
        lines = []
        for (name, field), colour in zip(
            ({"True": data.true, "Observed": data.anomaly} | dict(fields)).items(),
            (BLUE, GREY, RED, PURPLE),
            strict=True,
        ):
            distance, values = check_grid(field, name).along(line)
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
            Chart("Along the profile", Axis("Distance seaward (km)"), y, tuple(lines), aspect=5)
        )
    return charts


def margin_maps(data: Flight, fields: Mapping[str, Any], settings: Settings) -> list[Chart]:
    frame = Frame.of(data.anomaly)
    colours = colours_for("Anomaly (nT)", data.anomaly, share=0.997, palette="RdBu_r")
    picks = columns_of(np.reshape(settings["picks"], (-1, 2)) / frame.unit)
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
    if data.surface.max() > data.surface.min():
        floor = colours_for("Height (m)", data.surface, palette="viridis")
        # The answer is kept off the maps that are clicked to find it.
        edge = []
        if data.lineaments is not None:
            ends = columns_of(data.lineaments[:, 1] / frame.unit)
            edge = [Line(*ends, "True edge", RED, dashed=True)]
        title = "The surface; coast and 1,000 m"
        charts.append(frame.map(title, data.surface, floor, *edge, *marks))
    return [replace(chart, clickable=bool(data.crs)) for chart in charts]
