"""The field of a flat layer, on a level or an uneven surface above it.

The layer fills the FFT's padding too, so it is twice as wide as the data. One that ended with
the data would need wild values at its edge, for sources that lie beyond.
"""

import math
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import iadd
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from ..core import Array
from ..physics import Convolver, layer_quadrant, layer_sum

_TOLERANCE = 1e-5
# Values of a spectrum that stay in the processor's cache.
_BAND = 2**17


@dataclass(frozen=True)
class Layer:
    """A value in each cell: the field itself, or a vertical dipole. `shape` is the data's."""

    shape: tuple[int, ...]
    spacing: tuple[float, float]
    dipoles: bool
    cutoff: float = math.inf

    @cached_property
    def convolver(self) -> Convolver:
        return Convolver(self.shape)

    def spectrum(self, above: float) -> Array:
        rows, columns = (size // 2 + 2 for size in self.convolver.padded)
        quadrant = layer_quadrant(rows, columns, *self.spacing, above, self.dipoles, self.cutoff)
        return self.convolver.spectrum_of(quadrant)

    def roughness(self, north: Array, east: Array) -> Array:
        """RᵀR for waves of these radians per cell, where R has unit norm."""
        ratio = (self.spacing[1] / self.spacing[0]) ** 2
        return (ratio * np.sin(north[:, None] / 2) ** 2 + np.sin(east / 2) ** 2) / (ratio + 1)

    def convolved(self, values: Array, response: Array) -> Array:
        """As the convolver would, but a band of waves at a time, so no whole spectrum is made."""
        rows, columns = self.convolver.padded
        waves, step = fft.rfft(values, columns), _BAND // rows + 1
        for first in range(0, waves.shape[1], step):
            band = np.s_[:, first : first + step]
            spectrum = fft.fft(waves[band], rows, 0)
            spectrum *= response[band]
            waves[band] = fft.ifft(spectrum, axis=0, overwrite_x=True)[: self.shape[0]]
        return fft.irfft(waves, columns)[:, : self.shape[1]]

    def direct(self, values: Array, above: Array) -> Array:
        return layer_sum(values, above, *self.spacing, self.dipoles, self.cutoff)


class Operator:
    """A, from the layer's spectrum to nodes that stand `above` it: convolutions at a few levels,
    with Chebyshev interpolation in ln(height) between them. Single `precision` is finer than
    that interpolation, but too coarse for a product that a solver amplifies."""

    def __init__(self, layer: Layer, above: Array, precision: type = np.float64) -> None:
        self._layer, self._above, self._convolver = layer, above, layer.convolver
        low, span = math.log(above.min()), math.log(above.max() / above.min())
        # A kernel that is cut off jumps as the height changes, so it cannot be interpolated.
        self._direct = span > 0 and layer.cutoff < math.inf
        if self._direct:
            return
        count = math.ceil(-math.log(_TOLERANCE) / math.asinh(2.4 / span)) + 1 if span else 1
        nodes = chebyshev.chebpts1(count)
        levels = np.exp(low + span * (nodes + 1) / 2) if span else [above.min()]
        self._spectra: list[Array] = [
            layer.spectrum(z).astype(precision, copy=False) for z in levels
        ]
        at = 2 * (np.log(above) - low) / (span or 1) - 1
        to_shares = np.linalg.inv(chebyshev.chebvander(nodes, count - 1))
        shares = np.tensordot(to_shares, chebyshev.chebvander(at, count - 1), (0, 2))
        self._shares: Array = shares.astype(precision, copy=False)

    def __call__(self, spectrum: Any) -> Array:
        if self._direct:
            return self._layer.direct(fft.irfft2(spectrum, self._convolver.padded), self._above)
        spectrum = spectrum.astype(np.result_type(self._shares, np.complex64), copy=False)
        field = np.zeros(self._above.shape)
        for response, share in zip(self._spectra, self._shares, strict=True):
            field += share * self._convolver.back(spectrum * response)
        return field

    def back(self, field: Array) -> Any:
        """The spectrum of Aᵀ h."""

        def from_level(response: Array, share: Array) -> Any:
            spectrum = self._convolver.forward(field * share)
            spectrum *= response
            return spectrum

        return reduce(iadd, map(from_level, self._spectra, self._shares))
