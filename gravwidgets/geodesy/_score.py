"""Judge a fit on stations that it has not seen."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core import Array, Indices, InputError, Result, checks, xarray
from ._checks import Coordinates, Places, unwrapped
from ._invert import check_stations, fit_point_masses
from ._result import PointMasses

_BLOCKS_ACROSS = 12
_CHOICES = 10


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Score(Result):
    """How well a fit predicts stations that it has not seen, as `score` returns it.

    Attributes
    ----------
    fit : PointMasses
        The fit to the other stations.
    split : {"random", "blocks"}
        How the stations were left out.
    left_out : ndarray
        The indices of those stations.
    longitude, latitude : ndarray
        Their positions, in degrees.
    residual : ndarray
        Their values, in mGal.
    error : ndarray
        Those values less the prediction, in mGal.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> east, north = np.meshgrid(np.linspace(-49.3, -48.7, 7), np.linspace(-16.3, -15.7, 7))
    >>> at = east.ravel(), north.ravel(), 700
    >>> residual = 10 * np.exp(-((at[0] + 49) ** 2 + (at[1] + 16) ** 2) / 0.2**2)
    >>> score = gw.geodesy.score(at, residual, depth=20_000, damping=1e-6)
    >>> score.left_out.size, score.fit.residual.size
    (10, 39)
    """

    fit: PointMasses
    split: str
    left_out: Indices
    longitude: Array
    latitude: Array
    residual: Array
    error: Array

    @property
    def rms(self) -> float:
        """The error at the left-out stations, mGal RMS."""
        return float(np.sqrt(np.mean(self.error**2)))

    @property
    def mean_error(self) -> float:
        """The mean size of the error, mGal, which a few blunders sway far less than the RMS."""
        return float(np.abs(self.error).mean())

    @property
    def baseline(self) -> float:
        """The error of the global model alone, mGal RMS. A refinement must do better than this."""
        return float(np.sqrt(np.mean(self.residual**2)))

    def to_dataset(self) -> "xarray.Dataset":
        """Return the left-out stations and their errors in mGal as an xarray Dataset."""
        return xarray.Dataset(
            {n: ("station", getattr(self, n), {"units": "mGal"}) for n in ("residual", "error")},
            {"station": self.left_out}
            | {n: ("station", getattr(self, n)) for n in ("longitude", "latitude")},
            {"split": self.split},
        ).copy(deep=True)

    def _summary(self) -> dict[str, str]:
        return {
            "Left out": f"{self.left_out.size:,} stations, split: {self.split}",
            "Global model alone": f"{self.baseline:.3g} mGal RMS",
            "Refined": f"{self.rms:.3g} mGal RMS, {self.mean_error:.3g} on average",
            "At the fitted stations": f"{self.fit.rms:.3g} mGal RMS",
        }


def score(
    coordinates: Coordinates,
    residual: ArrayLike,
    split: Literal["random", "blocks"] = "random",
    *,
    share: float = 0.2,
    seed: int = 0,
    **options: Any,
) -> Score:
    """Leave some stations out, fit the rest, and predict those left out.

    This is hold-out validation. The fit's automatic choices see only the fitted stations.

    Parameters
    ----------
    coordinates : tuple of array_like
        The (longitude, latitude, height), in degrees and in metres above the WGS84 ellipsoid.
    residual : array_like
        Gravity less a global model's, in mGal.
    split : {"random", "blocks"}
        "random" tests filling in between near neighbours. "blocks" leaves out whole squares, a
        twelfth of the survey across, and tests reaching into a gap (Roberts et al. 2017).
    share : float
        The part of the stations to leave out. 0.2 is a fifth.
    seed : int
        The seed of the split.
    **options
        These go to `fit_point_masses`. With `terrain=True`, the prediction uses a left-out
        station's height, but never its gravity.

    Returns
    -------
    Score
        The errors at the left-out stations, in mGal.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> east, north = np.meshgrid(np.linspace(-49.3, -48.7, 7), np.linspace(-16.3, -15.7, 7))
    >>> at = east.ravel(), north.ravel(), 700
    >>> residual = 10 * np.exp(-((at[0] + 49) ** 2 + (at[1] + 16) ** 2) / 0.2**2)
    >>> score = gw.geodesy.score(at, residual, depth=20_000, damping=1e-6)
    >>> score.rms < score.baseline / 5
    True
    """
    checks.one_of(split, "split", ("random", "blocks"))
    if not checks.positive(share, "share") < 1:
        raise InputError("share is the part of the stations to leave out: 0.2 is a fifth.")
    places, data, used = check_stations(coordinates, residual)
    random = checks.generator(seed)
    if split == "random":
        left_out = np.sort(random.permutation(used)[: max(1, round(share * used.size))])
    else:
        left_out = used[_blocks(places[used], share, int(random.integers(2**31)))]
    kept, unseen = np.setdiff1d(used, left_out), places[left_out]
    fit = fit_point_masses(places[kept].coordinates, data[kept], **options)
    return Score(
        fit=fit,
        split=split,
        left_out=left_out,
        longitude=unseen.longitude,
        latitude=unseen.latitude,
        residual=data[left_out],
        error=data[left_out] - fit.predict(unseen.coordinates, on_ground=True),
    )


def _blocks(places: Places, share: float, seed: int) -> Indices:
    """Of a few random choices of blocks, the one whose share of the stations is nearest its own.

    This is the split of Verde's `BlockShuffleSplit`, which would bring scikit-learn and Dask into
    every install. A seed gives the same stations there and here.
    """
    east = unwrapped(places.longitude) * np.cos(np.radians(places.latitude.mean()))
    flat = np.c_[east, places.latitude]
    spans = np.ptp(flat, axis=0)
    counts = np.maximum(np.round(_BLOCKS_ACROSS * spans / (spans.max() or 1)), 1)
    along = (flat - flat.min(axis=0)) / np.where(spans > 0, spans, 1)
    column, row = np.minimum(np.floor(along * counts), counts - 1).T
    occupied, block = np.unique(row * counts[0] + column, return_inverse=True)
    wanted = math.ceil(share * occupied.size)
    if wanted >= occupied.size:
        raise InputError("The stations lie in too few blocks to leave that share out.")
    random = np.random.RandomState(seed)
    choices = [
        np.flatnonzero(np.isin(block, random.permutation(occupied.size)[:wanted]))
        for _ in range(_CHOICES)
    ]
    return min(choices, key=lambda chosen: abs(block.size / chosen.size - occupied.size / wanted))
