"""From a gravity profile to the depth of the basement."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core import Progress, collect_warnings, open_ended, reporter, shareable, warn
from ..inversion import Fit, Method, Well, check_calibrate, check_outcome, check_wells
from ..physics import Density, Law
from ._checks import ProfileSettings, check_ends, checked_model
from ._geometry import Surface
from ._model import ProfileModel
from ._result import ProfileResult


@shareable
def invert(
    distance: ArrayLike,
    gravity: ArrayLike,
    density: Density,
    method: Method | None = None,
    prisms: int | ArrayLike | None = None,
    noise: ArrayLike | None = None,
    *,
    height: ArrayLike | None = None,
    surface: Surface | None = None,
    wells: Iterable[Well] | None = None,
    min_depth: ArrayLike | None = None,
    max_depth: ArrayLike | None = None,
    regional: Literal["constant", "linear"] | None = None,
    open_ends: bool = False,
    robust: bool = False,
    calibrate: Iterable[str] | str = (),
    strike: ArrayLike | None = None,
    progress: Progress | bool | None = None,
) -> ProfileResult:
    """Estimate the depth of a basin, as long prisms, from its gravity anomaly.

    A regularised method minimises ‖g - f(p)‖² + μ Φ(p) over the depths p, where f is `forward`.
    The help of each method gives its own term Φ and its reference.

    Parameters
    ----------
    distance : array_like
        The stations along the profile, in metres, in any order.
    gravity : array_like
        The anomaly at each station, in mGal. A station with NaN is left out, with a warning.
    density : float or law
        The contrast of sediment minus basement in kg/m³, or a law of depth below the ground,
        such as `gw.Hyperbolic`.
    method : method, optional
        The regularisation, which makes the answer stable. It is `gw.TotalVariation()` by
        default. The others are `gw.Smooth` (Tikhonov), `gw.WeightedSmooth`, `gw.Entropic`,
        `gw.TwoStage` and `gw.Bott`. The last two take no option from `height` to `strike`.
    prisms : int or array_like, optional
        A count of equal prisms that span the stations, or their edges in metres. The default is
        two for each station, up to 400.
    noise : float or array_like, optional
        One standard deviation in mGal, for all stations or for each. None estimates it.
    height : float or array_like, optional
        The height of each station in metres, positive upwards. Alone, it is also the ground's.
    surface : float, array_like or tuple, optional
        The ground's height in metres: a number, one for each station, or a tuple of
        (distances, heights). If it is given alone, the stations stand on it.
    wells : list of Well, optional
        Boreholes and outcrops. Each is met exactly, or within its `error` if it has one. One
        that disagrees with gravity gives a warning, with the contrast that would reconcile them.
    min_depth, max_depth : float or array_like, optional
        Bounds in metres, for all prisms or for each. NaN leaves a prism free.
    regional : {"constant", "linear"}, optional
        A regional field to solve for along with the depths.
    open_ends : bool
        If True, the two outer prisms go on for ever, at their own depths.
    robust : bool
        If True, stations that disagree with the rest get less weight, by iteratively reweighted
        least squares (IRLS).
    calibrate : sequence of {"contrast", "regional"}
        What the wells may change: a factor on the density law, the regional field, or both. They
        are chosen so that the inversion without the wells comes closest to the wells. The field
        has the terms that `regional` names, by default a constant. Each unknown takes a well.
    strike : (float, float), optional
        Where the basin ends on either side of the line, in metres, as in (-5000, 5000). By
        default it has no end.
    progress : bool or callable, optional
        True shows a bar. A function is called with the finished share, and may raise to cancel.

    Returns
    -------
    ProfileResult
        The depths in metres, the fit in mGal, and the settings that repeat the call.

    Examples
    --------
    Recover a graben that is 1 km deep.

    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> distance = np.linspace(0, 20_000, 21)
    >>> floor = [(4000, 0), (4000, 1000), (16_000, 1000), (16_000, 0)]
    >>> data = gw.profile.simulate(distance, floor, -300, noise=0.1)
    >>> result = gw.profile.invert(distance, data.gravity, -300, prisms=20, noise=0.1)
    >>> print(round(result.depth.max() / 1000, 1), "km")
    1.0 km

    A well mends a contrast that was guessed wrong.

    >>> well = gw.Well(10_000, 1000, error=10)
    >>> options = {"wells": [well], "calibrate": ["contrast"]}
    >>> result = gw.profile.invert(distance, data.gravity, -240, **options)
    >>> print(round(result.density, -1), "kg/m³")
    -300.0 kg/m³
    """
    listed = check_wells(wells)
    settings = ProfileSettings(
        distance,
        gravity,
        density,
        method,
        prisms,
        noise,
        height,
        surface,
        listed,
        min_depth,
        max_depth,
        regional,
        open_ends,
        robust,
        check_calibrate(calibrate, listed, 0),
        strike,
    )
    with collect_warnings(pass_on=True) as warnings, reporter(progress, "Inverting") as report:
        asked = checked_model(settings)
        check_ends(asked)
        model, fit = asked.solve(open_ended(report, 60), test_wells=True)
        if model.well_fit:
            model.well_fit.check(asked.law)
        result = checked_result(asked, model, fit, settings.recorded())
    return replace(result, warnings=tuple(warnings))


def checked_result(
    asked: ProfileModel, model: ProfileModel, fit: Fit, settings: dict[str, Any]
) -> ProfileResult:
    """`asked` is the model as the user gave it, before any automatic choice."""
    result = _result(model, fit, settings)
    check_outcome(result.depth, model.law, asked.length)
    asked.method._check_fit(fit, result.depth.size)
    _check_fit(asked, result)
    return result


def _result(model: ProfileModel, fit: Fit, settings: dict[str, Any]) -> ProfileResult:
    geometry, depth = model.geometry, model.depth_of(fit.parameters)
    terms = model.regional_unit * fit.parameters[depth.size :][: model.regional_terms]
    regional = model.regional_basis(geometry.distance) @ terms
    # A station that lacks only its gravity still gets a prediction.
    predicted = np.full(model.gravity.size, np.nan)
    if model.used.size < predicted.size:
        known = np.isfinite(geometry.distance)
        placed = replace(geometry, distance=geometry.distance[known], height=geometry.height[known])
        predicted[known] = model.gravity_at(placed, fit.parameters) + regional[known]
    predicted[model.used] = fit.predicted[model.site]
    trust = np.zeros(predicted.size)
    trust[model.used] = 1 if model.trust is None else model.trust[model.site]
    assert model.noise is not None
    calibrated: Density | None = None
    if "contrast" in model.calibrate:
        calibrated = model.law if isinstance(settings["density"], Law) else model.law._surface
    return ProfileResult(
        distance=geometry.distance,
        gravity=model.gravity,
        predicted=predicted,
        regional=regional,
        trust=trust,
        edges=geometry.edges,
        surface=geometry.top,
        depth=depth,
        history=np.array([model.depth_of(stage) for stage in fit.history or [fit.parameters]]),
        method=fit.method,
        noise=model.noise if np.ndim(settings["noise"]) else float(model.noise[0]),
        iterations=fit.iterations,
        converged=fit.converged,
        settings=settings,
        _calibrated=calibrated,
        _left_out=model.well_fit.left_out() if model.well_fit and model.weighs_wells else None,
    )


def _check_fit(asked: ProfileModel, result: ProfileResult) -> None:
    soft = sum(bool(well.error) and not well.at_least for well in result.settings["wells"])
    anchored = (asked.lower == asked.upper).sum() + soft >= asked.regional_terms
    outcrop = result.depth.min() < 0.02 * result.depth.max()
    if asked.geometry.open_ends and not anchored and not outcrop:
        warn(
            "With open ends, a regional field cannot be told from a layer of even thickness, so "
            "every depth may be off by the same amount. Add a well, or an outcrop as a well of "
            "depth 0: one for a constant regional, two for a linear one."
        )
    # A weight or a count of steps that the user chose is theirs to judge by the misfit.
    if not asked.method._automatic:
        return
    residual = asked.scale[asked.site] * (result.trust * result.residual)[asked.used]
    misfit, peak = float(np.sqrt(np.mean(residual**2))), float(np.abs(asked.basin_anomaly).max())
    noise = asked.mean_noise
    if misfit > (max(3 * noise, 0.02 * peak) if noise else 0.1 * peak) > 0:
        warn(
            f"The model leaves {misfit:.2g} mGal of an anomaly of {peak:.3g} mGal unexplained. "
            f"Look for {''.join(_untried_causes(asked))}too few prisms or too weak a contrast."
        )


def _untried_causes(model: ProfileModel) -> Iterator[str]:
    for cause, option, tried in (
        ("a blunder", "robust=True", model.robust),
        ("a regional field", "regional='linear'", model.regional_terms == 2),
        ("a basin that goes on past the ends", "open_ends=True", model.geometry.open_ends),
    ):
        if not tried:
            yield f"{cause} ({option}), " if model.method._regularised else f"{cause}, "
