"""A body of rock, as an interpreter draws it."""

import re
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core import Array, InputError, Options, checks, limits, shapely
from ..physics import GREATEST_CONTRAST

FAR = 1e10
"""The distance in metres at which the kernels end a layer that runs on for ever."""
# Pure magnetite reaches about this, in SI.
GREATEST_SUSCEPTIBILITY = 20.0


@dataclass(frozen=True, repr=False, eq=False, init=False)
class Body(Options, stored_as="SectionBody"):
    """A body of uniform rock whose outline in the section is a polygon.

    Its magnetisation is M = χ F / μ₀ along the main field F, plus its remanence.

    Parameters
    ----------
    vertices : array_like
        Rows of distance and depth in metres, in either order round the outline, which must not
        cross itself. Depth is down from height zero, so it is negative in a hill. A distance of
        ±inf lets a layer run on, level, beyond that end of the profile.
    contrast : float
        The body's density less that of the rock around it, in kg/m³.
    susceptibility : float
        The body's susceptibility χ less that of the rock around it, in SI. A value in cgs must
        be multiplied by 4π.
    remanence : (float, float, float), optional
        The remanent magnetisation in A/m, then its inclination and its declination in degrees.
    strike : (float, float), optional
        Where the body ends on either side of the line, in metres, as in (-5000, 5000). Positive
        is to the right of someone who walks along the profile. By default it has no end.
    name : str
        What figures and messages call the body.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> outline = [(-100, 200), (100, 200), (900, 3000), (700, 3000)]
    >>> dyke = gw.section.Body(outline, contrast=250, susceptibility=0.03, name="Dyke")
    >>> dyke.top, dyke.area
    (200.0, 560000.0)
    """

    vertices: Array
    contrast: float = 0.0
    susceptibility: float = 0.0
    remanence: tuple[float, float, float] | None = None
    strike: tuple[float, float] | None = None
    _: KW_ONLY
    name: str = ""

    def __init__(
        self,
        vertices: ArrayLike,
        contrast: float = 0.0,
        susceptibility: float = 0.0,
        remanence: ArrayLike | None = None,
        strike: ArrayLike | None = None,
        *,
        name: str = "",
    ) -> None:
        if not isinstance(name, str):
            raise InputError(f"A body's name must be text, not {name!r:.60}.")
        checked = {
            "vertices": _check_outline(
                vertices, f"The outline of {name}" if name else "The outline"
            ),
            "contrast": checks.number(contrast, "A body's contrast"),
            "susceptibility": checks.number(susceptibility, "A body's susceptibility"),
            "remanence": None if remanence is None else check_vector(remanence, "remanence", "A/m"),
            "strike": _check_strike(strike),
            "name": " ".join(name.split()),
        }
        for key, value in checked.items():
            object.__setattr__(self, key, value)
        if abs(self.contrast) > GREATEST_CONTRAST:
            raise InputError(f"No material has a density contrast of {self.contrast:g} kg/m³.")
        if abs(self.susceptibility) > GREATEST_SUSCEPTIBILITY:
            raise InputError(
                f"No rock has a susceptibility of {self.susceptibility:g} SI. Tables often give "
                "it in units of 10⁻³ or 10⁻⁶: multiply by that."
            )

    @property
    def top(self) -> float:
        """The depth of the body's highest point, m."""
        return float(self.vertices[:, 1].min())

    @property
    def base(self) -> float:
        """The depth of the body's lowest point, m."""
        return float(self.vertices[:, 1].max())

    @property
    def area(self) -> float:
        """The area within the outline, m². It is infinite for a layer that runs on."""
        return abs(signed_area(self.vertices)) if np.isfinite(self.vertices).all() else np.inf

    @property
    def _is_magnetic(self) -> bool:
        return bool(self.susceptibility or (self.remanence and self.remanence[0]))

    @cached_property
    def _corners(self) -> Array:
        return np.clip(self.vertices, -FAR, FAR)

    @cached_property
    def _places(self) -> list[tuple[float, ...]]:
        """The vertices as tuples, by which those that bodies share are quickly found."""
        return [*map(tuple, self.vertices.tolist())]

    @cached_property
    def _middle(self) -> Array | None:
        """Where the body is picked up. One with no vertex in view has no such place."""
        finite = self.vertices[np.isfinite(self.vertices[:, 0])]
        return finite.mean(axis=0) if len(finite) else None

    @cached_property
    def _size(self) -> float:
        """The greater of the body's width and its thickness, leaving out what runs on."""
        x = self.vertices[np.isfinite(self.vertices[:, 0]), 0]
        return max(float(np.ptp(x)) if x.size else 0.0, self.base - self.top)

    def _moved_to(self, vertices: Array) -> "Body":
        """With other vertices. Those at infinity keep level with their neighbours."""
        moved = np.array(vertices, dtype=float)
        moved[:, 1] = moved[leaders(moved), 1]
        return replace(self, vertices=moved)

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        own = self.contrast, self.susceptibility, self.remanence, self.strike, self.name
        return self.vertices.tobytes(), *own

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Body) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        rows = repr([tuple(row) for row in self.vertices.tolist()])
        return super().__repr__().replace(repr(self.vertices), rows, 1)


