"""Bott's (1960) iteration, for any geometry with one datum over each prism."""

from collections.abc import Callable

import numpy as np

from .._limits import MOST_BOTT_STEPS
from .._types import SLAB, Array
from ..density import _Law

# Steps that gain less than this share of the misfit only add roughness.
_LEAST_GAIN = 0.01
_JUST_UNDER = 0.999


def bott_steps(
    start: Array,
    evaluate: Callable[[Array], tuple[Array, float]],
    law: _Law,
    deepest: Array | float,
    noise: float,
    steps: int | None,
    shallowest: Array | float = 0.0,
    step: Callable[[Array, Array], Array] | None = None,
) -> tuple[list[Array], bool]:
    """The depths in metres before and after each step, and whether the iteration settled.

    `evaluate` gives the residual over each prism, and the RMS misfit at the stations.
    `step` takes the place of Bott's own, from depths and residuals.
    """

    def by_slab(depth: Array, residual: Array) -> Array:
        # p + r / (2πG Δρ(p)), kept finite where the law has faded or is about to change sign.
        return depth + residual / (
            SLAB * np.maximum(law(depth) / law._surface, 0.02) * law._surface
        )

    history = [start]
    residual, misfit = evaluate(start)
    for _ in range(MOST_BOTT_STEPS if steps is None else steps):
        if steps is None and misfit <= noise:
            break
        depth = np.clip((step or by_slab)(history[-1], residual), shallowest, deepest)
        residual, next_misfit = evaluate(depth)
        if steps is None and next_misfit < _JUST_UNDER * noise:
            return [*history, _part_step(history[-1], depth, evaluate, noise)], True
        if steps is None and next_misfit > (1 - _LEAST_GAIN) * misfit:
            return history, True
        history.append(depth)
        misfit = next_misfit
    return history, misfit <= noise


def _part_step(
    before: Array, after: Array, evaluate: Callable[[Array], tuple[Array, float]], noise: float
) -> Array:
    """As much of the last step as reaches the noise. With whole steps the section would jump
    each time that a slider changed their number."""
    from scipy.optimize import brentq

    def excess(share: float) -> float:
        return evaluate(before + share * (after - before))[1] - _JUST_UNDER * noise

    return before + brentq(excess, 0, 1, xtol=1e-4) * (after - before)
