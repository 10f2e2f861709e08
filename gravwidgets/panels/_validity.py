"""The d-H validity map, filled in as the reader watches."""

import multiprocessing
import os
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from .. import experiments
from .._types import KM
from ..experiments import ValidityMap
from ..experiments._validity import REGIONS, Cell
from ..inversion.methods import Entropic, Smooth, TotalVariation
from ..plots import Figure
from ..plots._sections import inversion_figure
from ..plots._studies import validity_figure
from . import _data
from ._base import Panel
from ._controls import Choice, Control, Settings, Slider, Start
from ._script import Script

_PRESETS: dict[str, Settings] = {
    "The published solver": {"method": "bfgs"},
    "Our default solver": {"method": "reweighted"},
    "Our default, ten times the noise": {"method": "reweighted", "noise": 1.0},
    "Our default, faults inside prisms": {"method": "reweighted", "width": 19 * KM},
    "Total variation": {"method": "total variation"},
}
_OUTLINE_CELLS = 14
_MOST_PROCESSES = 4
_REDRAW_SECONDS = 0.25


class Validity(Panel):
    """Opens on a few cells, and runs them all from a button. A click shows one inversion.

    The sweep uses `executor`, or else up to four processes of its own.
    `result` is the `ValidityMap`, also when it was cancelled part-way.
    """

    def __init__(self, executor: Executor | None = None, **settings: Any) -> None:
        self._executor, self._selected = executor, (3000.0, 2500.0)
        self._cell: _CellPanel | None = None
        methods = {
            "unguarded": "Entropic, free to collapse",
            "reweighted": "Entropic, our default",
            "bfgs": "Entropic, BFGS as published",
            "total variation": "Total variation",
            "smooth": "Smooth",
        }
        controls = [
            Start("start", "Compute the whole map", "Some 640 cells, in about a minute", False),
            Choice("method", "Method", "What is put to the test", "unguarded", options=methods),
            _data.noise_slider(0.1, span=(0.01, 3, 0.05)),
            Slider(
                "width",
                "Graben's width",
                "An odd width puts each fault in the middle of a prism",
                20 * KM,
                span=(4 * KM, 50 * KM, KM),
                unit="km",
                per_unit=KM,
            ),
            _data.contrast_slider(-300, (-600, -100, 10)),
        ]
        super().__init__(controls, _PRESETS, settings, "Click a cell to see its inversion below.")
        if self._cell:
            self.children = (*self.children, self._cell)

    def _compute(self, settings: Settings, script: Script) -> ValidityMap:
        name = settings["method"]
        others = {"total variation": TotalVariation(), "smooth": Smooth()}
        method: Any = others.get(name) or Entropic(solver=name)
        options = {key: settings[key] for key in ("width", "contrast", "noise")}
        if not settings["start"]:
            options |= {"cells": _OUTLINE_CELLS, "progress": script.progress}
            return script.call("result", experiments.validity_map, method, **options)
        drawn = 0.0

        def update(so_far: ValidityMap) -> None:
            nonlocal drawn
            if time.monotonic() - drawn > _REDRAW_SECONDS:
                script.preview(so_far)
                drawn = time.monotonic()

        with self._processes() as executor:
            options |= {"executor": executor, "progress": script.progress, "on_update": update}
            return script.call("result", experiments.validity_map, method, **options)

    @contextmanager
    def _processes(self) -> Iterator[Executor]:
        if self._executor:
            yield self._executor
            return
        # Forking a kernel that has threads can leave a lock held in the child.
        context = multiprocessing.get_context("spawn")
        pool = ProcessPoolExecutor(min(os.cpu_count() or 1, _MOST_PROCESSES), context)
        try:
            yield pool
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _draw(self, settings: Settings, result: ValidityMap) -> Figure:
        self._show_cell(result)
        return validity_figure(result, self._selected)

    def _clicked(self, x: float, y: float) -> None:
        with self._lock:
            assert self._screen
            settings, validity, _, script = self._screen
            # The nearest column first: the rows are staggered from one column to the next.
            away = 1e3 * np.abs(validity.throw - KM * x) + np.abs(validity.midpoint - KM * y)
            cell = int(np.argmin(away))
            self._selected = float(validity.throw[cell]), float(validity.midpoint[cell])
            self._show(settings, validity, script)

    def _show_cell(self, validity: ValidityMap) -> None:
        throw, midpoint = self._selected
        index = int(np.argmax((validity.throw == throw) & (validity.midpoint == midpoint)))
        cell = {**validity.settings, "throw": throw, "midpoint": midpoint, "seed": index}
        if self._cell is None:
            self._cell = _CellPanel(cell)
        elif cell != self._cell.settings["data"]:
            self._cell.set(data=cell)


class _CellPanel(Panel):
    def __init__(self, cell: Settings) -> None:
        super().__init__([Control("data", default=cell)], {}, {}, "The selected cell.")

    def _compute(self, settings: Settings, script: Script) -> Any:
        arguments = {**settings["data"], "progress": script.progress}
        self._last: Cell = script.call("cell", experiments.validity_cell, **arguments)
        return self._last.result

    def _draw(self, settings: Settings, result: Any) -> Figure:
        graben = {name: value for name, value in settings["data"].items() if name != "method"}
        figure = inversion_figure(result, experiments.buried_graben(**graben))
        title = f"d = {graben['throw'] / KM:g} km, H = {graben['midpoint'] / KM:g} km"
        shown = (
            f"γ₀ = {result.method.gamma0:.3g}, γ₁ = " if isinstance(result.method, Entropic) else ""
        )
        readings = (
            ("Region", REGIONS[self._last.region]),
            ("Weight", f"{shown}{result.weight:.3g}"),
        )
        return replace(figure, _title=title, _readings=(*readings, *figure._readings[1:]))
