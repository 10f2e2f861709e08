"""The study's ways to choose a weight and a layer's depth, and other tools round them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core import (
    Curves,
    DataArray,
    InputError,
    Progress,
    Projection,
    blas_threads_for,
    check_grid,
    check_scale,
    checks,
    collect_warnings,
    open_ended,
    reporter,
    settings_from,
    shareable,
    warn,
)
from ..physics import cosine_waves, filtered
from ._checks import ContinuationSettings, checked_model
from ._invert import continue_to
from ._result import Continuation


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Scan(Curves):
    """A score against a setting, as `stable_weight` and `even_depth` return it.

    Attributes
    ----------
    x : ndarray
        The values of the setting that were tried: weights, or depths in metres.
    curves : mapping of str to ndarray
        The score at each, in the unit of `y_label`.
    chosen : float
        The value of the setting that the rule picks.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> import xarray as xr
    >>> axis = np.linspace(-2000, 2000, 21)
    >>> east, north = np.meshgrid(axis, axis)
    >>> block = [-300, 300, -300, 300, -1200, -600]
    >>> flown = gw.magnetic.forward((east, north, 400), block, 2.0)
    >>> anomaly = xr.DataArray(flown, [("northing", axis), ("easting", axis)])
    >>> result = gw.magnetic.continue_to(anomaly, 400, 200, noise=0.1, weight=1e-4)
    >>> scan = gw.magnetic.stable_weight(result, 1.0, [0.01, 1], draws=2)
    >>> scan.x, list(scan.curves)
    (array([0.01, 1.  ]), ['Largest difference', 'Tolerance'])
    """

    chosen: float

    def _summary(self) -> dict[str, str]:
        return super()._summary() | {"Chosen": f"{self.chosen:.3g}"}


@shareable
def stable_weight(
    result: Continuation,
    tolerance: float,
    weights: ArrayLike | None = None,
    *,
    draws: int = 4,
    seed: int = 0,
    progress: Progress | bool | None = None,
) -> Scan:
    """Find the lightest weight at which the answers for several draws of added noise all agree.

    Parameters
    ----------
    result : Continuation
        What `continue_to` returned. Its noise and its other settings are used.
    tolerance : float
        Every pair of answers must be within this many nT at every node.
    weights : array_like, optional
        The weights to try. By default they are the powers of ten from 1e-6 to 1.
    draws : int
        How many sets of noise to add.
    seed : int
        The seed of the noise.
    progress : bool or callable, optional
        True shows a bar. A function is called with the finished share, and may raise to cancel.

    Returns
    -------
    Scan
        The largest difference in nT at each weight, and the `chosen` weight. If none is stable,
        that is the heaviest, with a warning.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> import xarray as xr
    >>> axis = np.linspace(-2000, 2000, 21)
    >>> east, north = np.meshgrid(axis, axis)
    >>> block = [-300, 300, -300, 300, -1200, -600]
    >>> flown = gw.magnetic.forward((east, north, 400), block, 2.0)
    >>> anomaly = xr.DataArray(flown, [("northing", axis), ("easting", axis)])
    >>> result = gw.magnetic.continue_to(anomaly, 400, 200, noise=0.1, weight=1e-4)
    >>> gw.magnetic.stable_weight(result, 1.0, [1e-4, 1], draws=2).chosen
    1.0
    """
    tolerance = checks.positive(tolerance, "tolerance")
    draws = checks.count(draws, "draws", 2, 100)
    asked = np.logspace(-6, 0, 7) if weights is None else checks.vector(weights, "weights")
    tried = np.unique([checks.positive(weight, "Each weight") for weight in asked])
    if tried.size == 0:
        raise InputError("weights is empty.")
    with collect_warnings():
        model = checked_model(settings_from(ContinuationSettings, _settings(result)))
    noisy = model.grid.values + checks.generator(seed).normal(
        0, model.noise, (draws, *model.height.shape)
    )
    with reporter(progress, "Stability") as report, blas_threads_for(0):
        beat = open_ended(report, 1500)
        apart = np.array(
            [
                np.nanmax(np.ptp([model.at(w, beat, data=d).field for d in noisy], axis=0))
                for w in tried
            ]
        )
    if not (apart <= tolerance).any():
        warn(f"No weight keeps the answers within {tolerance:g} nT, so the heaviest is chosen.")
    return Scan(
        title="Stability under noise",
        x=tried,
        x_label="Weight",
        curves={"Largest difference": apart, "Tolerance": np.full(tried.size, tolerance)},
        y_label="Difference (nT)",
        logarithmic="xy",
        chosen=float(tried[apart <= tolerance].min(initial=tried[-1])),
    )


@shareable
def even_depth(
    result: Continuation,
    line: ArrayLike,
    depths: ArrayLike,
    *,
    progress: Progress | bool | None = None,
) -> Scan:
    """Find the depth of the layer that makes a lineament most even.

    The score is the standard deviation of the field's size along the line, over its mean.

    Parameters
    ----------
    result : Continuation
        What `continue_to` returned. Its weight and its other settings are used.
    line : array_like
        The lineament's two ends, each (easting, northing) in metres.
    depths : array_like
        The depths of the layer to try, in metres.
    progress : bool or callable, optional
        True shows a bar. A function is called with the finished share, and may raise to cancel.

    Returns
    -------
    Scan
        The score at each depth, and the `chosen` depth in metres.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> import xarray as xr
    >>> axis = np.linspace(-2000, 2000, 21)
    >>> east, north = np.meshgrid(axis, axis)
    >>> block = [-300, 300, -300, 300, -1200, -600]
    >>> flown = gw.magnetic.forward((east, north, 400), block, 2.0)
    >>> anomaly = xr.DataArray(flown, [("northing", axis), ("easting", axis)])
    >>> result = gw.magnetic.continue_to(anomaly, 400, 200, noise=0.1, weight=1e-4)
    >>> scan = gw.magnetic.even_depth(result, [(-500, 0), (500, 0)], [0, 200])
    >>> print(scan.chosen == scan.x[scan.curves["Unevenness"].argmin()])
    True
    """
    settings, tried = _settings(result), np.unique(checks.vector(depths, "depths"))
    ends = checks.floats(line, "line")
    if ends.shape != (2, 2) or tried.size == 0:
        raise InputError(
            "even_depth needs a line's two ends, each (easting, northing), and some depths."
        )
    scores = []
    with reporter(progress, "Depths") as report, collect_warnings():
        for done, depth in enumerate(tried):
            report(done / tried.size)
            settings |= {"layer_depth": depth, "weight": result.weight}
            field = continue_to(**settings).field
            sizes = np.abs(check_grid(field, "field").along(ends)[1])
            if np.isnan(sizes).mean() > 0.5:
                raise InputError("The line lies mostly off the grid. Give its ends in metres.")
            scores.append(np.nanstd(sizes) / (np.nanmean(sizes) or 1.0))
    return Scan(
        title="Evenness of a lineament",
        x=tried,
        x_label="Depth of the layer (m)",
        curves={"Unevenness": np.array(scores)},
        y_label="Spread over mean",
        chosen=float(tried[np.argmin(scores)]),
    )


def _settings(result: object) -> dict[str, Any]:
    if not isinstance(result, Continuation):
        raise InputError(
            f"Expected what gw.magnetic.continue_to returns, not {type(result).__name__}."
        )
    return dict(result.settings)


def decimate(grid: DataArray, factor: int, *, average: bool = False) -> DataArray:
    """Thin a grid to every `factor`-th node each way, as the study does.

    Parameters
    ----------
    grid : xarray.DataArray
        Values in any unit, on `northing` and `easting` in metres.
    factor : int
        How many times wider the spacing becomes.
    average : bool
        If True, each node takes the mean round it, which lessens aliasing.

    Returns
    -------
    xarray.DataArray
        The coarser grid, in the same unit.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> import xarray as xr
    >>> axis = np.linspace(0, 2000, 21)
    >>> grid = xr.DataArray(np.ones((21, 21)), [("northing", axis), ("easting", axis)])
    >>> gw.magnetic.decimate(grid, 5).easting.values
    array([   0.,  500., 1000., 1500., 2000.])
    """
    from scipy.ndimage import uniform_filter

    checked, factor = check_grid(grid, "grid"), checks.count(factor, "factor", 1, 1000)
    if checks.flag(average, "average"):
        means = uniform_filter(checked.filled(), factor | 1, mode="nearest")
        grid = grid.copy(data=checked.dressed(np.where(checked.known, means, np.nan), "").values)
    return grid[::factor, ::factor].copy()


def fourier(anomaly: DataArray, drop: float, weight: float = 0.0) -> DataArray:
    """Continue between two levels, by multiplying each wave of wavenumber k by exp(k drop).

    With no weight, noise blows up on the way down. With one, the factor is the Tikhonov filter
    a / (a² + weight |R|²) for a = exp(-k drop), which is `continue_to` with its layer on the
    surface (Blakely 1995).

    Parameters
    ----------
    anomaly : xarray.DataArray
        The anomaly in nT, on `northing` and `easting` in metres, with no blanks.
    drop : float
        How far down to continue, in metres. A negative drop continues upwards.
    weight : float
        The regularisation parameter. It has no unit.

    Returns
    -------
    xarray.DataArray
        The anomaly on the new level, in nT.

    Examples
    --------
    Continue from 400 m up to 600 m, and compare the peak with the true one there, in nT.

    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> import xarray as xr
    >>> axis = np.linspace(-2000, 2000, 21)
    >>> east, north = np.meshgrid(axis, axis)
    >>> block = [-300, 300, -300, 300, -1200, -600]
    >>> flown = gw.magnetic.forward((east, north, 400), block, 2.0)
    >>> anomaly = xr.DataArray(flown, [("northing", axis), ("easting", axis)])
    >>> true = gw.magnetic.forward((east, north, 600), block, 2.0)
    >>> round(gw.magnetic.fourier(anomaly, -200).max().item()), round(true.max())
    (26, 25)
    """
    grid, drop = check_grid(anomaly, "anomaly", blanks=False), checks.number(drop, "drop")
    check_scale(anomaly, "anomaly")
    waves, rough = cosine_waves(grid.values.shape, grid.spacing)
    # Capped so that the answer stays a number.
    fading = np.exp(np.clip(-waves * drop, -100, 100))
    factors = fading / (fading**2 + checks.not_negative(weight, "weight") * rough / rough.max())
    return grid.dressed(filtered(grid.values, factors), "anomaly", "nT")


def geojson(
    points: ArrayLike, crs: Any, properties: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """Turn a picked line into GeoJSON, in WGS84 degrees as RFC 7946 has it.

    Parameters
    ----------
    points : array_like
        Two or more rows of (easting, northing), in metres.
    crs : int or str
        Their coordinate system: an EPSG code, or WKT or PROJ text.
    properties : mapping, optional
        Facts to attach to the line, such as its name.

    Returns
    -------
    dict
        A FeatureCollection with one LineString, ready for `json.dump`.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> picked = gw.magnetic.geojson([(500_000, 0), (500_000, 10_000)], 32611)
    >>> picked["features"][0]["geometry"]["coordinates"]
    [[-117.0, 0.0], [-117.0, 0.090473]]
    """
    rows = checks.floats(points, "points")
    if rows.ndim != 2 or rows.shape[1] != 2 or len(rows) < 2 or not np.isfinite(rows).all():
        raise InputError("A line needs two or more rows of (easting, northing).")
    degrees = np.transpose(Projection(crs).to_degrees(rows[:, 0], rows[:, 1]))
    line = {"type": "LineString", "coordinates": degrees.round(6).tolist()}
    return {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "geometry": line, "properties": dict(properties or {})}],
    }
