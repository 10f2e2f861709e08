"""Solve a model again and again, each time with fresh noise and another density contrast."""

from dataclasses import replace
from typing import Any, Protocol, Self, TypeVar

import numpy as np

from ..core import Array, InputError, checks, limits
from .methods import Method


class Perturbable(Protocol):
    """A model whose automatic choices have been made."""

    @property
    def noise(self) -> Array | None: ...

    @property
    def method(self) -> Method: ...

    def perturbed(self, errors: Array, noise: Array, factor: float) -> Self:
        """With `errors` added to the data, this `noise`, and the contrast times `factor`."""


_Model = TypeVar("_Model", bound=Perturbable)


def check_ensemble(members: int, contrast_range: float, level: float) -> int:
    members = checks.count(members, "members", 2, limits.MOST_ENSEMBLE_MEMBERS)
    if not checks.not_negative(contrast_range, "contrast_range") < 1:
        raise InputError("contrast_range is a share under 1: 0.1 means 10% either way.")
    if not checks.positive(level, "level") <= 1:
        raise InputError("level is a share up to 1: 0.9 gives a band that holds 90% of members.")
    return members


def contrast_factors(members: int, contrast_range: float, likelihood: Array | None = None) -> Array:
    """Even quantiles, which cover the range with few members. `likelihood` is of factors spread
    evenly over that range."""
    quantiles = (np.arange(members) + 0.5) / members
    if likelihood is None:
        return 1 + contrast_range * (2 * quantiles - 1)
    candidates = 1 + contrast_range * np.linspace(-1, 1, likelihood.size)
    return np.interp(quantiles, np.cumsum(likelihood) / likelihood.sum(), candidates)


def perturbed_models(model: _Model, factors: Array, generator: np.random.Generator) -> list[_Model]:
    assert model.noise is not None
    errors = model.noise * generator.standard_normal((factors.size, *model.noise.shape))
    # Direct steps stop at the noise, and a member holds the data's noise as well as its own.
    noise = model.noise if model.method._regularised else np.sqrt(2) * model.noise
    return [model.perturbed(e, noise, f) for e, f in zip(errors, factors, strict=True)]


def with_drawn_wells(models: list[Any], generator: np.random.Generator) -> list[Any]:
    """Each model with its `wells`, if it has any, moved within their errors."""
    if not (wells := models[0].wells):
        return models
    errors = generator.standard_normal((len(models), len(wells)))
    return [replace(m, wells=wells.moved(e)) for m, e in zip(models, errors, strict=True)]


def band(members: Array, level: float) -> Array:
    """The two bounds between which one more member would fall with the probability `level`.

    The kth of n members has k / (n + 1) of that probability below it (Weibull's positions). Too
    few members reach no such bounds, and give just the middle `level` of their own span.
    """
    tail = (1 - level) / 2
    enough = reaches(members, level)
    return np.quantile(members, [tail, 1 - tail], axis=0, method="weibull" if enough else "linear")


def reaches(members: Array, level: float) -> bool:
    """Whether there are enough members for a band of this probability."""
    return (len(members) + 1) * (1 - level) / 2 > 1 - 1e-9
