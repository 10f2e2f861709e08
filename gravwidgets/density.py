"""Laws for the density contrast of sediment against basement, as it changes with depth."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._errors import InputError, warn
from ._types import SLAB, Array
from .kernels.laws import EXPONENTIAL, HYPERBOLIC, POLYNOMIAL, PackedLaw

__all__ = ["Exponential", "Hyperbolic", "Quadratic"]

# No two rocks differ by less than this in kg/m³ to any purpose, or by more in g/cm³.
_LEAST_CONTRAST = 10.0
_GREATEST_CONTRAST = 25_000.0


class _Law(ABC):
    def __call__(self, depth: ArrayLike) -> Array:
        """The contrast in kg/m³ at a depth in metres."""
        return self._contrast(np.asarray(depth, dtype=float))

    @abstractmethod
    def _contrast(self, depth: Array) -> Array: ...

    @abstractmethod
    def _mass(self, depth: Array) -> Array:
        """The contrast integrated from the surface down, kg/m²."""

    @property
    @abstractmethod
    def _packed(self) -> PackedLaw: ...

    @property
    @abstractmethod
    def _deepest(self) -> float:
        """The depth in metres below which the contrast has vanished or changed sign."""

    @abstractmethod
    def _scaled(self, factor: float) -> "_Law":
        """The same law with its contrast multiplied at every depth."""

    @property
    def _surface(self) -> float:
        return self._packed[1]

    @property
    def _greatest_anomaly(self) -> float:
        """The size in mGal that no basin under this law can exceed."""
        if math.isinf(self._deepest):
            return math.inf
        return float(SLAB * abs(self._mass(np.array(self._deepest))))

    def _slab_depth(self, gravity: Array, deepest: float) -> Array:
        """Thickness of the infinite slab that gives each anomaly, from 0 to `deepest`."""
        if self._packed[0] == POLYNOMIAL and self._packed[2:] == (0, 0):
            return np.clip(gravity / (SLAB * self._surface), 0, deepest)
        depths = np.r_[0, np.geomspace(1e-6, 1, 2000)] * min(deepest, self._deepest)
        sign = math.copysign(1, self._surface)
        return np.interp(sign * gravity, sign * SLAB * self._mass(depths), depths)

    def _store(self, **fields: float) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        if self._surface == 0:
            raise InputError(
                "The density contrast at the surface is zero, so the basin would have no "
                "gravity. Sediment against basement is usually -100 to -700 kg/m³."
            )


@dataclass(frozen=True)
class Hyperbolic(_Law):
    """Δρ(z) = Δρ₀ β² / (β + z)², also called parabolic (Litinsky 1989).

    `contrast` is Δρ₀ in kg/m³. At the depth `beta`, in metres, a quarter of it remains.
    No depth gives an anomaly beyond 2πG Δρ₀ β.
    """

    contrast: float
    beta: float

    def __post_init__(self) -> None:
        self._store(
            contrast=_checks.number(self.contrast, "contrast"),
            beta=_checks.positive(self.beta, "beta"),
        )

    def _contrast(self, depth: Array) -> Array:
        return self.contrast * (self.beta / (self.beta + depth)) ** 2

    def _mass(self, depth: Array) -> Array:
        return self.contrast * self.beta * depth / (self.beta + depth)

    def _scaled(self, factor: float) -> _Law:
        return replace(self, contrast=factor * self.contrast)

    @property
    def _packed(self) -> PackedLaw:
        return HYPERBOLIC, self.contrast, self.beta, 0.0

    @property
    def _deepest(self) -> float:
        return 1e6 * self.beta


@dataclass(frozen=True)
class Exponential(_Law):
    """Δρ(z) = Δρ₀ exp(-z / scale) (Cordell 1973).

    `contrast` is Δρ₀ in kg/m³ and `scale` is in metres. No depth gives an anomaly beyond
    2πG Δρ₀ scale.
    """

    contrast: float
    scale: float

    def __post_init__(self) -> None:
        self._store(
            contrast=_checks.number(self.contrast, "contrast"),
            scale=_checks.positive(self.scale, "scale"),
        )

    def _contrast(self, depth: Array) -> Array:
        return self.contrast * np.exp(-depth / self.scale)

    def _mass(self, depth: Array) -> Array:
        return -self.contrast * self.scale * np.expm1(-depth / self.scale)

    def _scaled(self, factor: float) -> _Law:
        return replace(self, contrast=factor * self.contrast)

    @property
    def _packed(self) -> PackedLaw:
        return EXPONENTIAL, self.contrast, self.scale, 0.0

    @property
    def _deepest(self) -> float:
        return 15 * self.scale


@dataclass(frozen=True)
class Quadratic(_Law):
    """Δρ(z) = a₀ + a₁ z + a₂ z² (Rao 1986), in kg/m³ for z in metres.

    The contrast may change sign at some depth. An inversion stays above that depth.
    """

    a0: float
    a1: float
    a2: float

    def __post_init__(self) -> None:
        self._store(**{n: _checks.number(getattr(self, n), n) for n in ("a0", "a1", "a2")})

    def _contrast(self, depth: Array) -> Array:
        return self.a0 + depth * (self.a1 + depth * self.a2)

    def _mass(self, depth: Array) -> Array:
        return depth * (self.a0 + depth * (self.a1 / 2 + depth * self.a2 / 3))

    def _scaled(self, factor: float) -> _Law:
        return Quadratic(factor * self.a0, factor * self.a1, factor * self.a2)

    @property
    def _packed(self) -> PackedLaw:
        return POLYNOMIAL, self.a0, self.a1, self.a2

    @property
    def _deepest(self) -> float:
        linear, square = self.a1 / self.a0, self.a2 / self.a0
        discriminant = linear * linear - 4 * square
        # The reciprocal of the shallowest root; this form also holds when a₂ is zero.
        inverse = (math.sqrt(discriminant) - linear) / 2 if discriminant >= 0 else 0.0
        return 1 / inverse if inverse > 0 else math.inf


_Density = float | _Law


def _as_law(density: _Density) -> _Law:
    """The law that a user's `density` argument stands for."""
    if isinstance(density, _Law):
        law = density
    else:
        law = Quadratic(_checks.number(density, "density (a contrast in kg/m³, or a law)"), 0, 0)
    if abs(law._surface) < _LEAST_CONTRAST:
        warn(
            f"The density contrast {law._surface:g} looks like g/cm³, and kg/m³ is expected. "
            f"Did you mean {1000 * law._surface:g}?"
        )
    if abs(law._surface) > _GREATEST_CONTRAST:
        raise InputError(
            f"No material has a density contrast of {law._surface:g} kg/m³. Check the unit."
        )
    return law
