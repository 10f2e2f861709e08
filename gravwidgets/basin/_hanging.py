"""Gravity, at stations of any height, of prisms that hang from uneven ground.

A smooth window shares each prism's field between a near part and a far part. The near part is
summed directly. The far part varies slowly, so it is expanded in Chebyshev polynomials of the
source's level and the station's, convolved by FFT, and interpolated to the stations. This is the
particle-particle, particle-mesh scheme of Hockney and Eastwood (1988).
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft, sparse
from scipy.sparse.linalg import splu

from ..core import KM, MGAL, Array, G, Grid, Mask
from ..inversion import Differences, MatrixFreeJacobian, Operator
from ..physics import Convolver, Law, hanging_prisms, quadrant_of_angles
from ._long_waves import LongWaves

# In cells: a prism is wholly near within the first distance, and wholly far beyond the second.
_NEAR, _FAR = 1.0, 5.5
_MOST_STATION_TERMS, _MOST_SOURCE_TERMS = 14, 24
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(14)
MARGIN = 2
"""How many nodes the interpolation needs beyond the outermost station."""


def _far_share(cells: Array) -> Array:
    t = np.clip((cells - _NEAR) / (_FAR - _NEAR), 0, 1)
    return t**3 * (10 - 15 * t + 6 * t * t)


def _chebyshev_nodes(count: int) -> Array:
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


class HangingPrisms:
    """One prism under each node of `ground`, whose cells are square, down to `reach` at most.

    Rows of `stations` hold easting, northing and height. `feet` is the height of the ground
    under each station, which is no higher than the station.
    """

    def __init__(self, ground: Grid, stations: Array, feet: Array, reach: float) -> None:
        self.ground, self.stations, self.reach = ground, stations, reach
        self.shape, self._side = ground.values.shape, ground.spacing[0]
        self._convolver = Convolver(self.shape)
        cells = (stations[:, :2] - [ground.easting[0], ground.northing[0]]) / self._side
        self._pair_up(cells, feet)
        self._reading = _cubic(cells, self.shape)
        self._expand()

    def _pair_up(self, cells: Array, feet: Array) -> None:
        steps = np.arange(-math.ceil(_FAR), math.ceil(_FAR) + 1)
        around = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        nodes = np.rint(cells).astype(np.int32)[:, None] + around.astype(np.int32)
        away = nodes - cells[:, None]
        kept = (np.hypot(away[..., 0], away[..., 1]) < _FAR) & (
            (nodes >= 0) & (nodes < self.shape[::-1])
        ).all(axis=-1)
        station, away = np.nonzero(kept)[0], away[kept]
        self._cells = (nodes[kept] @ [1, self.shape[1]]).astype(np.intp)
        self._starts = np.r_[0, np.cumsum(kept.sum(axis=1))]
        self._shares = 1 - _far_share(np.hypot(*away.T))
        # Flat tops would bury a station on a slope, or stand a cliff beside it. So each top is
        # drawn towards the station's foot, until it attracts as an even slope to it would.
        edge = np.hypot(*np.maximum(np.abs(away) - 0.5, 0).T)
        rise = (self.ground.values.ravel()[self._cells] - feet[station]) * (
            np.sqrt(edge * (edge + 1)) / (edge + 0.5)
        )
        self._offsets = np.c_[self._side * away, (self.stations[:, 2] - feet)[station] - rise]

    def _expand(self) -> None:
        """The far field's spectra, for each polynomial of the station's level and the source's."""
        heights, tops = self.stations[:, 2], self.ground.values
        middle, half = (heights.max() + heights.min()) / 2, np.ptp(heights) / 2
        self._highest = float(tops.max())
        self._knee = 3 * self._side + max(self._highest - float(heights.min()), 0)
        self._span = math.log1p((float(np.ptp(tops)) + self.reach) / self._knee)
        counts = (
            min(math.ceil(2 + 2 * half / self._side), _MOST_STATION_TERMS) if half else 1,
            min(
                math.ceil(3 + self._span * (1.2 + self._knee / self._side / 2)), _MOST_SOURCE_TERMS
            ),
        )
        sources = self._highest - self._knee * np.expm1(
            self._span * (_chebyshev_nodes(counts[1]) + 1) / 2
        )
        share = G * MGAL * _far_share(np.hypot(*np.indices(self.shape)))

        def spectrum(below: float) -> Array:
            rows, columns = self.shape
            angles = quadrant_of_angles(rows, columns, self._side, self._side, below)
            return self._convolver.spectrum_of(share * angles).astype(np.float32)

        levels = middle + half * _chebyshev_nodes(counts[0])
        spectra = np.array([[spectrum(level - z) for z in sources] for level in levels])
        spectra = fft.dctn(spectra, axes=(0, 1), overwrite_x=True) / np.float32(math.prod(counts))
        spectra[0] /= 2
        spectra[:, 0] /= 2
        # Twice each, so that they multiply the real and imaginary parts as one real array.
        self._spectra = np.repeat(spectra, 2, axis=-1)
        self._levels = chebyshev.chebvander((heights - middle) / (half or 1), counts[0] - 1)

    def polynomials(self, depth: Array) -> Array:
        """Of the level at this depth under each node, along the first axis."""
        below = np.log1p((self._highest - self.ground.values + depth) / self._knee)
        terms = chebyshev.chebvander(2 * below / self._span - 1, self._spectra.shape[1] - 1)
        return np.moveaxis(terms, -1, 0)

    def far(self, masses: Array) -> Array:
        """mGal at the stations, from each polynomial's moment of the mass under each node."""
        waves = self._convolver.forward(masses.astype(np.float32)).view(np.float32)
        mixed = np.einsum("lkij,kij->lij", self._spectra, waves).view(np.complex64)
        fields = self._convolver.back(mixed).reshape(len(mixed), -1)
        return np.einsum("sl,sl->s", self._reading @ fields.T, self._levels)

    def far_transposed(self, values: Array) -> Array:
        fields = (self._reading.T @ (values[:, None] * self._levels)).T.astype(np.float32, "C")
        waves = self._convolver.forward(fields.reshape(-1, *self.shape)).view(np.float32)
        mixed = np.einsum("lkij,lij->kij", self._spectra, waves).view(np.complex64)
        return self._convolver.back(mixed)

    def gravity(self, depth: Array, law: Law) -> tuple[Array, Any]:
        """In mGal, and the near part of its derivative as a sparse matrix, in mGal/km."""
        near, slopes = hanging_prisms(
            self._offsets, self._cells, depth.ravel(), self._side, law._packed
        )
        masses = np.zeros((self._spectra.shape[1], *self.shape))
        # The nodes crowd towards the ground, where a law changes fastest.
        for root, weight in zip((_NODES + 1) / 2, _WEIGHTS, strict=True):
            z = depth * root**2
            masses += weight * root * depth * law(z) * self.polynomials(z)
        matrix = sparse.csr_array(
            (KM * self._shares * slopes, self._cells, self._starts),
            (len(self.stations), depth.size),
        )
        return np.add.reduceat(self._shares * near, self._starts[:-1]) + self.far(masses), matrix

    @cached_property
    def long_waves(self) -> LongWaves:
        spectra, padded = self._spectra[..., ::2], self._convolver.padded
        return LongWaves(spectra, self.shape, padded, self._levels, self._reading)

    @cached_property
    def roughness(self) -> Any:
        """RᵀR, where R takes first differences both ways."""
        steps = Differences.along_axes(self.shape, (1.0, 1.0), 1).sparse(math.prod(self.shape))
        return (steps.T @ steps).tocsr()


