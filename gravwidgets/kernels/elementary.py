"""atan2 and log without branches or calls, accurate to a few units in the last place.

A call into the C library forces a loop to handle one station at a time. These compile to
vector instructions.
"""

import math

import numpy as np

from ._compile import inlined

_TAN_EIGHTH_TURN = math.tan(math.pi / 8)
_TINY = 1e-300
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LN_2 = math.log(2.0)


def _series(lowest: float, highest: float, degree: int) -> tuple[float, ...]:
    """Coefficients, highest first, of a short polynomial close to Σ qᵏ / (2k + 1)."""
    taylor = np.polynomial.Polynomial(1 / (2 * np.arange(40) + 1))
    chebyshev = taylor.convert(domain=[lowest, highest], kind=np.polynomial.Chebyshev)
    short = chebyshev.cutdeg(degree).convert(kind=np.polynomial.Polynomial)
    return tuple(float(coefficient) for coefficient in short.coef[::-1])


_ATAN = _series(-(_TAN_EIGHTH_TURN**2), 0.0, 10)
_ATANH = _series(0.0, (3 - 2 * math.sqrt(2)) ** 2, 7)


@inlined
def _horner(coefficients: tuple[float, ...], argument: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * argument + coefficient
    return total


@inlined
def atan2(y: float, x: float) -> float:
    """The angle of the finite point (x, y); zero at the origin."""
    across, along = abs(y), abs(x)
    steep = across > along
    small = along if steep else across
    large = across if steep else along
    rotated = small > _TAN_EIGHTH_TURN * large
    ratio = (small - large if rotated else small) / ((small + large if rotated else large) + _TINY)
    angle = ratio * _horner(_ATAN, -ratio * ratio) + (math.pi / 4 if rotated else 0.0)
    angle = math.pi / 2 - angle if steep else angle
    return math.copysign(math.pi - angle if x < 0 else angle, y)


@inlined
def log_ratio(base: float, excess: float) -> float:
    """ln((base + excess) / base) for base > 0, accurate also when the excess is small."""
    ratio = (base + excess) / base
    bits = np.float64(ratio if ratio > _TINY else _TINY).view(np.int64)
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    near_one = exponent == 0
    half = (excess if near_one else mantissa - 1) / (
        2 * base + excess if near_one else mantissa + 1
    )
    return float(2 * half * _horner(_ATANH, half * half) + np.int32(exponent) * _LN_2)
