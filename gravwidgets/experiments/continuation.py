"""The study that continues aeromagnetic data down to an uneven surface."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks, magnetic
from .._curves import Curves
from .._errors import collect_warnings
from .._grids import DataArray, check_grid
from .._types import KM, Progress
from ..inversion.progress import reporter
from ..magnetic._job import METHODS
from ._flights import Flight, flight, synthetic, with_noise
from ._table import Row, Table, near

__all__ = ["Flight", "compare", "decimation", "flight", "noisy_above", "published_settings"]

_EXPERIMENTS = ("test 1", "test 2", "test 3", "foz", "jequitinhonha")
_WORDS = {"dirichlet": "Dirichlet", "equivalent_layer": "Dipoles"}


def published_settings(case: str, method: str) -> dict[str, Any]:
    """The study's keywords of `continue_to`.

    Its weights belong to its own scaling. We take its Dirichlet values for both methods: with
    the kernel cut off, they hardly matter.
    """
    _checks.one_of(case, "case", _EXPERIMENTS)
    _checks.one_of(method, "method", METHODS)
    deeper = 500.0 * (method == "equivalent_layer")
    found = {"method": method, "keep_residual": False, "cutoff": 1, "windows": 2, "margin": 5 * KM}
    found |= {"weight": 1e-4 if case == "test 1" else 1e-5, "layer_depth": 4 * KM + deeper}
    if case == "jequitinhonha":
        found |= {"weight": 1e-8, "layer_depth": 7 * KM, "margin": 20 * KM}
    if case == "foz":
        # The study's layer is at 3 km in part of the map, where our sea floor is deeper than that.
        found |= {"layer_depth": 7 * KM + deeper, "margin": 20 * KM, "cutoff": 2, "windows": (5, 4)}
    return found


def noisy_above(data: Flight, rise: float) -> DataArray:
    """The anomaly `rise` metres higher up, with 1 nT of noise."""
    higher = magnetic.fourier(data.anomaly, -rise)
    return higher.copy(data=higher.values + np.random.default_rng(0).normal(size=higher.shape))


def _seaward_gain(data: Flight, field: Any) -> float:
    sizes = np.abs(check_grid(field, "field").along(data.lineament)[1])
    return float(sizes[-30:].mean() / sizes[:15].mean())


def compare(case: str, progress: Progress | bool | None = None) -> Table:
    """The study's settings beside our default: "test 1" to "test 3", "foz" or "jequitinhonha"."""
    _checks.one_of(case, "case", _EXPERIMENTS)
    data = flight(case)

    gains: dict[str, float] = {}

    def row(name: str, published: str, field: Any, note: str = "") -> Row:
        ours = f"error {data.error(field):.3g} nT"
        if data.lineament is not None:
            gains[name] = _seaward_gain(data, field)
            ours += f"; seaward × {gains[name]:.2f}"
        return Row(name, published, ours, "", note)

    rows = [
        row("The true field", "not given", data.true),
        row("No continuation", "not given", data.anomaly),
    ]
    with reporter(progress, "Comparing") as report, collect_warnings():

        def run(**options: Any) -> magnetic.Continuation:
            return magnetic.continue_to(
                data.anomaly,
                data.height,
                data.surface,
                noise=data.noise,
                progress=report,
                **options,
            )

        for method in METHODS:
            study, ours = run(**published_settings(case, method)).field, run(method=method)
            found = row(name := f"{_WORDS[method]}, as published", "", study)
            said, holds = "restores the lineaments", data.error(study) < data.error(data.anomaly)
            if gains and method == "dirichlet":
                said, holds = "holds the amplitude", near(gains[name], gains["The true field"])
            elif gains:
                said, holds = "over-amplifies seaward", gains[name] > 1.1 * gains["The true field"]
            why = (
                "With its cut-off the method is a gain, which our rebuilt sources answer otherwise."
            )
            rows += [
                replace(found, published=said)._judged(holds, why),
                row(
                    f"{_WORDS[method]}, our default",
                    "not tried",
                    ours.field,
                    f"Weight {ours.weight:.1g}.",
                ),
            ]
        settings = published_settings(case, "dirichlet")
        rows.append(
            _margin_row(settings["margin"], lambda m: run(**settings | {"margin": m}).field)
        )
    if data.label == "stand-in":
        why = "A stand-in." + " Its layer is 7 km deep throughout." * (case == "foz")
        rows = [each._untestable(why) if each.verdict else each for each in rows]
    return Table(f"{data.name} ({data.label})", tuple(rows))


def _margin_row(published: float, field_with: Callable[[float], DataArray]) -> Row:
    """The study widens its windows' margin until the seams go."""
    wide = field_with(2 * published)
    seams = [
        float(abs(field_with(margin) - wide).max() / abs(wide).max()) for margin in (0, published)
    ]
    return Row(
        f"Windows with no margin and with {published / KM:g} km: gap from twice that",
        "none with the margin",
        "{:.1%} and {:.1%} of the peak".format(*seams),
    )._judged(seams[1] < 0.02, "We take a plane out of each window, and a gain magnifies the rest.")


def decimation() -> Curves:
    """The error on test 1 when its grid, made at 500 m, is decimated."""
    dense, factors = with_noise(synthetic("test 1", 500), 1.0), np.array([1, 2, 4, 8])
    runs: dict[str, dict[str, Any]] = {
        "As published": published_settings("test 1", "dirichlet") | {"windows": 1},
        "Our default": {},
    }
    errors: dict[str, list[float]] = {name: [] for name in ("No continuation", *runs)}
    with collect_warnings():
        for factor in factors:
            anomaly, surface = (
                magnetic.decimate(grid, factor) for grid in (dense.anomaly, dense.surface)
            )
            fields = [
                magnetic.continue_to(anomaly, dense.height, surface, noise=1, **run).field
                for run in runs.values()
            ]
            for each, field in zip(errors.values(), (anomaly, *fields), strict=True):
                # At the nodes that every grid has.
                each.append(dense.error(field[:: 8 // factor, :: 8 // factor]))
    curves = {name: np.array(each) for name, each in errors.items()}
    return Curves(
        title="Test 1",
        x=factors / 2,
        x_label="Spacing (km)",
        curves=curves,
        y_label="RMS error (nT)",
        logarithmic="xy",
    )
