"""A marine line, and its corrections one by one."""

from dataclasses import replace

import numpy as np

from ..datasets import relief
from ..salt import Corrections, MarineLine
from ._figure import Figure
from ._maps import Frame
from ._marks import BLUE, GREEN, GREY, RED, Axis, Chart, Colours, Fill, Line, Mark, between
from ._sections import Ruler

_RELIEF = Colours("Height (m)", (-4000, 4000), "BrBG_r")


def corrections_chart(done: Corrections, *more: Mark) -> Chart:
    ruler = Ruler.along(done.distance)
    chart = ruler.anomaly(
        Line(*ruler.curve(done.distance, done.free_air), "Free-air anomaly", GREY),
        Line(*ruler.curve(done.distance, done.free_air + done.water), "1. Water replaced", BLUE),
        Line(*ruler.curve(done.distance, done.moho), "2. Moho's effect", GREEN, dashed=True),
        *more,
        title="Corrections",
    )
    return replace(chart, aspect=3.8)


def corrected_chart(done: Corrections, *more: Mark) -> Chart:
    ruler = Ruler.along(done.distance)
    return ruler.anomaly(
        ruler.stations(done.distance, done.gravity, "Corrected"),
        *more,
        title="3. Base level shifted",
    )


def interfaces_chart(line: MarineLine, *mohos: tuple[str, np.ndarray]) -> Chart:
    ruler = Ruler.along(line.distance)
    x, floor = line.distance / ruler.metres, line.water_depth / ruler.metres
    marks: list[Mark] = [Fill(*between(x, 0, floor), "Water", BLUE, opacity=0.6)]
    marks += [
        Line(x, depth / ruler.metres, name, colour)
        for (name, depth), colour in zip(mohos, (GREEN, RED), strict=False)
    ]
    y = Axis(f"Depth ({ruler.unit})", include=(0,), downward=True)
    return Chart(
        "Interfaces",
        replace(ruler.x, most_ticks=5),
        y,
        tuple(marks),
        aspect=1.1,
        is_section=True,
        columns=2,
    )


def location_map(line: MarineLine, *more: Mark, whole: bool = False) -> Chart:
    """Of the line's own part of the margin, or of the `whole` of it."""
    assert line.longitude is not None and line.latitude is not None
    ground = relief()
    if not whole:
        reach = 2.5 + max(np.ptp(line.longitude), np.ptp(line.latitude)) / 2
        east, north = (
            slice(x.mean() - reach, x.mean() + reach) for x in (line.longitude, line.latitude)
        )
        ground = ground.sel(longitude=east, latitude=north)
    track = Line(line.longitude, line.latitude, "", RED, width=3)
    return Frame.of(ground).map("The line", ground, _RELIEF, track, *more)


def line_figure(line: MarineLine) -> Figure:
    ruler = Ruler.along(line.distance)
    charts = [
        ruler.anomaly(ruler.stations(line.distance, line.free_air, ""), title="Free-air anomaly"),
        interfaces_chart(line, ("Moho", line.moho_depth)),
        *([] if line.longitude is None else [location_map(line)]),
    ]
    return Figure(tuple(charts), line.name, line.label)