def signed_area(corners: Array) -> float:
    """Positive if the outline runs clockwise on a page where depth is down."""
    x, z = (corners - corners[0]).T
    return float(x[:-1] @ z[1:] - x[1:] @ z[:-1]) / 2


def leaders(vertices: Array) -> Any:
    """For each vertex, the one whose depth it has: itself, or for one at infinity its neighbour."""
    own, finite = np.arange(len(vertices)), np.isfinite(vertices[:, 0])
    before, after = np.roll(own, 1), np.roll(own, -1)
    return np.select([finite, finite[before], finite[after]], [own, before, after], own)


def _check_outline(vertices: ArrayLike, name: str) -> Array:
    corners = checks.floats(vertices, "vertices") + 0.0
    if corners.size and (corners.ndim != 2 or corners.shape[1] != 2):
        raise InputError(
            f"{name} must be three or more vertices, as rows of (distance, depth), not an array "
            f"of shape {corners.shape}."
        )
    corners = corners.reshape(-1, 2)
    if len(corners) > limits.MOST_SECTION_VERTICES:
        raise InputError(f"A section may have up to {limits.MOST_SECTION_VERTICES:,} vertices.")
    runs_on = np.isinf(corners[:, 0])
    if (bad := ~(np.abs(np.c_[np.where(runs_on, 0, corners[:, 0]), corners[:, 1]]) < 1e30)).any():
        index = int(bad.any(axis=1).argmax())
        raise InputError(f"{name} has {corners[index].tolist()} as vertex {index}. Give numbers.")
    if len(corners) > 1 and (corners[0] == corners[-1]).all():
        corners, runs_on = corners[:-1], runs_on[:-1]
    if (distinct := len(set(map(tuple, corners.tolist())))) < 3:
        raise InputError(f"{name} has {distinct} vertices, and a body needs at least three.")
    near = corners
    if runs_on.any():
        following = np.roll(corners, -1, axis=0)
        leaves = (runs_on | np.isinf(following[:, 0])) & (corners[:, 0] != following[:, 0])
        if (leaves & (corners[:, 1] != following[:, 1])).any():
            raise InputError(
                f"{name} has a side that slopes on its way to infinity. Give a vertex at "
                "infinity the depth of the one that leads to it."
            )
        reach = 2 * np.abs(corners[np.isfinite(corners)]).max()
        near = np.clip(corners, -reach, reach)
    _check_simple(near, name)
    corners.flags.writeable = False
    return corners


def _check_simple(corners: Array, name: str) -> None:
    outline = shapely.polygons(corners)
    if shapely.is_valid(outline):
        return
    # An outline may touch itself, as a layer does where it pinches out. Lobes that run opposite
    # ways round would cancel, and then the enclosed area differs from the signed one.
    enclosed = shapely.make_valid(outline).area
    if abs(enclosed - outline.area) > 1e-9 * enclosed:
        place = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(outline))
        where = f", at {float(place[1]):g} m and {float(place[2]):g} m deep" if place else ""
        raise InputError(
            f"{name} crosses itself{where}. Keep the vertices in order round the body."
        )
    if not enclosed:
        raise InputError(f"{name} encloses no area: its vertices lie on one line.")


def check_vector(vector: ArrayLike, name: str, unit: str) -> tuple[float, float, float]:
    """A strength, an inclination and a declination."""
    given = checks.vector(vector, name)
    if given.size != 3:
        raise InputError(f"{name} must be three numbers: ({unit}, inclination, declination).")
    strength, inclination, declination = given.tolist()
    if strength < 0 or abs(inclination) > 90 or abs(declination) > 360:
        raise InputError(
            f"{name} is ({strength:g}, {inclination:g}, {declination:g}). It must be a strength "
            f"in {unit} that is not negative, an inclination from -90° to 90°, and a declination "
            "in degrees, in that order."
        )
    return strength, inclination, declination


def _check_strike(strike: ArrayLike | None) -> tuple[float, float] | None:
    if strike is None:
        return None
    ends = checks.floats(strike, "strike")
    if ends.shape != (2,) or np.isnan(ends).any() or ends[0] == ends[1]:
        raise InputError(
            "strike is where the body ends on either side of the line: two different distances "
            "in metres, as in strike=(-5000, 5000). Leave it out for a body without end."
        )
    first, last = sorted(ends.tolist())
    return None if np.isinf(ends).all() else (first, last)


def check_bodies(bodies: Iterable[Body] | Body) -> tuple[Body, ...]:
    listed = tuple(bodies) if isinstance(bodies, Iterable) else (bodies,)
    if not all(isinstance(body, Body) for body in listed):
        raise InputError("bodies must be a list of gw.section.Body(vertices, contrast, ...).")
    if (
        len(listed) > limits.MOST_SECTION_BODIES
        or sum(len(body.vertices) for body in listed) > limits.MOST_SECTION_VERTICES
    ):
        raise InputError(
            f"A section may have up to {limits.MOST_SECTION_BODIES:,} bodies and "
            f"{limits.MOST_SECTION_VERTICES:,} vertices."
        )
    return listed


def title_of(bodies: tuple[Body, ...], index: int) -> str:
    """What people call a body. They count from one."""
    name = bodies[index].name
    repeated = name and any(body.name == name for body in bodies[:index])
    return f"{name} ({index + 1})" if repeated else name or f"Body {index + 1}"
