"""The field of many masses at many points, in N log N steps.

Between two clusters that lie far apart the field is smooth, so each cluster gives way to a grid
of Chebyshev nodes (Wilson, Vaughn and Krasny 2021). Near clusters are summed as they stand.
"""

import numpy as np

from ..core import Array, Indices, core_count, on_all_cores
from ..physics import mass_blocks, point_mass, proxies
from ._checks import normals_at

_LEAF = 80
# A cluster is far from all that lies this many of its radii from its centre.
_FAR = 1.7
# This sets the orders. Products then agree with the plain sum to about a tenth of it.
TOLERANCE = 1e-5
# The vertical is smooth only over a part of the globe.
_GREATEST_REACH = 4e6


class _Clusters:
    """A binary tree in arrays. The children of cluster n are 2n + 1 and 2n + 2."""

    def __init__(self, places: Array) -> None:
        depth = max(int(np.ceil(np.log2(len(places) / _LEAF))), 0)
        self.first_leaf, count = 2**depth - 1, 2 ** (depth + 1) - 1
        self.order = np.arange(len(places))
        self.span = np.tile([0, len(places)], (count, 1))
        self.centre, self.half = np.empty((2, count, 3))
        self.axes, self.radius = np.empty((count, 3, 3)), np.empty(count)
        for n in range(count):
            first, end = self.span[n]
            mean = (own := places[self.order[first:end]]).mean(axis=0)
            axes = self.axes[n] = np.linalg.eigh((own - mean).T @ (own - mean))[1].T
            local = axes @ (own - mean).T
            middle = (local.max(axis=1) + local.min(axis=1)) / 2
            self.centre[n], self.half[n] = mean + middle @ axes, np.ptp(local, axis=1) / 2 + 1
            self.radius[n] = np.linalg.norm(self.half[n])
            if n < self.first_leaf:
                cut = (end - first) // 2
                halves = np.argpartition(local[self.half[n].argmax()], cut)
                self.order[first:end] = self.order[first:end][halves]
                self.span[2 * n + 1 : 2 * n + 3] = (first, first + cut), (first + cut, end)
        self.places = places[self.order]

    def add_nodes(self, clusters: Indices, reach: Array, tolerance: float) -> Indices:
        """Give nodes to `clusters` that have more points than nodes, and return the span that
        stands for each. `reach` is from its centre to what it acts on."""
        nearest = np.full(self.radius.size, _GREATEST_REACH)
        np.minimum.at(nearest, clusters, reach)
        used = np.unique(clusters)
        gain = np.arccosh(nearest[used, None] / self.half[used])
        orders = np.clip(np.ceil(-np.log(tolerance) / gain), 2, proxies.MOST_ORDER).astype(int)
        worth = orders.prod(axis=1) < np.ptp(self.span[used], axis=1)
        used, orders = used[worth], orders[worth]
        ends = self.order.size + np.cumsum(orders.prod(axis=1))
        stands_for = self.span.copy()
        stands_for[used] = np.c_[ends - orders.prod(axis=1), ends]
        self._boxes = np.c_[self.span[used], stands_for[used, 0], orders]
        scaled = self.axes[used] / self.half[used, :, None]
        self._frames = np.concatenate([scaled, -scaled @ self.centre[used, :, None]], axis=2)
        grids = (
            self.centre[n] + (_nodes(order) * self.half[n]) @ self.axes[n]
            for n, order in zip(used, orders, strict=True)
        )
        self.places = np.vstack([self.places, *grids])
        return stands_for[clusters]

    def with_nodes(self, values: Array) -> Array:
        values = np.r_[values[self.order], np.zeros(len(self.places) - values.size)]
        return values + self._exchanged(values, True)

    def from_nodes(self, values: Array) -> Array:
        found = np.empty(self.order.size)
        found[self.order] = (values + self._exchanged(values, False))[: found.size]
        return found

    def _exchanged(self, values: Array, to_nodes: bool) -> Array:
        def share(start: int) -> Array:
            boxes, frames = (each[start::cores].copy() for each in (self._boxes, self._frames))
            proxies.exchange(self.places, boxes, frames, values, out := 0 * values, to_nodes)
            return out

        return np.sum(on_all_cores(share, range(cores := core_count())), axis=0)


def _nodes(orders: Indices) -> Array:
    lines = [np.cos(np.pi * (np.arange(order) + 0.5) / order) for order in orders]
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)


class Tree:
    """Products with the matrices of `kernels.point_mass`, whose layouts the arguments have."""

    def __init__(self, points: Array, sources: Array, tolerance: float) -> None:
        rows, columns = self._rows, self._columns = _Clusters(points[:, :3]), _Clusters(sources.T)
        near, far = _pairs(rows, columns)
        apart = np.linalg.norm(rows.centre[far[0]] - columns.centre[far[1]], axis=1)
        blocks = np.r_[
            np.c_[rows.span[near[0]], columns.span[near[1]]],
            np.c_[
                rows.add_nodes(far[0], apart - columns.radius[far[1]], tolerance),
                columns.add_nodes(far[1], apart - rows.radius[far[0]], tolerance),
            ],
        ]
        blocks = blocks[np.lexsort(blocks.T[::-1])]
        work = np.cumsum(np.ptp(blocks[:, :2], axis=1) * np.ptp(blocks[:, 2:], axis=1))
        self.entries, cores = int(work[-1]), core_count()
        self._shares = np.split(
            blocks, np.searchsorted(work, work[-1] * np.arange(1, cores) / cores)
        )
        normals = np.r_[points[rows.order, 3:], normals_at(rows.places[len(points) :])]
        self._points = np.c_[mass_blocks.split(rows.places), normals.astype(np.float32)]
        self._sources = mass_blocks.split(columns.places)

    def product(self, kind: int, values: Array) -> Array:
        start, end = (self._columns, self._rows)[:: -1 if kind == point_mass.TRANSPOSED else 1]
        given = start.with_nodes(values)

        def share(blocks: Indices) -> Array:
            found = np.zeros(len(end.places))
            mass_blocks.add_blocks(kind, self._points, self._sources, blocks, given, found)
            return found

        return end.from_nodes(np.sum(on_all_cores(share, self._shares), axis=0))


def _pairs(rows: _Clusters, columns: _Clusters) -> tuple[Indices, Indices]:
    """Near pairs of leaves and far pairs of clusters, which together cover the matrix once."""
    near, far, pairs = [], [], np.zeros((2, 1), int)
    while pairs.size:
        radii = np.array([rows.radius[pairs[0]], columns.radius[pairs[1]]])
        apart = np.linalg.norm(rows.centre[pairs[0]] - columns.centre[pairs[1]], axis=1)
        is_far = _FAR * radii.max(axis=0) < np.minimum(apart - radii.min(axis=0), _GREATEST_REACH)
        splits = np.array([pairs[0] < rows.first_leaf, pairs[1] < columns.first_leaf])
        far.append(pairs[:, is_far])
        near.append(pairs[:, ~is_far & ~splits.any(axis=0)])
        larger = np.where(splits, radii, -1).argmax(axis=0)
        going_on = ~is_far & splits.any(axis=0)
        pairs, halved = pairs[:, going_on], np.arange(2)[:, None] == larger[going_on]
        pairs = np.hstack([np.where(halved, 2 * pairs + child, pairs) for child in (1, 2)])
    return np.hstack(near), np.hstack(far)
