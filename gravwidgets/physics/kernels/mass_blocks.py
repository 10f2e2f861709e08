"""Products with blocks of the matrices of `point_mass`, whose entries have single precision.

Roots and quotients take most of the time, and that makes them three times as quick. An entry is
good to a few parts in 10⁷, and is the same in A as in Aᵀ. Sums have double precision.
"""

import numpy as np
from numpy.typing import NDArray

from ...core import Array, Indices
from .compilation import dot, inlined, kernel
from .point_mass import POTENTIAL, SQUARED, TRANSPOSED

Singles = NDArray[np.float32]

# Columns are gathered into rows long enough to vectorise well, and short enough for the cache.
_GATHERED, _LANES = 512, 16


def split(positions: Array) -> Singles:
    """Rows of x, y and z, and then of what their rounding lost. At the Earth's radius that is up
    to a quarter of a metre, which would spoil the distance between neighbours."""
    rounded = positions.astype(np.float32)
    return np.hstack([rounded, (positions - rounded).astype(np.float32)])


@inlined
def _row(kind: int, point: Singles, sources: Singles, size: int, out: Singles) -> None:
    x, y, z, lost_x, lost_y, lost_z = point[0], point[1], point[2], point[3], point[4], point[5]
    up_x, up_y, up_z = point[6], point[7], point[8]
    for j in range(size):
        dx = (x - sources[0, j]) + (lost_x - sources[3, j])
        dy = (y - sources[1, j]) + (lost_y - sources[4, j])
        dz = (z - sources[2, j]) + (lost_z - sources[5, j])
        square = dx * dx + dy * dy + dz * dz
        above = square if kind == POTENTIAL else up_x * dx + up_y * dy + up_z * dz
        out[j] = above / (square * np.sqrt(square))


@kernel
def add_blocks(
    kind: int, points: Singles, sources: Singles, blocks: Indices, given: Array, found: Array
) -> None:
    """Add to `found` the product of some blocks of a matrix with `given`.

    A block is its first row and the one after its last, and the same for columns. Those with the
    same rows should come together. Positions are `split`, and a point's is followed by its û.
    """
    near, row = np.empty((6, _GATHERED), np.float32), np.empty(_GATHERED, np.float32)
    columns, along, count = np.empty(_GATHERED, np.int64), np.empty(_GATHERED), 0
    for block in range(blocks.shape[0]):
        first, end, last = blocks[block, 0], blocks[block, 1], blocks[block, 3] - 1
        following = min(block + 1, blocks.shape[0] - 1)
        goes_on = (
            following > block and blocks[following, 0] == first and blocks[following, 1] == end
        )
        for column in range(blocks[block, 2], last + 1):
            columns[count] = column
            count += 1
            if count < _GATHERED and (column < last or goes_on):
                continue
            size = -(-count // _LANES) * _LANES
            for j in range(size):
                source = columns[min(j, count - 1)]
                along[j] = given[source] if j < count and kind != TRANSPOSED else 0.0
                for part in range(6):
                    near[part, j] = sources[source, part]
            for i in range(first, end):
                _row(kind, points[i], near, size, row)
                if kind == TRANSPOSED:
                    factor = given[i]
                    for j in range(size):
                        along[j] += factor * row[j]
                    continue
                if kind == SQUARED:
                    for j in range(size):
                        row[j] *= row[j]
                found[i] += dot(row[:size], along)  # type: ignore[arg-type]
            if kind == TRANSPOSED:
                for j in range(count):
                    found[columns[j]] += along[j]
            count = 0
