"""The study's experiments, and its published figures beside ours."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ... import magnetic
from ...core import (
    KM,
    Curves,
    DataArray,
    Progress,
    check_grid,
    checks,
    collect_warnings,
    reporter,
    shareable,
)
from ...magnetic import METHODS, cuts
from ...physics import MU0_OVER_4PI
from .._comparison import DIFFERS, REPRODUCED, UNTESTABLE, Row, Table, near
from ._flights import NAMES, Flight, crest, flight, synthetic, with_noise


class _Setup(NamedTuple):
    """`mu` is for Dirichlet, and `depths` are the layer's for Dirichlet and for dipoles."""

    mu: float
    spacing: float = KM
    height: float = 500.0
    depths: tuple[float, float] = (4 * KM, 4.5 * KM)
    cutoff: float = 1
    windows: int | tuple[int, int] = 2


_SETUPS = {
    "test 1": _Setup(1e-4),
    "test 2": _Setup(1e-5),
    "test 3": _Setup(1e-5),
    # The study's layer is at 3 km in the north, where our sea floor is deeper than that.
    "foz": _Setup(1e-5, 4 * KM, 100.0, (7 * KM, 7.5 * KM), 2, (4, 5)),
    "jequitinhonha": _Setup(1e-8, 4 * KM, 100.0, (7 * KM, 7 * KM)),
}
EXPERIMENTS, _DIPOLE_MU = tuple(_SETUPS), 50.0
_WORDS = {"dirichlet": "Dirichlet", "equivalent_layer": "Dipoles"}
_Run = partial[magnetic.Continuation]


def published_settings(case: str, method: str) -> dict[str, Any]:
    """Give the study's keywords of `continue_to`, with its μ converted to our `weight`.

    Our A and R have unit norm, where the study's have norms a and √8. So the weight is 8μ / a².

    Parameters
    ----------
    case : {"test 1", "test 2", "test 3", "foz", "jequitinhonha"}
        The study's survey.
    method : {"dirichlet", "equivalent_layer"}
        What the layer is made of.

    Returns
    -------
    dict
        Keywords for `gw.magnetic.continue_to`, with lengths in metres.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> settings = gw.experiments.continuation.published_settings("test 1", "dirichlet")
    >>> settings["method"], settings["keep_residual"]
    ('dirichlet', False)
    """
    checks.one_of(case, "case", EXPERIMENTS)
    checks.one_of(method, "method", METHODS)
    setup, dipoles = _SETUPS[case], method == "equivalent_layer"
    depth = setup.depths[dipoles]
    norm = _kernel_norm(setup, setup.height + depth, dipoles)
    return {
        "method": method,
        "weight": 8 * (_DIPOLE_MU if dipoles else setup.mu) / norm**2,
        "layer_depth": depth,
        "keep_residual": False,
        "detrend": False,
        "cutoff": setup.cutoff,
        "windows": setup.windows,
        "margin": 5 * setup.spacing,
    }


def _kernel_norm(setup: _Setup, above: float, dipoles: bool) -> float:
    """The norm of the study's operator: the greatest gain of its kernel, for any wave.

    Its dipoles are spheres of 1 A/m, whose radius is the spacing. Its Dirichlet kernel is the
    value at a cell's centre.
    """
    offsets = setup.spacing * np.arange(-8, 8)
    r = np.sqrt(offsets**2 + offsets[:, None] ** 2 + above**2)
    if dipoles:
        kernel = MU0_OVER_4PI * 4 / 3 * np.pi * setup.spacing**3 * (3 * (above / r) ** 2 - 1) / r**3
    else:
        kernel = setup.spacing**2 * above / (2 * np.pi * r**3)
    return float(np.abs(np.fft.fft2(kernel * (r <= setup.cutoff * above))).max())


