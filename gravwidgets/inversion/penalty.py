"""The regularising term, in a form wide enough for every method."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from .._types import Array, Indices


@dataclass(frozen=True)
class Neighbours:
    """Pairs of parameters whose differences make up Rp: a chain, a grid or a ring."""

    first: Indices
    second: Indices
    share: Array | float = 1.0
    """Multiplies each difference, so that oblong cells favour no direction."""

    @classmethod
    def chain(cls, size: int) -> "Neighbours":
        return cls(np.arange(size - 1), np.arange(1, size))

    @classmethod
    def grid(cls, shape: tuple[int, ...], spacing: tuple[float, float]) -> "Neighbours":
        index, ratio = np.arange(np.prod(shape)).reshape(shape), np.sqrt(spacing[1] / spacing[0])
        share = np.repeat([ratio, 1 / ratio], [index[1:].size, index[:, 1:].size])
        return cls(np.append(index[:-1], index[:, :-1]), np.append(index[1:], index[:, 1:]), share)

    def steps(self, parameters: Array) -> Array:
        """R p."""
        return parameters[self.second] - parameters[self.first]

    def matrix(self, size: int) -> Any:
        """R, sparse."""
        count = self.first.size
        columns = np.c_[self.first, self.second].ravel()
        return sparse.csr_array(
            (np.tile([-1.0, 1.0], count), columns, 2 * np.arange(count + 1)), (count, size)
        )

    def spread(self, steps: Array, size: int) -> Array:
        """Rᵀ s."""
        return np.subtract(
            np.bincount(self.second, steps, size), np.bincount(self.first, steps, size), dtype=float
        )


@dataclass(frozen=True)
class Penalty:
    """Σ squared (Rp)² + Σ absolute √((Rp)² + rounding²) + Σ pull (p - target)² + Σ tilt p.

    Each weight is a number, or one for each pair or parameter. `rounding` takes the corner
    off |Rp|, which Newton's method cannot pass; it is far below any step that matters.
    """

    neighbours: Neighbours
    squared: Array | float = 0.0
    absolute: Array | float = 0.0
    rounding: float = 1.0
    pull: Array | float = 0.0
    target: Array | float = 0.0
    tilt: Array | float = 0.0

    def __call__(self, parameters: Array) -> float:
        steps = self.neighbours.steps(parameters)
        rough = self.squared * steps**2 + self.absolute * np.sqrt(steps**2 + self.rounding**2)
        pulled = self.pull * (parameters - self.target) ** 2 + self.tilt * parameters
        return float(rough.sum() + pulled.sum())

    def beside(self, other: "Penalty") -> "Penalty":
        """The sum with a quadratic penalty on other parameters."""
        mine, theirs = self.neighbours, other.neighbours

        def paired(own: Array | float, more: Array | float) -> Array:
            return np.concatenate(
                [own + np.zeros(mine.first.size), more + np.zeros(theirs.first.size)]
            )

        return replace(
            self,
            neighbours=Neighbours(
                np.r_[mine.first, theirs.first], np.r_[mine.second, theirs.second]
            ),
            squared=paired(self.squared, other.squared),
            absolute=paired(self.absolute, 0.0),
            pull=self.pull + other.pull,
            target=np.where(other.pull, other.target, self.target),
        )

    def gradient(self, parameters: Array) -> Array:
        steps = self.neighbours.steps(parameters)
        slopes = 2 * self.squared * steps + self.absolute * self.signs(parameters)
        pulled = 2 * self.pull * (parameters - self.target) + self.tilt
        return self.neighbours.spread(slopes, parameters.size) + pulled

    def signs(self, parameters: Array) -> Array:
        """The rounded sign of each step."""
        steps = self.neighbours.steps(parameters)
        return steps / np.sqrt(steps**2 + self.rounding**2)

    def stiffness(self, parameters: Array, dual: Array) -> Array:
        """The second derivative along each pair, in the primal-dual form of Chan, Golub and
        Mulet (1999). `dual` is a running estimate of the signs; at zero this is reweighting."""
        return 2 * self.squared + self.absolute * self._sign_slopes(parameters, dual)

    def next_dual(self, parameters: Array, dual: Array, change: Array) -> Array:
        """The signs that Newton's method expects after `change`."""
        moved = self._sign_slopes(parameters, dual) * self.neighbours.steps(change)
        return np.clip(self.signs(parameters) + moved, -1, 1)

    def _sign_slopes(self, parameters: Array, dual: Array) -> Array:
        steps = self.neighbours.steps(parameters)
        length = np.sqrt(steps**2 + self.rounding**2)
        return (1 - dual * steps / length) / length
