"""How far a floor moves when the noise and the density contrast are drawn again."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..core import (
    Array,
    DataArray,
    InputError,
    Progress,
    Result,
    blas_threads_for,
    check_grid,
    checks,
    collect_warnings,
    in_order,
    length_text,
    limits,
    reporter,
    shareable,
    xarray,
)
from ..inversion import band, check_ensemble, contrast_factors
from ._checks import mask_of
from ._result import BasinResult, Separation
from ._separate import separated_depth
from ._station_result import StationResult
from ._wells_and_regional import MapInversion


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class BasinEnsemble(Result):
    """The range of floors that fit the data about as well as `result` does.

    It leaves out what the members share: the method's own bias, the outline, and whatever the
    basement hides under the body.

    Attributes
    ----------
    result : BasinResult or StationResult
        The inversion or separation that was repeated.
    shallow, deep : xarray.DataArray
        The depths in metres that hold the middle `level` of the members at each node.
    spread : xarray.DataArray
        The standard deviation of the members' depths, in metres.
    volumes : ndarray
        The volume of each member, in m³.
    factors : ndarray
        What each member's density contrast was multiplied by.
    level : float
        The share of the members that the band holds.
    seed : int
        The seed of the noise.

    Examples
    --------
    A weaker contrast needs a larger body.

    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> import xarray as xr
    >>> axis = np.linspace(-8000, 8000, 17)
    >>> nodes = xr.Dataset(coords={"northing": axis, "easting": axis})
    >>> floor = 1000 * np.exp(-(nodes.northing**2 + nodes.easting**2) / 3000**2)
    >>> result = gw.basin.invert(gw.basin.forward(floor, -300), -300, noise=0.02)
    >>> band = gw.basin.ensemble(result, members=2)
    >>> print(band.factors, band.volumes[0] > band.volumes[1])
    [0.95 1.05] True
    """

    result: BasinResult | StationResult
    shallow: DataArray
    deep: DataArray
    spread: DataArray
    volumes: Array
    factors: Array
    level: float
    seed: int

    def to_dataset(self) -> "xarray.Dataset":
        """Return the result's xarray Dataset, with the band in metres and the volumes in m³."""
        grids = {name: getattr(self, name).copy() for name in ("shallow", "deep", "spread")}
        members = {
            "volume": ("member", self.volumes.copy(), {"units": "m3"}),
            "factor": ("member", self.factors.copy()),
        }
        return self.result.to_dataset().assign(grids).assign(members)

    def _summary(self) -> dict[str, str]:
        low, high = band(self.volumes, self.level) / 1e9
        depths = " to ".join(length_text(float(grid.max())) for grid in (self.shallow, self.deep))
        return {
            "Members": str(self.factors.size),
            f"Greatest depth, {self.level:.0%} band": depths,
            "Volume": f"{low:.4g} to {high:.4g} km³",
        }


@shareable
def ensemble(
    result: BasinResult | StationResult,
    members: int = 20,
    *,
    contrast_range: float = 0.1,
    level: float = 0.9,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | bool | None = None,
) -> BasinEnsemble:
    """Invert or separate again at the same weight, with fresh noise and another contrast.

    This is a Monte Carlo estimate of how far the depths and the volume can be trusted. Wells are
    drawn within their errors, and if they calibrated the result they calibrate each member again.

    Parameters
    ----------
    result : BasinResult, StationResult or Separation
        What `invert`, `invert_stations` or `separate` returned.
    members : int
        How many times to repeat it.
    contrast_range : float
        The contrast is spread evenly within ± this share of its value. A contrast that wells
        calibrated is drawn as they allow, whatever this range.
    level : float
        The share of the members that the band holds, up to 1.
    seed : int
        The seed of the noise. The same seed gives the same members.
    executor : concurrent.futures.Executor, optional
        A pool that runs the inversions side by side.
    progress : bool or callable, optional
        True shows a bar. A function is called with the finished share, and may raise to cancel.

    Returns
    -------
    BasinEnsemble
        The band from `shallow` to `deep` in metres, and the members' volumes in m³.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> import xarray as xr
    >>> axis = np.linspace(-8000, 8000, 17)
    >>> nodes = xr.Dataset(coords={"northing": axis, "easting": axis})
    >>> floor = 1000 * np.exp(-(nodes.northing**2 + nodes.easting**2) / 3000**2)
    >>> result = gw.basin.invert(gw.basin.forward(floor, -300), -300, noise=0.02)
    >>> band = gw.basin.ensemble(result, members=3)
    >>> print(band.shallow.max().item() < 1000 < band.deep.max().item())
    True
    """
    if not isinstance(result, BasinResult | StationResult):
        raise InputError(f"Expected what gw.basin.invert returns, not {type(result).__name__}.")
    members = check_ensemble(members, contrast_range, level)
    inversion: MapInversion[Any] = result._inversion()
    again: Callable[[MapInversion[Any]], Array] = _inverted_depth
    if isinstance(result, Separation):
        inside = mask_of(result.settings["inside"], inversion.model.grid)
        again = partial(separated_depth, inside, result.settings["gridding"], result.chosen + 1)
    if members * inversion.model.lower.size > limits.MOST_ENSEMBLE_VALUES:
        raise InputError(f"Members times nodes may not exceed {limits.MOST_ENSEMBLE_VALUES:,}.")
    factors = contrast_factors(members, contrast_range)
    with reporter(progress, "Ensemble") as report, blas_threads_for(0):
        with collect_warnings():
            drawn, factors = inversion.members(factors, checks.generator(seed))
        depths = np.array(in_order(again, drawn, executor, report))
    grid = check_grid(result.depth, "depth")
    depths[:, ~grid.known] = np.nan
    shallow, deep = band(depths, level)
    return BasinEnsemble(
        result=result,
        shallow=grid.dressed(shallow, "depth", "m"),
        deep=grid.dressed(deep, "depth", "m"),
        spread=grid.dressed(depths.std(axis=0, ddof=1), "spread", "m"),
        volumes=np.nansum(depths, axis=(1, 2)) * np.prod(grid.spacing),
        factors=factors,
        level=level,
        seed=seed,
    )


def _inverted_depth(inversion: MapInversion[Any]) -> Array:
    with collect_warnings():
        return inversion.solve().depth
