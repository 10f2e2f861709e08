"""The field of known point masses, by a plain sum or by a tree."""

from collections.abc import Callable

import numpy as np

from ..core import Array, on_all_cores
from ..physics import point_mass
from ._tree import TOLERANCE, Tree

# About a hundredth of a second's work, in entries of A.
_ENTRIES_PER_TASK = 4_000_000


_TREE_ENTRIES_EACH = 3500


def in_bands(work: Callable[[slice], Array], rows: int, columns: int) -> list[Array]:
    """Run `work` on bands of rows, side by side."""
    step = max(_ENTRIES_PER_TASK // max(columns, 1), 1)
    return on_all_cores(work, (slice(start, start + step) for start in range(0, rows or 1, step)))


def tree_for(points: Array, sources: Array, tolerance: float = TOLERANCE) -> Tree | None:
    """None where the plain sum is as quick."""
    rows, columns = len(points), sources.shape[1]
    worth = rows * columns > _TREE_ENTRIES_EACH * (rows + columns)
    return Tree(points, sources, tolerance) if worth else None


def field_of(kind: int, points: Array, sources: Array, masses: Array) -> Array:
    tree = tree_for(points, sources)
    return tree.product(kind, masses) if tree else summed(kind, points, sources, masses)


def summed(kind: int, points: Array, sources: Array, masses: Array) -> Array:
    def band(rows: slice) -> Array:
        return point_mass.product(kind, points[rows], sources, masses)

    return np.concatenate(in_bands(band, len(points), masses.size))