def noisy_above(data: Flight, rise: float) -> DataArray:
    """Continue a survey's anomaly upwards, and add 1 nT of noise.

    Parameters
    ----------
    data : Flight
        The survey.
    rise : float
        How far to go up, in metres.

    Returns
    -------
    xarray.DataArray
        The anomaly at that height, in nT.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> data = gw.experiments.continuation.flight("test 1")
    >>> higher = gw.experiments.continuation.noisy_above(data, 2000)
    >>> float(higher.max()) < float(data.anomaly.max())
    True
    """
    higher = magnetic.fourier(data.anomaly, -rise)
    return higher.copy(data=higher.values + np.random.default_rng(0).normal(size=higher.shape))


def _seaward_gain(data: Flight, field: DataArray) -> float:
    """The lineaments' crests just short of their ends, over their crests inland."""
    assert data.lineaments is not None
    grid, gains = check_grid(field, "field"), []
    for line in data.lineaments:
        distance, values = crest(line, grid)
        share = distance / np.linalg.norm(line[1] - line[0])
        gains.append(values[(share > 0.7) & (share < 0.9)].mean() / values[share < 0.15].mean())
    return float(np.mean(gains))


@shareable
def compare(case: str, progress: Progress | bool | None = None) -> Table:
    """Continue one survey at the study's settings and at our default, and compare them.

    An error is the RMS difference from the true field. "Seaward" is the lineaments' amplitude near
    their ends, over that inland. The ends are picked by `Flight.ends`.

    Parameters
    ----------
    case : {"test 1", "test 2", "test 3", "foz", "jequitinhonha"}
        The study's survey.
    progress : bool or callable, optional
        True for a bar, or a function of the finished share that may raise to cancel.

    Returns
    -------
    Table
        Rows of the published figure, ours and a verdict. `table[quantity]` is our value.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> table = gw.experiments.continuation.compare("test 1")
    >>> [row.quantity for row in table.rows[:2]]
    ['The true field', 'No continuation']
    """
    checks.one_of(case, "case", EXPERIMENTS)
    data = flight(case)
    assert data.true is not None

    def row(name: str, published: str, field: DataArray, note: str = "") -> Row:
        ours = f"error {data.error(field):.3g} nT"
        if data.lineaments is not None:
            ours += f"; seaward × {_seaward_gain(data, field):.2f}"
        return Row(name, published, ours, "", note)

    rows = [
        row("The true field", "not given", data.true),
        row("No continuation", "not given", data.anomaly),
    ]
    fields = {"No continuation": data.anomaly}
    with reporter(progress, "Comparing") as report, collect_warnings():
        run = partial(
            magnetic.continue_to,
            data.anomaly,
            data.height,
            data.surface,
            noise=data.noise,
            progress=report,
        )
        for method in METHODS:
            study = partial(run, **published_settings(case, method))
            theirs, ours = study(), run(method=method)
            said, verdict, note = (
                _on_a_stand_in(data, study) if data.label == "stand-in" else _amplitude(data, study)
            )
            names = f"{_WORDS[method]}, as published", f"{_WORDS[method]}, our default"
            note = f"Weight {theirs.weight:.2g}. {note}"
            rows += [
                replace(row(names[0], said, theirs.field, note), verdict=verdict),
                row(names[1], "not tried", ours.field, f"Weight {ours.weight:.1g}."),
            ]
            fields |= dict(zip(names, (theirs.field, ours.field), strict=True))
        rows.append(_margin_row(data, partial(run, **published_settings(case, "dirichlet"))))
    if data.lineaments is not None:
        rows += [_end_row(data, name, field) for name, field in fields.items()]
    return Table(f"{data.name} ({data.label})", tuple(rows))


