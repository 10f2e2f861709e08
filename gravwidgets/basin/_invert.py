"""From a gravity map to the depth of a basin's floor, or of a dense body's base."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..core import (
    Array,
    DataArray,
    Progress,
    blas_threads_for,
    collect_warnings,
    open_ended,
    reporter,
    shareable,
    warn,
)
from ..inversion import Fit, Method, Well, check_outcome, check_wells
from ..physics import Density
from ._checks import BasinSettings, check_anomaly, checked_map
from ._model import BasinModel
from ._regional import check_rim, field_on
from ._result import BasinResult


@shareable
def invert(
    gravity: DataArray,
    density: Density,
    method: Method | None = None,
    noise: Any = None,
    *,
    inside: Any = None,
    wells: Iterable[Well] | None = None,
    min_depth: Any = None,
    max_depth: Any = None,
    calibrate: Iterable[str] = (),
    regional: Literal["constant", "linear"] | None = None,
    progress: Progress | bool | None = None,
) -> BasinResult:
    """Estimate the depth of one prism under each node, in a uniform basement.

    A regularised method minimises ‖g - f(p)‖² + μ Φ(p) over the depths p, where f is `forward`.
    The help of each method gives its own term Φ and its reference.

    Parameters
    ----------
    gravity : xarray.DataArray
        The anomaly in mGal, on `northing` and `easting` in metres. NaN is a blank.
    density : float or law
        The contrast of body minus basement in kg/m³, of either sign, or a law of depth.
    method : method, optional
        `gw.Smooth()` (Tikhonov) by default, `gw.TotalVariation()`, `gw.Bott()`, which is the
        iteration of Rao and Babu (1991), or `gw.basin.CordellHenderson()`.
    noise : float or xarray.DataArray, optional
        One standard deviation in mGal, as a number or a grid. None estimates it.
    inside : xarray.DataArray or array_like, optional
        Where the body may be: a grid of True and False, or rows of (easting, northing) in metres.
    wells : list of Well, optional
        Each `gw.Well((easting, northing), depth)` is met exactly at the nearest node, or within
        its `error` if it has one. A well that disagrees with gravity is named in a warning.
    min_depth, max_depth : float or xarray.DataArray, optional
        Bounds in metres, as numbers or grids. NaN leaves a node free.
    calibrate : sequence of {"contrast", "regional"}
        What the wells may change, so that the inversion without them comes closest to them: a
        factor on the density, and the terms of `regional`, by default a constant.
    regional : {"constant", "linear"}, optional
        Solve for a regional field of this shape along with the depths. It is held by the data
        outside the outline, or by the wells. With neither, it gives the shallowest basin that fits.
    progress : bool or callable, optional
        True shows a bar. A function is called with the finished share, and may raise to cancel.

    Returns
    -------
    BasinResult
        Grids of the depth in metres and the fit in mGal, and the settings that repeat the call.

    Examples
    --------
    Recover a bowl that is 1 km deep.

    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> import xarray as xr
    >>> axis = np.linspace(-8000, 8000, 17)
    >>> nodes = xr.Dataset(coords={"northing": axis, "easting": axis})
    >>> floor = 1000 * np.exp(-(nodes.northing**2 + nodes.easting**2) / 3000**2)
    >>> result = gw.basin.invert(gw.basin.forward(floor, -300), -300, noise=0.02)
    >>> print(round(result.depth.max().item() / 1000, 1), "km")
    1.0 km
    """
    listed = check_wells(wells)
    settings = BasinSettings(
        gravity, density, method, noise, inside, listed, min_depth, max_depth, calibrate, regional
    )
    with (
        collect_warnings(pass_on=True) as warnings,
        reporter(progress, "Inverting") as report,
        blas_threads_for(0),
    ):
        inversion, _ = checked_map(settings)
        levelled, grid = inversion.levelled, inversion.model.grid
        check_anomaly(levelled, separated=levelled is not inversion.model)
        if levelled is inversion.model and min_depth is None:
            check_rim(levelled)
        solved = inversion.solve(open_ended(report, 40))
        solved.check(inversion.model.law)
        model = replace(inversion.model, law=solved.law)
        predicted = model.gravity(solved.depth) + field_on(grid, solved.regional)
        given = replace(settings, calibrate=inversion.calibrate).recorded()
        fields = fields_of(model, solved.fit, solved.depth, predicted, given)
        fields |= inversion.findings(solved, density)
    return BasinResult(**fields, warnings=tuple(warnings))


def fields_of(
    model: BasinModel, fit: Fit, depth: Array, predicted: Array, settings: dict[str, Any]
) -> dict[str, Any]:
    """What every result holds. Warns of an answer that gravity can hardly have measured."""
    grid = model.grid
    check_outcome(depth, model.law, grid.extent, "grid")
    misfit = float(np.sqrt(np.nanmean((grid.values - predicted)[model.upper > 0] ** 2)))
    automatic = model.method._regularised and model.method._automatic and model.mean_noise
    if automatic and misfit > max(3 * fit.noise, 0.03 * np.nanmax(np.abs(grid.values))):
        warn(
            f"The model leaves {misfit:.2g} mGal unexplained, well over the noise. Look for a "
            "regional field, too weak a contrast, or a body that goes on past the grid."
        )
    return {
        "gravity": grid.dressed(grid.values, "gravity", "mGal"),
        "predicted": grid.dressed(predicted, "gravity", "mGal"),
        "depth": grid.dressed(depth, "depth", "m"),
        "method": fit.method,
        "noise": fit.noise,
        "iterations": fit.iterations,
        "converged": fit.converged,
        "settings": settings,
    }