def _cubic(cells: Array, shape: tuple[int, ...]) -> Any:
    """The matrix that reads a grid at these places, by Lagrange's cubic both ways."""
    corner = np.clip(np.floor(cells), 1, np.array(shape[::-1]) - 3).astype(int)
    t, steps = cells - corner, np.arange(-1, 3)
    east, north = np.moveaxis(
        np.array([np.prod([(t - j) / (k - j) for j in steps if j != k], axis=0) for k in steps]),
        -1,
        0,
    )
    nodes = corner @ [1, shape[1]] + (shape[1] * steps[:, None] + steps)[..., None]
    rows = np.broadcast_to(np.arange(len(cells)), nodes.shape)
    shares = (north[:, None] * east).ravel()
    return sparse.csr_array((shares, (rows.ravel(), nodes.ravel())), (len(cells), math.prod(shape)))


class StationSensitivity(MatrixFreeJacobian):
    """∂g/∂p in mGal/km. `near` is from `gravity`, and `scale` multiplies each residual."""

    def __init__(
        self, prisms: HangingPrisms, depth: Array, law: Law, near: Any, scale: Array
    ) -> None:
        super().__init__(float, near.shape)
        self._prisms, self._near, self._weights = prisms, near, scale**2 / np.mean(scale**2)
        self._slopes = (KM * law(depth) * prisms.polynomials(depth)).astype(np.float32, "C")

    def _matvec(self, change: Array) -> Array:
        moved: Any = self._slopes * change.reshape(self._prisms.shape).astype(np.float32)
        return np.asarray(self._near @ change.ravel() + self._prisms.far(moved))

    def _rmatvec(self, residual: Array) -> Array:
        far = np.einsum("kij,kij->ij", self._prisms.far_transposed(residual.ravel()), self._slopes)
        return np.asarray(self._near.T @ residual.ravel() + far.ravel())

    @cached_property
    def _rough_near(self) -> tuple[Any, Any]:
        near = self._near.astype(np.float32)
        return near, near.T

    @cached_property
    def _rough_terms(self) -> tuple[Array, Array]:
        return self._prisms.long_waves.terms_for(self._slopes)

    def rough_matvec(self, change: Array) -> Array:
        near = self._rough_near[0] @ change.astype(np.float32)
        return np.add(near, self._prisms.long_waves.there(change, *self._rough_terms), dtype=float)

    def rough_rmatvec(self, residual: Array) -> Array:
        near = self._rough_near[1] @ residual.astype(np.float32)
        return np.add(near, self._prisms.long_waves.back(residual, *self._rough_terms), dtype=float)

    @cached_property
    def _strength(self) -> Array:
        """Between the diagonal of JᵀW J and its row sums: what short and long waves meet."""
        short = self._near.power(2).T @ self._weights
        long = np.abs(self.rough_rmatvec(self._weights * self.rough_matvec(np.ones(self.shape[1]))))
        return np.asarray(np.maximum(short, 0.02 * long))

    def preconditioner(
        self, scale: float, stiffness: float, damping: float, free: Mask
    ) -> Operator:
        """Stations crowd in some places and are absent in others, so each prism has its own
        share of the data's curvature."""
        diagonal = sparse.diags_array(scale**2 * self._strength + damping)
        block = (stiffness * self._prisms.roughness + diagonal).tocsr()[free][:, free].tocsc()
        factors = splu(block, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})

        def precondition(vector: Array) -> Array:
            whole = np.zeros(free.size)
            whole[free] = factors.solve(vector[free])
            return whole

        return precondition
