"""Carry a magnetic anomaly to another surface."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core import (
    DataArray,
    Progress,
    blas_threads_for,
    checks,
    collect_warnings,
    open_ended,
    reporter,
    shareable,
)
from ._checks import ContinuationSettings, checked_model
from ._result import Continuation


@shareable
def continue_to(
    anomaly: DataArray,
    height: Any,
    surface: Any,
    method: Literal["dirichlet", "equivalent_layer"] = "dirichlet",
    noise: float | None = None,
    weight: float | None = None,
    *,
    layer_depth: ArrayLike | None = None,
    keep_residual: bool = True,
    detrend: bool = True,
    cutoff: float | None = None,
    windows: int | tuple[int, int] = 1,
    margin: float = 0.0,
    progress: Progress | bool | None = None,
) -> Continuation:
    """Continue a magnetic anomaly upwards or downwards, from one uneven surface to another.

    It fits a flat layer q to the data h by minimising ‖A q - h‖² + weight ‖R q‖², which is
    Tikhonov regularisation with the roughness R, and then evaluates the layer on the surface.

    Parameters
    ----------
    anomaly : xarray.DataArray
        The anomaly in nT, on `northing` and `easting` in metres. NaN is a blank.
    height, surface : float or xarray.DataArray
        The heights of the flight and of the target in metres, positive upwards. Each is a
        number, or a grid on the same nodes.
    method : {"dirichlet", "equivalent_layer"}
        "dirichlet" takes q as the field itself, with the kernel Ω / 2π (Henderson 1970).
        "equivalent_layer" takes it as equivalent sources, which are vertical dipoles (Leão and
        Silva 1989).
    noise : float, optional
        One standard deviation, in nT. None estimates it.
    weight : float, optional
        The regularisation parameter. It has no unit, as A and R have unit norm. None chooses it by
        Lepskii's (1990) balancing principle.
    layer_depth : float or array_like, optional
        The layer's depth z₀ in metres, positive downwards: one, or one for each window from the
        south-west, row by row. None is a cell under the lowest point, or two for dipoles.
    keep_residual : bool
        If True, add what the layer leaves unfitted, where that exceeds the noise.
    detrend : bool
        If True, take a plane out of each window first, and put it back unchanged. The study
        does not.
    cutoff : float, optional
        Drop the kernel beyond this many times the height above the layer. At 1, the
        continuation is only a gain.
    windows : int or (int, int)
        Cut the grid into so many (rows, columns) of windows, and solve each by itself.
    margin : float
        A border in metres that is solved with each window and then thrown away.
    progress : bool or callable, optional
        True shows a bar. A function is called with the finished share, and may raise to cancel.

    Returns
    -------
    Continuation
        The `field` on the surface in nT, the fit, and the settings that repeat the call.

    Examples
    --------
    Continue from 400 m down to 200 m, and compare the peak with the true one there, in nT.

    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> import xarray as xr
    >>> axis = np.linspace(-2000, 2000, 21)
    >>> east, north = np.meshgrid(axis, axis)
    >>> block = [-300, 300, -300, 300, -1200, -600]
    >>> flown = gw.magnetic.forward((east, north, 400), block, 2.0)
    >>> anomaly = xr.DataArray(flown, [("northing", axis), ("easting", axis)])
    >>> result = gw.magnetic.continue_to(anomaly, 400, 200, noise=0.1, weight=1e-4)
    >>> true = gw.magnetic.forward((east, north, 200), block, 2.0)
    >>> round(flown.max()), round(result.field.max().item()), round(true.max())
    (39, 64, 64)
    """
    weight = None if weight is None else checks.positive(weight, "weight")
    settings = ContinuationSettings(
        anomaly,
        height,
        surface,
        method,
        noise,
        weight,
        layer_depth,
        keep_residual,
        cutoff,
        windows,
        margin,
        detrend,
    )
    with (
        collect_warnings(pass_on=True) as warnings,
        reporter(progress, "Continuing") as report,
        blas_threads_for(0),
    ):
        model, heartbeat = checked_model(settings), open_ended(report, 300)
        answer = model.automatic(heartbeat) if weight is None else model.at(weight, heartbeat)
    field, heights = (
        np.where(model.wanted, values, np.nan) for values in (answer.field, model.surface)
    )
    return Continuation(
        field=model.grid.dressed(field, "anomaly", "nT"),
        surface=model.grid.dressed(heights, "height", "m"),
        anomaly=model.grid.dressed(model.grid.values, "anomaly", "nT"),
        predicted=model.grid.dressed(answer.predicted, "anomaly", "nT"),
        weight=answer.weight,
        noise=model.noise,
        layer_depth=model.depths if model.depths.size > 1 else float(model.depths[0]),
        converged=all(fit.converged for fit in answer.fits),
        settings=vars(settings),
        warnings=tuple(warnings),
    )
