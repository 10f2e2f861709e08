"""How far a section moves when the noise and the density contrast are drawn again."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from ..core import (
    Array,
    Progress,
    Result,
    checks,
    collect_warnings,
    in_order,
    length_text,
    reporter,
    shareable,
    warn,
    xarray,
)
from ..inversion import (
    band,
    check_ensemble,
    check_outcome,
    contrast_factors,
    depth_bounds,
    perturbed_models,
    reaches,
    with_drawn_wells,
)
from ._geometry import prism_under
from ._model import ProfileModel
from ._result import ProfileResult, check_result

_SCANNED_CONTRASTS = 7
# With the right contrast, an inversion misses a well by about this share of its greatest depth.
_MISS_AT_A_WELL = 0.03
# All members misplace a slope alike, so their band alone holds 88% of true depths and not 90%.
# This share of a prism made up the difference over 200 random basins.
_SIDEWAYS = 0.03


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Ensemble(Result):
    """Sections that fit the data about as well as `result` does.

    The band from `shallow` to `deep` is that of the members, widened a little on slopes, which they
    all misplace alike. It leaves out the rest of what they share: a weight that is too heavy, a
    wrong law or regional field, and a basin that is not two-dimensional.

    Attributes
    ----------
    result : ProfileResult
        The inversion that was repeated.
    members : ndarray
        A row of depths in metres for each member.
    factors : ndarray
        What each member's density contrast was multiplied by.
    level : float
        The probability that the band holds one more member, at each prism.
    seed : int
        The seed of the noise.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> distance = np.linspace(0, 20_000, 21)
    >>> floor = [(4000, 0), (4000, 1000), (16_000, 1000), (16_000, 0)]
    >>> data = gw.profile.simulate(distance, floor, -300, noise=0.1)
    >>> result = gw.profile.invert(distance, data.gravity, -300, prisms=20, noise=0.1)
    >>> band = gw.profile.ensemble(result, members=4)
    >>> band.members.shape
    (4, 20)
    >>> band.factors.round(1)
    array([0.9, 1. , 1. , 1.1])
    """

    result: ProfileResult
    members: Array
    factors: Array
    level: float
    seed: int

    @property
    def shallow(self) -> Array:
        """The shallow side of the band at each prism, m."""
        return self._sides()[0]

    @property
    def deep(self) -> Array:
        """The deep side of the band at each prism, m."""
        return self._sides()[1]

    def _sides(self) -> Array:
        sides, model = band(self.members, self.level), self.result._model
        # Members that wells calibrate already carry the misses at those wells.
        if model.calibrate or not reaches(self.members, self.level):
            return sides
        prisms = np.arange(sides.shape[1])
        shifts = prisms + np.array([[-_SIDEWAYS], [0], [_SIDEWAYS]])
        shallow, deep = (np.interp(shifts, prisms, side) for side in sides)
        return np.clip([shallow.min(axis=0), deep.max(axis=0)], model.lower, model.upper)

    @property
    def spread(self) -> float:
        """The standard deviation of the members, as a root mean square over the prisms, m."""
        return float(np.sqrt(self.members.var(axis=0, ddof=1).mean()))

    def to_dataset(self) -> "xarray.Dataset":
        """Return the result's xarray Dataset, with the band and the members added in metres."""
        metres = {"units": "m"}
        return self.result.to_dataset().assign(
            shallow=("prism", self.shallow, metres),
            deep=("prism", self.deep, metres),
            members=(("member", "prism"), self.members.copy(), metres),
            factor=("member", self.factors.copy()),
        )

    def _summary(self) -> dict[str, str]:
        deepest = int(np.argmax(self.result.depth))
        span = f"{length_text(self.shallow[deepest])} to {length_text(self.deep[deepest])}"
        return {
            "Members": str(len(self.members)),
            "Contrast": f"× {self.factors.min():.2f} to × {self.factors.max():.2f}",
            f"Deepest prism, {self.level:.0%} band": span,
            "Spread": f"{length_text(self.spread)} RMS",
        }


