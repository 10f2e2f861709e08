"""The far part of the stations' Jacobian, roughly: its long waves, in a few terms.

Conjugate gradients spend nearly all their time on this part, and a step needs it only roughly.
It is smooth, so its short waves are dropped, and the others are found by small matrix products.
Its polynomials act much alike, so singular value decompositions merge them into fewer.
"""

from typing import Any

import numpy as np

from ..core import Array, Indices

# The shortest wave kept, in cells, and the RMS share of the far field that merging may lose.
_SHORTEST, _LOST = 4.0, 0.02


class LongWaves:
    """`spectra` are those of a `Convolver`, for each polynomial of the station's level and the
    source's. `levels` has the former at each station, and `reading` interpolates to them."""

    def __init__(
        self,
        spectra: Array,
        shape: tuple[int, ...],
        padded: tuple[int, ...],
        levels: Array,
        reading: Any,
    ) -> None:
        (rows, north), (columns, east) = map(_waves, shape, padded)
        # Copied, since small products with a transposed view take twice as long.
        self._to_waves, self._to_grids = (north, east.T.copy()), (north.T.copy(), east)
        spectra = spectra[..., rows[:, None], columns]
        mixes, merged = _merged(spectra.reshape(len(spectra), -1), levels.T)
        self._levels = np.ascontiguousarray(merged.T)
        self._spectra = np.tensordot(mixes, spectra, 1).swapaxes(0, 1).copy()
        self._reading = reading.astype(np.float32)
        self._spreading = self._reading.T

    def terms_for(self, slopes: Any) -> tuple[Array, Array]:
        """Fewer spectra and slopes that do the work of these slopes, one for each polynomial."""
        count = len(slopes)
        mixes, merged = _merged(self._spectra.reshape(count, -1), slopes.reshape(count, -1))
        return np.tensordot(mixes, self._spectra, 1), merged.reshape(-1, *slopes.shape[1:])

    def there(self, change: Array, spectra: Array, slopes: Array) -> Array:
        moved = slopes * change.reshape(slopes.shape[1:]).astype(np.float32)
        fields = self._back(np.einsum("klij,kij->lij", spectra, self._forward(moved)))
        read = self._reading @ fields.reshape(len(fields), -1).T
        return np.asarray(np.einsum("sl,sl->s", read, self._levels))

    def back(self, residual: Array, spectra: Array, slopes: Array) -> Array:
        fields = self._spreading @ (residual.astype(np.float32)[:, None] * self._levels)
        waves = self._forward(np.ascontiguousarray(fields.T).reshape(-1, *slopes.shape[1:]))
        moments = self._back(np.einsum("klij,lij->kij", spectra, waves))
        return np.asarray(np.einsum("kij,kij->ij", moments, slopes).ravel())

    def _forward(self, grids: Array) -> Array:
        return self._to_waves[0] @ grids @ self._to_waves[1]

    def _back(self, waves: Array) -> Array:
        return self._to_grids[0] @ waves @ self._to_grids[1]


def _waves(size: int, padded: int) -> tuple[Indices, Array]:
    """The number of each long wave, and its orthonormal cosine or sine as a row. An even kernel
    multiplies both by the same real number."""
    numbers = np.arange(1, int(padded / _SHORTEST) + 1)
    phases = 2 * np.pi / padded * np.outer(numbers, np.arange(size))
    rows = np.vstack([np.full(size, np.sqrt(0.5)), np.cos(phases), np.sin(phases)])
    return np.r_[0, numbers, numbers], (np.sqrt(2 / padded) * rows).astype(np.float32)


def _merged(spectra: Array, factors: Array) -> tuple[Any, Any]:
    """M and F of few rows, such that (M spectra)ᵀ F is close to spectraᵀ factors."""
    wide = spectra.astype(float)
    squares, axes = np.linalg.eigh(wide @ wide.T)
    real = squares > 1e-12 * squares[-1]
    axes, sizes = axes[:, real], np.sqrt(squares[real])
    weighted = (axes * sizes).T @ factors
    powers, turns = np.linalg.eigh(weighted @ weighted.T)
    turns = turns[:, np.cumsum(powers) >= _LOST**2 * powers.sum()]
    return (turns.T @ (axes / sizes).T).astype(np.float32), (turns.T @ weighted).astype(np.float32)
