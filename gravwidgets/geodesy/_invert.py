"""Fit point masses to a residual field, by our scheme or by either published one."""

from concurrent.futures import Executor
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core import (
    MGAL,
    SLAB,
    Array,
    G,
    Indices,
    InputError,
    Progress,
    blas_threads_for,
    checks,
    limits,
    open_ended,
    reporter,
    shareable,
    warn,
)
from ..physics import point_mass
from ._checks import Coordinates, Places, check_places
from ._cross_validation import Survey, Validation, spacing_of, spread
from ._forward import field_of
from ._result import Layer, PointMasses
from ._schemes import Layers
from ._terrain import choose_terrain, hill_height

SCHEMES = ("damped", "multi-layer", "reweighted")
_PUBLISHED_DAMPING = 1e-3
_PASSES = {"damped": 12, "multi-layer": 7, "reweighted": 3}
_SUSPECT = 5.0
_FEW_REPEATS = 0.05


@shareable
def fit_point_masses(
    coordinates: Coordinates,
    residual: ArrayLike,
    depth: float | None = None,
    damping: float | None = None,
    robust: bool = True,
    *,
    below: Literal["station", "ellipsoid"] = "station",
    scheme: Literal["damped", "multi-layer", "reweighted"] = "damped",
    tolerance: float = 1e-5,
    passes: int | None = None,
    stop_early: bool = True,
    terrain: bool = False,
    executor: Executor | None = None,
    progress: Progress | bool | None = None,
) -> PointMasses:
    """Fit equivalent sources to a residual field, as one point mass under each station.

    It solves (AᵀW A + μ f I) p = AᵀW d for the masses p, which is Tikhonov regularisation of
    order zero. Aᵢⱼ = G ûᵢ · (rᵢ - rⱼ) / |rᵢ - rⱼ|³, with û the ellipsoid's normal, and
    f = trace(AᵀA) / M (Dampney 1969). The matrix is not stored, unless there is no damping.

    Parameters
    ----------
    coordinates : tuple of array_like
        The (longitude, latitude, height), in degrees and in metres above the WGS84 ellipsoid.
    residual : array_like
        Gravity less a global model's, in mGal. A station with NaN is left out.
    depth : float, optional
        The depth of the layer, in metres. None chooses it by cross-validation.
    damping : float, optional
        The regularisation parameter μ, which has no unit. None chooses it by cross-validation,
        except that the published schemes take 1e-3.
    robust : bool
        For "damped", whether W holds Huber's (1964) weights, found by iteratively reweighted
        least squares (IRLS), or is the identity.
    below : {"station", "ellipsoid"}
        What the depth is measured from.
    scheme : {"damped", "multi-layer", "reweighted"}
        "damped" is one layer. The other two are the study's, and follow blunders too.
        "multi-layer" fits the stations still off by over `tolerance` mGal again, at half the
        depth. "reweighted" solves again with W = 1 / (|misfit| + 1e-10) and no damping.
        Where a position repeats, both fit the first station only, and give the rest no `trust`.
    tolerance : float
        The study's τ. A published scheme stops when ‖misfit‖ / ‖residual‖ is under it.
    passes : int, optional
        The most layers or solves. By default they are 12, 7 and 3 for the three schemes.
    stop_early : bool
        False ignores the rule of `tolerance` and makes every pass, as the study's tables do.
    terrain : bool
        It is for stations on the ground. True first takes out 2πGρ (h - h̄), the pull of hills
        above the smoothed heights h̄ (Forsberg 1984), with ρ and the smoothing cross-validated.
        `predict(..., on_ground=True)` puts it back.
    executor : concurrent.futures.Executor, optional
        It shares out the cross-validation, for example to a Dask cluster.
    progress : bool or callable, optional
        True shows a bar. A function is called with the finished share, and may raise to cancel.

    Returns
    -------
    PointMasses
        The masses in kg, their misfit at each station in mGal, and `predict` for other places.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> at = [-49.0, -49.1, -49.0, -49.1], [-16.0, -16.0, -16.1, -16.1], 700
    >>> fit = gw.geodesy.fit_point_masses(at, [5.0, 4.0, 6.0, 5.0], depth=10_000, damping=1e-6)
    >>> fit.predict(at).round(1).tolist()
    [5.0, 4.0, 6.0, 5.0]
    """
    checks.one_of(scheme, "scheme", SCHEMES)
    places, data, used = check_stations(coordinates, residual)
    known, used = used, used if scheme == "damped" else _without_repeats(places, used)
    stations, repeats = places[used], np.setdiff1d(known, used)
    survey = survey_of(stations, data[used], below)
    settings = {
        "depth": None if depth is None else check_depth(depth, survey),
        "damping": None if damping is None else checks.not_negative(damping, "damping"),
        "robust": checks.flag(robust, "robust"),
        "below": below,
        "scheme": scheme,
        "tolerance": checks.positive(tolerance, "tolerance"),
        "passes": passes,
        "stop_early": checks.flag(stop_early, "stop_early"),
        "terrain": checks.flag(terrain, "terrain"),
    }
    passes = (
        _PASSES[scheme] if passes is None else checks.count(passes, "passes", 1, limits.MOST_LAYERS)
    )
    if scheme != "damped":
        robust, damping = False, _PUBLISHED_DAMPING if damping is None else damping
    with reporter(progress, "Fitting") as report, blas_threads_for(used.size):
        heartbeat = open_ended(report, 60)
        density, width, hills = None, None, np.zeros(data.size)
        if terrain:
            density, width = choose_terrain(stations, survey.data, heartbeat)
            hills[known] = SLAB * density * hill_height(places[known], stations, width)
            survey = survey_of(stations, survey.data - hills[used], below)
        validation = Validation(survey, heartbeat, executor)
        depth, damping, weights = validation.choose(depth, damping, robust)
        work = Layers(survey, stations.height, used, heartbeat, weights, stop_early)
        if scheme == "damped":
            converged = work.damped(depth, damping, passes if robust else 1)
        elif scheme == "multi-layer":
            converged = work.multi_layer(depth, damping, passes, tolerance)
        else:
            converged = work.reweighted(depth, damping, passes, tolerance)
    predicted, trust = np.full(data.size, np.nan), np.zeros(data.size)
    predicted[used], trust[used] = survey.data - work.misfit + hills[used], work.weights
    if repeats.size:
        predicted[repeats] = hills[repeats] + _pull(work.layers, places, repeats)
    misfit = np.abs(data - predicted)[known]
    worst = np.argsort(-misfit, kind="stable")
    doubted = misfit[worst] > max(_SUSPECT * spread(survey.surprise), 1.0)
    return PointMasses(
        longitude=places.longitude,
        latitude=places.latitude,
        height=places.height,
        residual=data,
        predicted=predicted,
        trust=trust,
        suspects=known[worst[doubted]],
        layers=tuple(work.layers),
        depth=depth,
        damping=damping,
        converged=converged,
        settings=settings,
        terrain_density=density,
        terrain_width=width,
    )


