"""The edits that a hand makes to a section. Each gives a new drawing, or raises an InputError."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core import Array, InputError, shapely
from ...section import Body, Free, projected

_NEAR_PIXELS = 10


@dataclass(frozen=True)
class Drawing:
    """Bodies, what a fit may change in them, and the one that the controls speak of.

    `free` names each body by its place. Methods that take a `pixel`, the metres across and down
    that one covers, judge nearness as it looks on the screen.
    """

    bodies: tuple[Body, ...]
    free: tuple[Free, ...]
    selected: int

    @property
    def settings(self) -> dict[str, Any]:
        return {"bodies": self.bodies, "free": self.free, "selected": str(self.selected)}

    @property
    def body(self) -> Body:
        if not self.bodies:
            raise InputError("There is no body yet. Draw one first.")
        return self.bodies[self.selected]

    def with_body(self, body: Body) -> "Drawing":
        before, after = self.bodies[: self.selected], self.bodies[self.selected + 1 :]
        return replace(self, bodies=(*before, body, *after))

    def with_free(self, *own: Free) -> "Drawing":
        others = (each for each in self.free if each.body != self.selected)
        return replace(self, free=(*others, *own))

    def reordered(self, order: list[int]) -> "Drawing":
        """Only the bodies at these places, in this order."""
        free = (replace(f, body=order.index(int(f.body))) for f in self.free if f.body in order)
        selected = order.index(self.selected) if self.selected in order else 0
        return Drawing(tuple(self.bodies[k] for k in order), tuple(free), selected)

    def with_new(self, body: Body) -> "Drawing":
        """It goes ahead of the first body that it overlaps, or it would be hidden there."""
        count, shape = len(self.bodies), _shape(body)
        place = next(
            (k for k, b in enumerate(self.bodies) if shape.intersection(_shape(b)).area), count
        )
        grown = Drawing((*self.bodies, body), (*self.free, Free(count, True)), count)
        return grown.reordered([*range(place), count, *range(place, count)])

    def picked(self, point: Array, pixel: Array) -> "Drawing":
        """With the body at this place selected, or else one that is near it."""
        spot = shapely.Point(point / pixel)
        away = [shapely.Polygon(body._corners / pixel).distance(spot) for body in self.bodies]
        near = away and min(away) < _NEAR_PIXELS
        return replace(self, selected=int(np.argmin(away))) if near else self

    def shifted(self, vertices: Array, shift: Array, shared: bool) -> "Drawing":
        """Move these vertices of the selected body, and with `shared` those of others too."""
        return self._moved(vertices, lambda old: old + shift, shared)

    def placed(self, vertex: int, point: Array, shared: bool) -> "Drawing":
        return self._moved(self.body.vertices[[vertex]], lambda old: point, shared)

    def _moved(self, vertices: Array, to: Callable[[Array], Array], shared: bool) -> "Drawing":
        bodies, places = list(self.bodies), {*map(tuple, vertices.tolist())}
        for index, body in self._reached(shared):
            if not places.isdisjoint(body._places):
                moving = np.array([place in places for place in body._places])
                corners = np.where(moving[:, None], to(body.vertices), body.vertices)
                bodies[index] = body._moved_to(corners)
        return replace(self, bodies=tuple(bodies))

    def snapped(self, point: Array, pixel: Array, but: Array | None = None) -> Array:
        """A vertex near this point, so that bodies come to share it. Bodies that have the vertex
        `but` are moving with the point, and offer none."""
        held = None if but is None else tuple(but.tolist())
        still = [body for body in self.bodies if held not in body._places]
        corners = np.vstack([np.empty((0, 2)), *(body.vertices for body in still)])
        found = nearest(corners, point, pixel)
        return point if found is None else corners[found]

    def vertex_at(self, point: Array, pixel: Array) -> int | None:
        return nearest(self.body.vertices, point, pixel)

    def side_at(self, point: Array, pixel: Array) -> tuple[int, Array]:
        """The selected body's nearest side, by its first vertex, and the nearest place on it."""
        starts = self.body._corners / pixel
        runs = np.roll(starts, -1, axis=0) - starts
        along, away = projected((point / pixel)[None], starts, runs + 1e-12)
        side = int(away.argmin())
        if away.min() > 2 * _NEAR_PIXELS:
            raise InputError("Click on the outline of the selected body, or select another body.")
        first, last = self.body._corners[[side, (side + 1) % len(starts)]]
        return side, np.round(first + along[0, side] * (last - first), 4)

    def with_vertex(self, side: int, point: Array, shared: bool) -> "Drawing":
        """Split a side of the selected body, and with `shared` the same side of others."""
        ends = {*map(tuple, np.roll(self.body.vertices, -side, axis=0)[:2].tolist())}
        drawing = self
        for index, body in self._reached(shared):
            rows = body._places
            for k in (k for k in range(len(rows)) if {rows[k - 1], rows[k]} == ends):
                drawing = drawing._spliced(index, k or len(rows), 0, point[None])
                break
        return drawing

    def without_vertex(self, vertex: int, shared: bool) -> "Drawing":
        drawing, place = self, self.body._places[vertex]
        for index, body in self._reached(shared):
            if place in body._places:
                drawing = drawing._spliced(index, body._places.index(place), 1, np.empty((0, 2)))
        return drawing

    def run_on(self, side: int) -> "Drawing":
        """Carry a side of the selected body away to infinity, in the direction that it faces."""
        ends = np.roll(self.body.vertices, -side, axis=0)[:2]
        if not np.isfinite(ends).all() or ends[0, 1] == ends[1, 1]:
            raise InputError("Click on the left or the right side of the body, to let it run on.")
        beside = ends.mean(axis=0) + np.array([1e-6 * self.body._size, 0])
        far = -np.inf if shapely.contains_xy(_shape(self.body), *beside) else np.inf
        return self._spliced(self.selected, side + 1, 0, np.c_[[far, far], ends[:, 1]])

    def _reached(self, shared: bool) -> Iterator[tuple[int, Body]]:
        return ((k, body) for k, body in enumerate(self.bodies) if shared or k == self.selected)

    def _spliced(self, index: int, at: int, removed: int, added: Array) -> "Drawing":
        """Put rows in place of others in one outline, and renumber its free vertices."""
        old = self.bodies[index].vertices
        corners = np.vstack([old[:at], added, old[at + removed :]])
        bodies, free = list(self.bodies), []
        bodies[index] = bodies[index]._moved_to(corners)
        for each in self.free:
            if each.body != index or isinstance(each.vertices, bool):
                free.append(each)
                continue
            places = (k % len(old) for k in each.vertices)
            kept = [
                k + (k >= at) * (len(added) - removed) for k in places if not at <= k < at + removed
            ]
            free += with_vertices(each, kept)
        return replace(self, bodies=tuple(bodies), free=tuple(free))

    @property
    def free_vertices(self) -> list[int]:
        """Those of the selected body."""
        finite = np.isfinite(self.body.vertices[:, 0])
        chosen = np.zeros(finite.size, dtype=bool)
        for each in self.free:
            if each.body == self.selected and (each.distance or each.depth):
                chosen[
                    each.vertices if isinstance(each.vertices, bool) else list(each.vertices)
                ] = True
        return np.flatnonzero(chosen & finite).tolist()


def with_vertices(free: Free, vertices: list[int]) -> list[Free]:
    """The same with other vertices, or nothing if it would then free nothing."""
    if vertices:
        return [replace(free, vertices=vertices)]
    if free.contrast or free.susceptibility or free.remanence:
        return [replace(free, vertices=False, distance=True, depth=True, together=False)]
    return []


def nearest(points: Array, point: Array, pixel: Array) -> int | None:
    away = np.hypot(*((points - point) / pixel).T)
    return int(away.argmin()) if away.size and away.min() < _NEAR_PIXELS else None


def _shape(body: Body) -> Any:
    return shapely.make_valid(shapely.Polygon(body._corners))