def _amplitude(data: Flight, study: _Run) -> tuple[str, str, str]:
    """What the study says of a method's amplitude, our verdict, and the reason for a difference."""
    assert data.true is not None
    true, gain = (_seaward_gain(data, field) for field in (data.true, study().field))
    dipoles = study.keywords["method"] == "equivalent_layer"
    said = "over-amplifies seaward" if dipoles else "holds the amplitude"
    if gain > 1.1 * true if dipoles else near(gain, true):
        return said, REPRODUCED, ""
    depths = np.arange(250 - float(data.surface.min()), 8 * KM, 250)
    gains = np.array([_seaward_gain(data, study(layer_depth=depth).field) for depth in depths])
    best = int(np.argmin(np.abs(gains - true)))
    why = (
        "The study chose its layer's depth to even out its own bodies. For ours, the seaward "
        f"figure is {gain / true:.2f} of the true one there, and {gains[best] / true:.2f} with the "
        f"layer at {depths[best] / KM:.1f} km."
    )
    return said, DIFFERS, why


def _on_a_stand_in(data: Flight, study: _Run) -> tuple[str, str, str]:
    whole = data.error(study(cutoff=None).field)
    note = f"On this stand-in, the same weight with no cut-off leaves {whole:.3g} nT."
    if data.name == NAMES["foz"]:
        note += " The study's shallower northern layer would stand above our sea floor."
    return "restores the lineaments", UNTESTABLE, note


def _margin_row(data: Flight, study: _Run) -> Row:
    """The study widens its windows' margin until no step shows where two of them meet."""
    margin, counts = study.keywords["margin"], np.broadcast_to(study.keywords["windows"], 2)
    wide = study(margin=2 * margin).field.values

    def seam(width: float) -> float:
        gap = study(margin=width).field.values - wide
        steps = [
            np.diff(gap, axis=axis).take(cuts(gap.shape[axis], count)[1:-1] - 1, axis)
            for axis, count in enumerate(counts)
        ]
        return max(float(np.abs(each).max()) for each in steps) / float(np.abs(wide).max())

    bare, kept = seam(0), seam(margin)
    row = Row(
        f"Windows with no margin and with {margin / KM:g} km: gap from twice that",
        "none with the margin",
        f"{bare:.1%} and {kept:.1%} of the peak",
        note="The step in that gap where two windows meet.",
    )
    if data.label == "stand-in":
        return row._untestable()
    return row._judged(kept < 0.02, "It is over the 2% that a colour scale would hide.")


def _end_row(data: Flight, name: str, field: DataArray) -> Row:
    error = data.end_error(field) / KM
    row = Row(f"Error in the lineaments' ends: {name}", "not given", error, "km")
    if "published" not in name or data.label == "stand-in":
        return row
    # The study judges by eye, from the outlines of the bodies drawn over its maps.
    return replace(row, published="excellent precision")._judged(
        error < 2, "That is more than a body's width of 2 km."
    )


@shareable
def decimation() -> Curves:
    """Find the error on test 1 when its grid, made at 500 m, is decimated.

    "As published" keeps the study's μ. Its kernel grows with a cell's area, so that μ is a far
    heavier weight on a dense grid.

    Returns
    -------
    Curves
        The RMS error in nT, in `curves`, against the spacing `x` in km.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> errors = gw.experiments.continuation.decimation()
    >>> errors.x.tolist(), list(errors.curves)
    ([0.5, 1.0, 2.0, 4.0], ['No continuation', 'As published', 'Our default'])
    """
    dense, factors = with_noise(synthetic("test 1", 500), 1.0), np.array([1, 2, 4, 8])
    study = published_settings("test 1", "dirichlet") | {"windows": 1}
    errors: dict[str, list[float]] = {"No continuation": [], "As published": [], "Our default": []}
    with collect_warnings():
        for factor in factors:
            anomaly, surface = (
                magnetic.decimate(grid, factor) for grid in (dense.anomaly, dense.surface)
            )
            weight = study["weight"] * (2 / factor) ** 4
            runs: list[dict[str, Any]] = [study | {"weight": weight}, {}]
            fields = [
                magnetic.continue_to(anomaly, dense.height, surface, noise=1, **run).field
                for run in runs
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