def _without_repeats(places: Places, used: Indices) -> Indices:
    """Two masses in one place make an undamped system singular."""
    first = np.unique(np.round(places[used].points[:, 3:], 9), axis=0, return_index=True)[1]
    if used.size - first.size > _FEW_REPEATS * used.size:
        warn(
            f"{used.size - first.size} of {used.size} stations repeat a position, and a published "
            "scheme fits only the first at each. The damped scheme uses them all."
        )
    return used[np.sort(first)]


def _pull(layers: list[Layer], places: Places, at: Indices) -> Array:
    total = np.zeros(at.size)
    for layer in layers:
        sources = layer._system(places).sources
        total += field_of(
            point_mass.ATTRACTION, places[at].points, sources, G * MGAL * layer.masses
        )
    return total


def survey_of(places: Places, data: Array, below: str) -> Survey:
    checks.one_of(below, "below", ("station", "ellipsoid"))
    return Survey(places.points, places.height * (below == "ellipsoid"), data)


def check_depth(depth: float, survey: Survey) -> float:
    depth = checks.positive(depth, "depth (metres, positive downwards)")
    if depth + survey.lift.min() <= 0:
        raise InputError(
            f"A station at {survey.lift.min():g} m is at or below a layer {depth:g} m under the "
            "ellipsoid. Use a deeper layer, or below='station'."
        )
    if depth > 3e6:
        raise InputError(f"A depth of {depth:g} m is in the Earth's core. Give it in metres.")
    if depth < min(spacing := spacing_of(survey.points), 5000) / 20:
        warn(f"depth is {depth:g} m, under stations {spacing:.0f} m apart. Is it in km?")
    return depth


def check_stations(coordinates: Coordinates, residual: ArrayLike) -> tuple[Places, Array, Indices]:
    """Every station, its value, and the indices of those with nothing missing."""
    places = check_places(coordinates)
    if places.height.size > limits.MOST_POINT_MASSES:
        raise InputError(f"A fit takes up to {limits.MOST_POINT_MASSES:,} stations.")
    data = places.each(residual, "residual")
    used = np.flatnonzero(places.known & np.isfinite(data))
    if len(np.unique(np.round(places[used].points[:, 3:], 9), axis=0)) < 3:
        raise InputError("Too few stations: a fit needs data at 3 or more different places.")
    if used.size < data.size:
        warn(f"Left out {data.size - used.size} station(s) with a missing value (NaN).")
    usual = float(np.median(np.abs(data[used])))
    level = np.median(np.abs(data[used] / usual - 1)) < 0.003 if usual else False
    if usual > 1e5 or (level and any(abs(usual / g - 1) < 0.01 for g in (9.8, 980))):
        raise InputError(
            f"residual is about {usual:.6g}, which looks like full gravity. Subtract a global "
            "model's first, or pass it in mGal to gw.geodesy.refine, which does that."
        )
    if usual > 1000 or (0 < np.abs(data[used]).max() < 3e-3):
        unit = "µGal" if usual > 1000 else "m/s²"
        warn(f"residual is about {usual:.3g}, and mGal is expected. Is it in {unit}?")
    return places, data, used
