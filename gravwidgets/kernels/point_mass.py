"""The field of point masses: Aᵢⱼ = ûᵢ · (rᵢ - rⱼ) / |rᵢ - rⱼ|³, per unit of G m.

`points` has a row of x, y, z and the three parts of û for each. `sources` has three rows,
x, y and z, so that a loop over them reads memory in order.
"""

import math

import numpy as np

from .._types import Array
from ._compile import dot, inlined, kernel


@inlined
def _row(point: Array, sources: Array, out: Array) -> None:
    x, y, z, up_x, up_y, up_z = point
    xs, ys, zs = sources[0], sources[1], sources[2]
    for j in range(out.size):
        dx, dy, dz = x - xs[j], y - ys[j], z - zs[j]
        square = dx * dx + dy * dy + dz * dz
        out[j] = (up_x * dx + up_y * dy + up_z * dz) / (square * math.sqrt(square))


@kernel
def matrix(points: Array, sources: Array) -> Array:
    """A."""
    found = np.empty((points.shape[0], sources.shape[1]))
    for i in range(points.shape[0]):
        _row(points[i], sources, found[i])
    return found


@kernel
def attraction(points: Array, sources: Array, masses: Array) -> Array:
    """A m."""
    found, row = np.empty(points.shape[0]), np.empty(masses.size)
    for i in range(found.size):
        _row(points[i], sources, row)
        found[i] = dot(row, masses)
    return found


@kernel
def potential(points: Array, sources: Array, masses: Array) -> Array:
    """Σ mⱼ / |rᵢ - rⱼ|."""
    found, row = np.empty(points.shape[0]), np.empty(masses.size)
    xs, ys, zs = sources[0], sources[1], sources[2]
    for i in range(found.size):
        x, y, z = points[i, :3]
        for j in range(row.size):
            row[j] = 1 / math.sqrt((x - xs[j]) ** 2 + (y - ys[j]) ** 2 + (z - zs[j]) ** 2)
        found[i] = dot(row, masses)
    return found


@kernel
def there_and_back(
    points: Array, sources: Array, masses: Array, weights: Array, data: Array
) -> Array:
    """Aᵀ W (A m - d), for the price of one pass over A."""
    found, row = np.zeros(masses.size), np.empty(masses.size)
    for i in range(points.shape[0]):
        _row(points[i], sources, row)
        factor = weights[i] * (dot(row, masses) - data[i])
        for j in range(row.size):
            found[j] += factor * row[j]
    return found


@kernel
def squared_norm(points: Array, sources: Array) -> float:
    """The trace of AᵀA."""
    total, row = 0.0, np.empty(sources.shape[1])
    for i in range(points.shape[0]):
        _row(points[i], sources, row)
        total += dot(row, row)
    return total
