"""The Gauss-Newton matrix H = 2 JᵀW J + Rᵀ diag(stiffness) R + diag(diagonal).

It is stored and factorised when the Jacobian J is an array. When J is a `LinearOperator`
nothing is stored and systems are solved by conjugate gradients.
"""

from typing import Protocol, TypeAlias

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dposv
from scipy.sparse.linalg import LinearOperator, cg, splu

from .._types import Array, Mask
from .penalty import Neighbours

Jacobian: TypeAlias = Array | LinearOperator

_PROBES = 8
_CG_TOLERANCE = 1e-4
_CG_STEPS = 500


class Hessian(Protocol):
    def times(self, vector: Array) -> Array: ...

    def solve(self, right: Array, free: Mask) -> Array:
        """Solve for the free parameters, the others being held still."""

    def leverages(self, free: Mask) -> Array:
        """The diagonal of 2 J H⁻¹ JᵀW: how closely each prediction follows its own datum."""


def gauss_newton_hessian(
    jacobian: Jacobian, scale: Array, neighbours: Neighbours, stiffness: Array, diagonal: Array
) -> Hessian:
    """`scale` multiplies each row of the Jacobian: W = diag(scale²)."""
    kind = _Stored if isinstance(jacobian, np.ndarray) else _MatrixFree
    return kind(jacobian, np.sqrt(2) * scale, neighbours, stiffness, diagonal)


def column_strength(jacobian: Jacobian, scale: Array) -> float:
    """The mean of the diagonal of JᵀW J."""
    if isinstance(jacobian, np.ndarray):
        return float(np.einsum("ij,ij->i", jacobian, jacobian) @ scale**2 / jacobian.shape[1])
    return float(np.mean((jacobian.T @ (scale * _probes(scale.size, 1)[0])) ** 2))


def _probes(size: int, count: int) -> Array:
    # Always the same signs, so that an inversion always gives the same answer.
    return np.random.default_rng(0).choice([-1.0, 1.0], size=(count, size))


class _Stored:
    def __init__(
        self, jacobian: Array, scale: Array, pairs: Neighbours, stiffness: Array, diagonal: Array
    ) -> None:
        self._scaled = jacobian * scale[:, None]
        matrix = self._scaled.T @ self._scaled
        size = diagonal.size
        matrix[pairs.first, pairs.second] -= stiffness
        matrix[pairs.second, pairs.first] -= stiffness
        ends = np.bincount(pairs.first, stiffness, size) + np.bincount(
            pairs.second, stiffness, size
        )
        matrix.flat[:: size + 1] += ends + diagonal
        self._matrix = matrix

    def times(self, vector: Array) -> Array:
        return self._matrix @ vector

    def solve(self, right: Array, free: Mask) -> Array:
        if not free.any():
            return right
        block = self._matrix if free.all() else self._matrix[free][:, free]
        _, solution, failed = dposv(block.T, right, lower=True)
        return np.asarray(np.linalg.lstsq(block, right)[0] if failed else solution)

    def leverages(self, free: Mask) -> Array:
        columns = self._scaled.T[free]
        return np.asarray((columns * self.solve(columns, free)).sum(axis=0))


class _MatrixFree:
    def __init__(
        self,
        jacobian: LinearOperator,
        scale: Array,
        pairs: Neighbours,
        stiffness: Array,
        diagonal: Array,
    ) -> None:
        self._jacobian, self._scale = jacobian, scale
        rows = np.tile(np.arange(stiffness.size), 2)
        entries = np.repeat([-1.0, 1.0], stiffness.size)
        differences = sparse.csr_array(
            (entries, (rows, np.r_[pairs.first, pairs.second])), (stiffness.size, diagonal.size)
        )
        coupling = differences.T @ sparse.diags_array(stiffness) @ differences
        self._penalty = (coupling + sparse.diags_array(diagonal)).tocsr()
        # The penalty's part is what total variation makes stiff, and it is cheap to factorise.
        shift = column_strength(jacobian, scale) * sparse.eye_array(diagonal.size)
        self._approximation = (self._penalty + shift).tocsr()

    def times(self, vector: Array) -> Array:
        fitted = self._jacobian.T @ (self._scale**2 * (self._jacobian @ vector))
        return np.asarray(fitted + self._penalty @ vector)

    def solve(self, right: Array, free: Mask) -> Array:
        if not free.any():
            return right
        whole = np.zeros(free.size)

        def restricted(vector: Array) -> Array:
            whole[free] = vector
            return self.times(whole)[free]

        shape = (right.size, right.size)
        factors = splu(self._approximation[free][:, free].tocsc())
        solution, _ = cg(
            LinearOperator(shape, restricted, dtype=float),
            right,
            rtol=_CG_TOLERANCE,
            maxiter=_CG_STEPS,
            M=LinearOperator(shape, factors.solve, dtype=float),
        )
        return np.asarray(solution)

    def leverages(self, free: Mask) -> Array:
        """Hutchinson's (1989) estimate: good for their sum, rough for any one of them."""
        total, response = np.zeros(self._scale.size), np.zeros(free.size)
        for probe in _probes(self._scale.size, _PROBES) * self._scale:
            response[free] = self.solve((self._jacobian.T @ probe)[free], free)
            total += probe * (self._jacobian @ response)
        return total / _PROBES
