"""One entry to every regularised method."""

from .convex import fit_convex
from .entropic import fit_entropic
from .methods import Entropic, Regularised, WeightedSmooth
from .setup import Fit, Setup
from .weighted import fit_weighted


def fit_regularised(setup: Setup, method: Regularised, noise: float | None) -> Fit:
    """`noise` is the mean standard deviation in mGal, or None to estimate it."""
    if isinstance(method, Entropic):
        return fit_entropic(setup, method, noise)
    if isinstance(method, WeightedSmooth):
        return fit_weighted(setup, method, noise)
    return fit_convex(setup, method, noise)
