"""A quick, approximate inverse of a convolution that is cut off at a grid's edges.

Cosines would diagonalise it if the field were mirrored there. It is not, and under a light weight
that costs ten times the steps. The eigenvectors of the kernel along each axis leave the edges free,
so the matrix is replaced by its diagonal in their products.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft
from scipy.linalg import toeplitz

from ..core import Array, Mask
from ..physics import filtered

# Cosines are quicker along an axis longer than this, as eigenvectors cost the cube of its length.
_LONGEST = 2500
# They are as good where the edges of blanks, which suit neither, exceed this share of the rim.
_MOST_RAGGED = 0.25


class _Eigenvectors:
    """Of the symmetric Toeplitz matrix with this spectrum. Methods act on columns.

    Each is even or odd about the middle, so only its first half is found and multiplied.
    """

    def __init__(self, size: int, padded: int, spectrum: Array, precision: type) -> None:
        self._padded, self._pairs, self._half = padded, size // 2, (size + 1) // 2
        rows = toeplitz(fft.irfft(spectrum, padded)[:size])[: self._half]
        near, mirrored = rows[:, : self._half], rows[:, ::-1][:, : self._half]
        # The middle of an odd number of nodes is its own mirror image.
        scale = np.where(np.arange(self._half) < self._pairs, 0.5**0.5, 0.5)[:, None]
        even = scale * np.linalg.eigh(scale * (near + mirrored) * scale.T)[1]
        odd = 0.5**0.5 * np.linalg.eigh((near - mirrored)[: self._pairs, : self._pairs])[1]
        self._even, self._odd = even.astype(precision), odd.astype(precision)

    def forward(self, values: Array) -> Array:
        half, pairs, mirrored = self._half, self._pairs, values[::-1]
        terms = np.empty(values.shape, values.dtype)
        np.matmul(self._even.T, values[:half] + mirrored[:half], out=terms[:half])
        np.matmul(self._odd.T, values[:pairs] - mirrored[:pairs], out=terms[half:])
        return terms

    def back(self, terms: Array) -> Array:
        half, pairs, values = self._half, self._pairs, np.empty(terms.shape, terms.dtype)
        even, odd = self._even @ terms[:half], self._odd @ terms[half:]
        np.add(even[:pairs], odd, out=values[:pairs])
        np.subtract(even[:pairs], odd, out=values[::-1][:pairs])
        values[pairs:half] = 2 * even[pairs:]
        return values

    def diagonal(self, spectra: Array) -> Array:
        """vᵀ T v for each eigenvector v, and for the matrix T of each spectrum."""
        vectors = self.back(np.eye(self._half + self._pairs))
        return np.abs(fft.rfft(vectors.T, self._padded)) ** 2 * _shares(self._padded) @ spectra


def _shares(padded: int) -> Array:
    """Of each wave of a real transform in a mean over all waves, since most stand for two."""
    return np.where(2 * np.arange(padded // 2 + 1) % padded, 2, 1) / padded


class Preconditioner:
    """For T + weight I at the `known` nodes, where T has this even `spectrum` when `padded`."""

    def __init__(self, known: Mask, padded: tuple[int, ...], spectrum: Array) -> None:
        self._known, spectrum = known, spectrum[: padded[0] // 2 + 1]
        # Rounding prolongs a solve that blanks have already made long.
        self._precision = np.float32 if known.all() else np.float64
        ragged = sum(np.count_nonzero(np.diff(known, axis=axis)) for axis in (0, 1))
        self._axes: list[_Eigenvectors] = []
        if max(known.shape) > _LONGEST or ragged > _MOST_RAGGED * 2 * sum(known.shape):
            nearest = (
                np.rint(np.arange(size) * length / (2 * size)).astype(int)
                for size, length in zip(known.shape, padded, strict=True)
            )
            self._diagonal = spectrum[np.ix_(*nearest)]
            return
        means = spectrum @ _shares(padded[1]), _shares(padded[0]) @ spectrum
        north, east = self._axes = [
            _Eigenvectors(size, length, mean, self._precision)
            for size, length, mean in zip(known.shape, padded, means, strict=True)
        ]
        self._diagonal = east.diagonal(north.diagonal(spectrum).T)

    def at(self, weight: float) -> Callable[[Array], Array]:
        factors = 1 / (self._diagonal + weight)
        if not self._axes:
            return lambda residual: self._known * filtered(residual, factors)
        # Both are scaled to about 1, so that any weight and data are within single precision.
        (north, east), largest = self._axes, factors.max()
        factors = (factors / largest).astype(self._precision)

        def inverse(residual: Array) -> Array:
            size = np.linalg.norm(residual) or 1.0
            terms = east.forward(north.forward((residual / size).astype(self._precision)).T)
            terms *= factors
            return size * largest * self._known * north.back(east.back(terms).T)

        return inverse
