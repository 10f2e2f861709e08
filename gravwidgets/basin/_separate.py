"""Tell a body's gravity from the basement's own (Jachens and Moring 1990)."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from ..core import (
    Array,
    DataArray,
    Heartbeat,
    InputError,
    Mask,
    Progress,
    blas_threads_for,
    checks,
    collect_warnings,
    drafts,
    limits,
    open_ended,
    reporter,
    shareable,
    warn,
)
from ..inversion import Fit, Method, Well, check_wells
from ..physics import Density, cosine_waves
from ._checks import BasinSettings, check_anomaly, checked_map
from ._invert import fields_of
from ._minimum_curvature import Surface, bending
from ._model import BasinModel
from ._result import Pass, Separation
from ._wells_and_regional import MapInversion

_USUAL_PASSES = 10
_SETTLED = 0.05
_EXACT = 1e-6
_SLACK = 10.0
# An error at the outline is carried far inwards, so the plate is stiffer than outcrop alone asks.
_CAUTION = 3.0
# A taut plate forgets the slope at the outline within this share of the body's half-width.
_TAUT_SLACK, _TAUT_STIFFNESS = 1 / 6, 0.5


class _Step(NamedTuple):
    fit: Fit
    depth: Array
    basement: Array
    body: Array
    change: float


@shareable
def separate(
    gravity: DataArray,
    inside: Any,
    density: Density,
    method: Method | None = None,
    noise: Any = None,
    *,
    gridding: Literal["taut", "smoothed", "exact"] | None = None,
    passes: int | None = None,
    wells: Iterable[Well] | None = None,
    min_depth: Any = None,
    max_depth: Any = None,
    progress: Progress | bool | None = None,
) -> Separation:
    """Find a body, and the gravity that the basement would give without it.

    Each pass grids the outcrop across the outline, inverts what that leaves inside, and takes
    the body's gravity off the outcrop for the next. This is the basin and basement separation
    of Jachens and Moring (1990).

    Parameters
    ----------
    gravity : xarray.DataArray
        The anomaly in mGal, on `northing` and `easting` in metres. NaN is a blank.
    inside : xarray.DataArray or array_like
        The body's outline: a grid of True and False, or rows of (easting, northing) in metres.
        The basement crops out beyond it.
    density : float or law
        The contrast of body minus basement in kg/m³, of either sign, or a law of depth.
    method : method, optional
        `gw.Smooth()` (Tikhonov) by default, `gw.TotalVariation()`, `gw.Bott()`, which is the
        iteration of Rao and Babu (1991), or `gw.basin.CordellHenderson()`.
    noise : float or xarray.DataArray, optional
        One standard deviation in mGal, as a number or a grid. None estimates it.
    gridding : {"taut", "smoothed", "exact"}, optional
        "exact" is a thin plate (minimum curvature) through every node, which carries the noise
        at the outline inwards. "smoothed" allows for the noise, but still carries the slope of a
        neighbour's anomaly far under the body. "taut" is a plate in tension, which does neither.
        It is the default, except for the two methods of steps, which take "smoothed".
    passes : int, optional
        How many passes to run. None stops when the body's gravity changes by under a twentieth
        of the noise, or at 10. If the change grows instead, the pass before is the answer.
    wells : list of Well, optional
        Each `gw.Well((easting, northing), depth)` is met exactly at the nearest node.
    min_depth, max_depth : float or xarray.DataArray, optional
        Bounds in metres, as numbers or grids. NaN leaves a node free.
    progress : bool or callable, optional
        True shows a bar. A function is called with the finished share, and may raise to cancel.

    Returns
    -------
    Separation
        The depth in metres, and the gravity of the body and of the basement in mGal.

    Examples
    --------
    The basement's field under the middle of this basin is 20 mGal.

    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> import xarray as xr
    >>> axis = np.linspace(-8000, 8000, 17)
    >>> nodes = xr.Dataset(coords={"northing": axis, "easting": axis})
    >>> floor = 1000 * np.exp(-(nodes.northing**2 + nodes.easting**2) / 3000**2)
    >>> floor = (floor - 100).clip(0)
    >>> gravity = gw.basin.forward(floor, -300) + 20 + nodes.easting / 2000
    >>> result = gw.basin.separate(gravity, floor > 0, -300, noise=0.05, passes=3)
    >>> round(result.basement.sel(northing=0, easting=0).item())
    20
    """
    if gridding is not None:
        checks.one_of(gridding, "gridding", ("taut", "smoothed", "exact"))
    passes = None if passes is None else checks.count(passes, "passes", 1, limits.MOST_PASSES)
    if inside is None:
        raise InputError("inside must give the body's outline: the outcrop lies outside it.")
    listed = check_wells(wells)
    settings = BasinSettings(gravity, density, method, noise, inside, listed, min_depth, max_depth)
    with (
        collect_warnings(pass_on=True) as warnings,
        reporter(progress, "Separating") as report,
        blas_threads_for(0),
    ):
        inversion, mask = checked_map(settings)
        model = inversion.model
        gridding = gridding or ("taut" if model.method._regularised else "smoothed")
        _check_outcrop(model, mask)
        if any(well.error for well in listed):
            raise InputError(
                "A separation takes only exact wells. Leave out their error, or use "
                "gw.basin.invert with inside= and regional='linear'."
            )
        steps, chosen, settled = _passes(model, mask, gridding, passes, open_ended(report, 60))
        fit, depth, basement, body, _ = steps[chosen]
        fit.method._check_fit(fit, fit.parameters.size)
        fit = replace(fit, converged=fit.converged and settled)
        given = settings.recorded() | {"gridding": gridding, "passes": passes}
        fields = fields_of(model, fit, depth, basement + body, given)

    def kept(step: _Step) -> Pass:
        grids = (model.grid.dressed(x, "gravity", "mGal") for x in (step.basement, step.body))
        return Pass(
            model.grid.dressed(step.depth, "depth", "m"), next(grids), next(grids), step.change
        )

    every = tuple(map(kept, steps))
    return Separation(
        **fields,
        warnings=tuple(warnings),
        basement=every[chosen].basement,
        body=every[chosen].body,
        passes=every,
        chosen=chosen,
    )


def separated_depth(
    inside: Mask, gridding: str, passes: int, inversion: MapInversion[BasinModel]
) -> Array:
    with collect_warnings():
        return _passes(inversion.model, inside, gridding, passes, lambda: None)[0][-1].depth


def _check_outcrop(model: BasinModel, inside: Mask) -> None:
    from scipy.spatial import Delaunay

    outcrop = np.argwhere(model.known & ~inside)
    if len(outcrop) < 6 or np.linalg.matrix_rank(outcrop - outcrop[0]) < 2:
        raise InputError(
            "The outline leaves no outcrop round it. The basement's field is gridded from data "
            "outside the outline, so draw a smaller one, or use gw.basin.invert."
        )
    first = np.unique(outcrop[:, 0], return_index=True)[1]
    rim = outcrop[np.r_[first, first - 1]]
    between = Delaunay(rim, qhull_options="QJ").find_simplex(np.argwhere(inside), tol=1e-6) >= 0
    if between.mean() < 0.7:
        warn(
            f"{1 - between.mean():.0%} of the body has no outcrop round it, so the basement's "
            "field is extrapolated there."
        )


def _stiffness(model: BasinModel, outcrop: Mask, noise: float) -> float:
    """The plate that best predicts the outcrop: the likeliest, given the noise, in the cosine
    transform of the data with the body filled in."""
    from scipy import fft

    everywhere = sparse.eye_array(outcrop.size, format="csr")[outcrop.ravel()]
    energy = bending(outcrop.shape, model.grid.spacing, _SLACK)
    filled = Surface(everywhere, outcrop.shape, energy, 1.0)(model.grid.values[outcrop])
    power = fft.dctn(np.where(outcrop, model.grid.values, filled), norm="ortho").ravel()[1:] ** 2
    rough = cosine_waves(outcrop.shape, model.grid.spacing)[1].ravel()[1:]
    ladder = np.logspace(-3, 4, 29)
    variance = noise**2 * (outcrop.mean() + 1 / (ladder[:, None] * (rough**2 + rough / _SLACK**2)))
    return float(ladder[np.argmin((np.log(variance) + power / variance).sum(axis=1))])


def _plate(model: BasinModel, inside: Mask, gridding: str) -> tuple[float, float]:
    """The length in cells beyond which tension rules the plate, and its stiffness."""
    from scipy.ndimage import distance_transform_edt

    if gridding == "exact":
        return np.inf, _EXACT
    likeliest = _stiffness(model, model.known & ~inside, model.mean_noise or model.grid.scatter)
    if gridding == "smoothed":
        return _SLACK, _CAUTION * likeliest
    spacing = np.array(model.grid.spacing)
    half_width = np.max(distance_transform_edt(inside, spacing / np.sqrt(spacing.prod())))
    return max(_TAUT_SLACK * float(half_width), 1.0), _TAUT_STIFFNESS * likeliest


def _across(model: BasinModel, inside: Mask, gridding: str) -> Surface:
    """From the field at the outcrop to the field everywhere."""
    outcrop, shape = model.known & ~inside, inside.shape

    def factorised() -> Surface:
        choose = partial(_plate, model, inside, gridding)
        slack, stiffness = drafts.held("stiffness", (shape, gridding), choose)
        sampling = sparse.eye_array(outcrop.size, format="csr")[outcrop.ravel()]
        return Surface(sampling, shape, bending(shape, model.grid.spacing, slack), stiffness)

    return drafts.held("plate", (shape, gridding, outcrop.tobytes()), factorised)


def _passes(
    model: BasinModel, inside: Mask, gridding: str, passes: int | None, heartbeat: Heartbeat
) -> tuple[list[_Step], int, bool]:
    """Every pass, the index of the one to give, and whether they had settled by then."""
    outcrop, observed, shape = model.known & ~inside, model.grid.values, inside.shape
    across = _across(model, inside, gridding)
    rows, columns = (slice(max(k.min() - 2, 0), k.max() + 3) for k in np.nonzero(inside))
    steps: list[_Step] = []
    body, start, current = np.zeros(shape), None, model
    if passes is None and (last := drafts.left("body", shape)) is not None:
        # The body's gravity hardly depends on what is being moved, so a draft needs one pass.
        body, passes = last, 1
    for _ in range(passes or _USUAL_PASSES):
        basement = across((observed - body)[outcrop])
        rest = model.grid.holding(np.where(inside, observed - basement, np.nan))
        part = replace(current, grid=rest).window(rows, columns)
        if not steps:
            check_anomaly(part, separated=True)
        fit = part.solve(heartbeat, start)
        start, depth, before = part.depth_of(fit.parameters), np.zeros(shape), body
        depth[rows, columns] = start
        body, current = model.gravity(depth), model.settled(fit.method, fit.noise)
        change = float(np.sqrt(np.mean((body - before)[inside] ** 2)))
        drafts.leave("body", shape, body)
        steps.append(_Step(fit, depth, basement, body, change))
        settled = change < _SETTLED * fit.noise
        if passes is None and len(steps) > 1 and (settled or change >= steps[-2].change):
            return steps, len(steps) - (1 if settled else 2), settled
    return steps, len(steps) - 1, settled
