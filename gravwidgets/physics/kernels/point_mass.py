"""The field of point masses: Aᵢⱼ = ûᵢ · (rᵢ - rⱼ) / |rᵢ - rⱼ|³, per unit of G m.

`points` has a row of x, y, z and the three parts of û for each. `sources` has three rows,
x, y and z, so that a loop over them reads memory in order.
"""

import math

import numpy as np

from ...core import Array
from .compilation import dot, inlined, kernel

ATTRACTION, TRANSPOSED, POTENTIAL, SQUARED = range(4)


@inlined
def _row(point: Array, sources: Array, out: Array) -> None:
    x, y, z, up_x, up_y, up_z = point[0], point[1], point[2], point[3], point[4], point[5]
    xs, ys, zs = sources[0], sources[1], sources[2]
    for j in range(out.size):
        dx, dy, dz = x - xs[j], y - ys[j], z - zs[j]
        square = dx * dx + dy * dy + dz * dz
        out[j] = (up_x * dx + up_y * dy + up_z * dz) / (square * math.sqrt(square))


@inlined
def _potential_row(point: Array, sources: Array, out: Array) -> None:
    x, y, z = point[0], point[1], point[2]
    xs, ys, zs = sources[0], sources[1], sources[2]
    for j in range(out.size):
        out[j] = 1 / math.sqrt((x - xs[j]) ** 2 + (y - ys[j]) ** 2 + (z - zs[j]) ** 2)


@kernel
def matrix(points: Array, sources: Array) -> Array:
    """A."""
    found = np.empty((points.shape[0], sources.shape[1]))
    for i in range(points.shape[0]):
        _row(points[i], sources, found[i])
    return found


@kernel
def product(kind: int, points: Array, sources: Array, masses: Array) -> Array:
    """With A, with 1 / |rᵢ - rⱼ|, or with A's entries squared."""
    found, row = np.empty(points.shape[0]), np.empty(masses.size)
    for i in range(points.shape[0]):
        if kind == POTENTIAL:
            _potential_row(points[i], sources, row)
        else:
            _row(points[i], sources, row)
        if kind == SQUARED:
            for j in range(row.size):
                row[j] *= row[j]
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
