"""One window's problem: fit a layer to the data, and evaluate it on the surface."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import fft
from scipy.ndimage import binary_erosion, binary_fill_holes

from ..core import Array, Grid, Heartbeat, Mask
from ..inversion import conjugate_gradient_steps
from ._operator import Layer, Operator
from ._preconditioner import Preconditioner

_TOLERANCE, _MISFIT_TOLERANCE = 1e-3, 0.1
_MOST_STEPS = 2000


@dataclass(frozen=True)
class Fitted:
    """Grids in nT at the window's nodes. `dual` is what is left unfitted, over the weight."""

    dual: Array
    field: Array
    predicted: Array
    steps: int
    converged: bool


class WindowProblem:
    """Minimises ‖A q - h‖² + weight ‖R q‖², with A and R each scaled to unit norm.

    It is solved for one unknown at each datum: (A C Aᵀ + weight I) α = h and q = C Aᵀ α, where
    C inverts RᵀR. That takes one convolution a step, and blanks cost nothing. With `detrend`, a
    plane is taken out first and put back unchanged, as it is its own continuation.
    """

    def __init__(
        self,
        grid: Grid,
        height: Array,
        surface: Array,
        depth: float,
        dipoles: bool,
        cutoff: float,
        detrend: bool = True,
    ) -> None:
        self.grid, self._known, self._detrend = grid, grid.known, detrend
        layer = Layer(grid.values.shape, grid.spacing, dipoles, cutoff)
        self._flight = Operator(layer, height + depth)
        self._target = Operator(layer, surface + depth, np.float32)
        rows, columns = padded = layer.convolver.padded
        response = layer.spectrum(float(height[self._known].mean()) + depth)
        roughness = layer.roughness(
            2 * np.pi * fft.fftfreq(rows), 2 * np.pi * fft.rfftfreq(columns)
        )
        # R cannot see a constant. It is treated as the longest wave, or as a far longer one where
        # no plane has taken it out.
        roughness[0, 0] = min(roughness[0, 1], roughness[1, 0]) / (1 if detrend else 100)
        self._spread = 1 / (roughness * np.abs(response).max() ** 2)
        # On a level flight A C Aᵀ is one convolution, and on any other it is near to one.
        self._layer, self._level = layer, not np.ptp(height)
        self._power = self._spread * response**2
        self._preconditioner = Preconditioner(self._known, padded, self._power)

    @cached_property
    def _rim(self) -> tuple[Mask, Array]:
        """The outermost data, and the terms of a plane."""
        inside = binary_erosion(binary_fill_holes(self._known), iterations=2)
        return self._known & ~inside, self.grid.polynomial_terms(1)

    def _plane(self, data: Array) -> Array:
        """Through the rim of the data. One through them all would lean on local anomalies."""
        if not self._detrend:
            return np.zeros(data.shape)
        rim, terms = self._rim
        return terms @ np.linalg.lstsq(terms[rim], data[rim])[0]

    def _layer_of(self, dual: Array) -> Any:
        """The spectrum of q."""
        spectrum = self._flight.back(dual)
        spectrum *= self._spread
        return spectrum

    def fit(
        self, data: Array, weight: float, heartbeat: Heartbeat, start: Fitted | None = None
    ) -> Fitted:
        """`start` is a fit of the same data, at another weight."""
        plane, precondition = self._plane(data), self._preconditioner.at(weight)
        wanted = np.where(self._known, data - plane, 0)

        def times(dual: Array) -> Array:
            field = (
                self._layer.convolved(dual, self._power)
                if self._level
                else self._flight(self._layer_of(dual))
            )
            return self._known * field + weight * dual

        if start is None:
            dual, residual = np.zeros(wanted.shape), wanted.copy()
        else:
            dual = start.dual.copy()
            residual = np.where(self._known, data - start.predicted, 0) - weight * dual
        least = 1e-12 * float(np.linalg.norm(data[self._known]))

        for steps, size in enumerate(conjugate_gradient_steps(times, precondition, dual, residual)):
            small = size <= _TOLERANCE**2 * np.vdot(dual, wanted - residual) + least**2
            # That test alone is blind to long waves while much of the data is unfitted.
            allowed = _MISFIT_TOLERANCE * weight * np.linalg.norm(dual) + least
            converged = bool(small and np.linalg.norm(residual) <= allowed)
            if converged or steps == _MOST_STEPS:
                break
            heartbeat()
        layer = self._layer_of(dual)
        return Fitted(
            dual, plane + self._target(layer), plane + self._flight(layer), steps, converged
        )
