"""Drag a basin, and watch its two entropies."""

from dataclasses import replace
from typing import Any

import numpy as np

from ... import profile
from ...core import KM
from ...plots import BLUE, GREY, RED, Axis, Chart, Figure, Line, Points, Ruler, Text, staircase
from ..framework import DEPTH_AXIS, DraggedBasement, Script, Settings, depths_control, handles

_EDGES = np.linspace(0, 30 * KM, 16)
_BASINS = {
    "B1": tuple(np.round(4 * KM * np.sin(np.linspace(0.1, np.pi - 0.1, 15)), -1).tolist()),
    "B2": (0,) * 3 + (3000,) * 9 + (0,) * 3,
    "B3": (0,) * 7 + (5000,) + (0,) * 7,
}
_PRESETS: dict[str, Settings] = {
    "B1: smooth": {"depths": _BASINS["B1"]},
    "B2: a graben": {"depths": _BASINS["B2"]},
    "B3: one prism": {"depths": _BASINS["B3"]},
}


class Entropy(DraggedBasement):
    """The entropies Q₀ and Q₁ of fifteen prisms that you drag.

    `result` is the pair, as `gw.profile.entropies` gives it.

    Parameters
    ----------
    depths : sequence of 15 floats, optional
        The depth of each prism, from 0 to 6,000 m. The default is a graben.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> panel = gw.panels.Entropy(depths=[0] * 7 + [5000] + [0] * 7)
    >>> q0, q1 = panel.result
    >>> print(q0 < q1)
    True
    """

    def __init__(self, **settings: Any) -> None:
        hint = "Drag the orange points up and down, or load one of the three basins."
        super().__init__([depths_control(_BASINS["B2"])], _PRESETS, settings, hint)

    def _compute(self, settings: Settings, script: Script) -> Any:
        return script.call("result", profile.entropies, settings["depths"])

    def _draw(self, settings: Settings, result: Any) -> Figure:
        ruler = Ruler.along(_EDGES)
        x, floor = staircase(_EDGES, np.array(settings["depths"]))
        section = ruler.section(
            *ruler.rock(x, floor),
            Line(x / KM, floor / KM, "Floor", BLUE),
            handles((_EDGES[1:] + _EDGES[:-1]) / 2, settings["depths"]),
        )
        zeroth, first = profile.entropies(list(_BASINS.values()))
        marks = (
            Points(zeroth, first, "The three basins", GREY, size=8),
            Points(result[0], result[1], "Yours", RED, shape="diamond", size=12),
            Text(zeroth, first + 0.45, words=tuple(_BASINS)),
        )
        across = Axis("Q₀: high when sediment is spread over many prisms", limits=(-0.15, 2.9))
        plane = Chart("Entropies", across, Axis("Q₁", limits=(-0.2, 3.4)), marks, aspect=4)
        readings = (
            ("Q₀", f"{result[0]:.2f}"),
            ("Q₁", f"{result[1]:.2f}"),
            ("Like this many equal faults", f"{np.exp(result[1]):.1f}"),
        )
        return Figure((replace(section, y=DEPTH_AXIS), plane), "Your basin", "synthetic", readings)
