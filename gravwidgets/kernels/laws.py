"""Density laws as the kernels see them: a kind and three coefficients."""

import math

from ._compile import inlined

POLYNOMIAL, HYPERBOLIC, EXPONENTIAL = 0, 1, 2

PackedLaw = tuple[int, float, float, float]
"""(POLYNOMIAL, a0, a1, a2), (HYPERBOLIC, contrast, beta, 0), (EXPONENTIAL, contrast, scale, 0)."""


@inlined
def contrast_at(law: PackedLaw, depth: float) -> float:
    """Δρ(z), kg/m³."""
    kind, first, second, third = law
    if kind == POLYNOMIAL:
        return first + depth * (second + depth * third)
    if kind == HYPERBOLIC:
        return first * (second / (second + depth)) ** 2
    return first * math.exp(-depth / second)


@inlined
def mass_above(law: PackedLaw, depth: float) -> float:
    """M(z) = ∫₀ᶻ Δρ, kg/m²."""
    kind, first, second, third = law
    if kind == POLYNOMIAL:
        return depth * (first + depth * (second / 2 + depth * third / 3))
    if kind == HYPERBOLIC:
        return first * second * depth / (second + depth)
    return -first * second * math.expm1(-depth / second)
