"""What the continuation panel draws."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._grids import check_grid
from .._types import KM
from ..experiments._flights import Flight
from ..plots._maps import Frame, colours_for, contour
from ..plots._marks import BLUE, GREEN, GREY, PURPLE, RED, Axis, Chart, Line, Points, columns_of
from ._controls import Settings


def error_charts(data: Flight, fields: Mapping[str, Any]) -> list[Chart]:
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
        charts.append(frame.map("The surface; coast and 1,000 m", data.surface, floor, *marks))
    return [replace(chart, clickable=bool(data.crs)) for chart in charts]