@shareable
def ensemble(
    result: ProfileResult,
    members: int = 50,
    *,
    contrast_range: float = 0.1,
    level: float = 0.9,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | bool | None = None,
) -> Ensemble:
    """Invert again many times at the same weight, with fresh noise and another contrast.

    This is a Monte Carlo estimate of how far the depths can be trusted. Wells are drawn within
    their errors, and if they calibrated the result they calibrate each member again.

    Parameters
    ----------
    result : ProfileResult
        What `invert` returned.
    members : int
        How many inversions to run. A 90% band needs 19 or more, and is too narrow with fewer.
    contrast_range : float
        The contrast is drawn evenly within ± this share of its value. 0 tests stability under
        noise alone. Wells narrow the range to the contrasts that predict them. A contrast
        that wells calibrated is drawn as they allow, whatever this range.
    level : float
        The probability that the band holds one more member, up to 1.
    seed : int
        The seed of the noise. The same seed gives the same members.
    executor : concurrent.futures.Executor, optional
        A pool that runs the inversions side by side.
    progress : bool or callable, optional
        True shows a bar. A function is called with the finished share, and may raise to cancel.

    Returns
    -------
    Ensemble
        The members' depths, and the band from `shallow` to `deep`, in metres.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> distance = np.linspace(0, 20_000, 21)
    >>> floor = [(4000, 0), (4000, 1000), (16_000, 1000), (16_000, 0)]
    >>> data = gw.profile.simulate(distance, floor, -300, noise=0.1)
    >>> result = gw.profile.invert(distance, data.gravity, -300, prisms=20, noise=0.1)
    >>> band = gw.profile.ensemble(result, members=4)
    >>> print(band.shallow[10] < 1000 < band.deep[10])
    True
    """
    model = check_result(result)._model
    members = check_ensemble(members, contrast_range, level)
    with reporter(progress, "Ensemble") as report:
        candidates = 1 + contrast_range * np.linspace(-1, 1, 401)
        likelihood = np.ones(candidates.size)
        if model.wells and contrast_range and not model.calibrate:
            likelihood = _agreement_with_wells(result, candidates, executor, lambda _: report(0.0))
        factors = contrast_factors(members, contrast_range, likelihood)
        models, factors = _members(model, factors, checks.generator(seed))
        depths = np.array(in_order(ProfileModel.member_depth, models, executor, report))
    if depths.max() > 2 * result.depth.max():
        check_outcome(depths.max(axis=0), model.law, model.length)
    return Ensemble(result=result, members=depths, factors=factors, level=level, seed=seed)


def _members(
    model: ProfileModel, factors: Array, generator: np.random.Generator
) -> tuple[list[ProfileModel], Array]:
    """The models to solve, and the factor that each has on the contrast."""
    if not (model.wells and model.calibrate):
        return with_drawn_wells(perturbed_models(model, factors, generator), generator), factors
    with collect_warnings():
        solved, fit = model.solve()
    assert solved.well_fit is not None
    drawn = solved.well_fit.members(factors, generator)
    factors = np.array([factor for factor, _, _ in drawn])
    models = perturbed_models(replace(model, calibrate=()), factors, generator)
    basis = model.regional_basis(model.geometry.distance)
    terms = solved.regional_unit * fit.parameters[model.lower.size :]
    for index, (_, shift, wells) in enumerate(drawn):
        member = replace(models[index], wells=wells)
        if shift.size:
            regional = basis @ (terms + shift - solved.well_fit.shift)
            member = replace(member, gravity=member.gravity - regional, regional_terms=0)
        models[index] = member
    return models, factors


def _agreement_with_wells(
    result: ProfileResult, factors: Array, executor: Executor | None, report: Progress
) -> Array:
    """The likelihood of each factor on the contrast, from inversions that do not see the wells."""
    model, settings = result._model, result.settings
    if model.regional_terms and model.geometry.open_ends:
        return np.ones(factors.size)  # the wells are spent on fixing the regional field
    every = np.full(result.depth.size, True)
    lower, upper = depth_bounds(every, model.law, settings["min_depth"], settings["max_depth"])
    scanned = np.linspace(factors[0], factors[-1], _SCANNED_CONTRASTS)
    unseen = replace(model, lower=lower, upper=upper, wells=None)
    blind = [replace(unseen, law=model.law._scaled(factor)) for factor in scanned]
    depths = np.array(in_order(ProfileModel.member_depth, blind, executor, report))
    surprise = np.zeros(factors.size)
    for well in settings["wells"]:
        prism = prism_under(np.array([well.position]), result.edges)[0]
        short = well.depth - np.interp(factors, scanned, depths[:, prism])
        # Beside a fault, the miss may be as large as the step.
        near = depths[_SCANNED_CONTRASTS // 2, max(prism - 1, 0) : prism + 2]
        allowed = max(_MISS_AT_A_WELL * result.depth.max(), float(np.ptp(near)) / 2, 1e-9)
        allowed = np.hypot(allowed, well.error or 0.0)
        surprise += (np.maximum(short, 0) if well.at_least else short) ** 2 / allowed**2
    if surprise.min() > 9 * len(settings["wells"]):
        warn(
            "No contrast in this range predicts the wells, so the band is too narrow. "
            "Change the contrast or the law, or widen contrast_range."
        )
        return np.ones(factors.size)
    return np.exp((surprise.min() - surprise) / 2)
