"""The slips that a section can hold, each named where it enters."""

import numpy as np
from numpy.typing import ArrayLike

from ..core import Array, InputError, Mask, checks, limits, shapely, warn
from ..physics import LEAST_CONTRAST, TOUCHING
from ._body import Body, check_vector, title_of
from ._pieces import Pieces

SELF_DEMAGNETISING = 0.1
"""Above this susceptibility a body's own field lowers its magnetisation by several per cent."""
_EARTHS_FIELD = 15_000, 80_000
_FIELD_UNITS = {"µT": 1e3, "gauss": 1e5, "tesla": 1e9}
_STRONGEST_REMANENCE = 500.0


def check_stations(distance: ArrayLike, height: ArrayLike) -> tuple[Array, Array]:
    """Each station's distance and its depth."""
    x = checks.vector(distance, "distance")
    if x.size > limits.MOST_STATIONS:
        raise InputError(f"A profile may have up to {limits.MOST_STATIONS:,} stations.")
    return x, -checks.one_or_each(height, "height", x.size, "station")


def check_field(field: ArrayLike) -> tuple[float, float, float]:
    checked = check_vector(field, "field", "nT")
    low, high = _EARTHS_FIELD
    if not low <= checked[0] <= high:
        units = [unit for unit, size in _FIELD_UNITS.items() if low <= checked[0] * size <= high]
        slip = f"looks like {units[0]}, and nT is expected" if units else "is not the Earth's"
        warn(f"A main field of {checked[0]:g} {slip}: it is 22,000 to 67,000 nT at the ground.")
    return checked


def check_azimuth(azimuth: float) -> float:
    checked = checks.number(azimuth, "azimuth")
    if abs(checked) > 360:
        raise InputError(f"azimuth is {checked:g}. Give the profile's in degrees east of north.")
    return checked


def check_readings(gravity: Array | None, magnetic: Array | None) -> None:
    if gravity is not None:
        checks.anomaly(gravity)
    if magnetic is not None and (level := np.nanmedian(magnetic)) > _EARTHS_FIELD[0]:
        warn(
            f"The magnetic readings are near {level:.0f} nT, which is the whole field and not an "
            "anomaly. Subtract the main field, which gw.section.main_field gives."
        )


def check_contrasts(bodies: tuple[Body, ...]) -> None:
    for index, body in enumerate(bodies):
        if 0 < abs(body.contrast) < LEAST_CONTRAST:
            warn(
                f"{title_of(bodies, index)} has a contrast of {body.contrast:g}, which looks "
                "like g/cm³, and kg/m³ is expected."
            )


def check_magnetisations(bodies: tuple[Body, ...]) -> None:
    for index, body in enumerate(bodies):
        if abs(body.susceptibility) > SELF_DEMAGNETISING:
            warn(
                f"{title_of(bodies, index)} has a susceptibility of {body.susceptibility:.3g} SI. "
                f"Above {SELF_DEMAGNETISING:g} self-demagnetisation matters, and it is left out "
                "here, so the anomaly is too large and may have the wrong shape."
            )
        if body.remanence and body.remanence[0] > _STRONGEST_REMANENCE:
            warn(
                f"{title_of(bodies, index)} has a remanence of {body.remanence[0]:g} A/m, more "
                "than almost any rock. Is it in mA/m?"
            )


def check_lengths(x: Array, z: Array, bodies: tuple[Body, ...]) -> None:
    """Name kilometres given for metres, and heights given for depths."""
    if not (bodies and x.size):
        return
    highest = min(z.min(), 0)
    for index, body in enumerate(bodies):
        if body.base < highest:
            warn(
                f"{title_of(bodies, index)} lies wholly above the stations. Its vertices are "
                "(distance, depth), and depth is positive downwards."
            )
        if body.strike and (length := body.strike[1] - body.strike[0]) < min(100, body._size / 50):
            warn(f"{title_of(bodies, index)} is only {length:g} m long. Is its strike in km?")
    if x.size < 10 or not (span := np.ptp(x)):
        return
    corners = np.concatenate([body._corners for body in bodies])
    (left, top), (right, base) = corners.min(axis=0), corners.max(axis=0)
    if max(right - left, abs(base)) < min(span / 300, 200):
        warn("The bodies are tiny beside the profile. Their vertices are in metres; are these km?")
    elif span < min(max(left - x.max(), x.min() - right, top - z.max()) / 30, 500):
        warn(f"The profile is only {span:g} m long, far from the bodies. Is distance in km?")


def stations_in_the_way(x: Array, z: Array, pieces: Pieces, magnetic: Mask) -> tuple[int, int, str]:
    """A station at which the magnetic field cannot be given, its body, and "inside" or "corner".

    With none, the word is empty. A station on a side is taken to be just outside it.
    """
    lowest = z.max(initial=-np.inf) + TOUCHING
    faced = np.zeros(x.size, dtype=bool)
    for piece in pieces.all:
        reached = pieces.outlines[piece.body][:, 1].min() <= lowest
        if not (reached and magnetic[piece.body] and piece.strike[0] <= 0 <= piece.strike[1]):
            continue
        left, top, right, base = piece.shape.bounds + TOUCHING * np.array([-1, -1, 1, 1])
        near = np.flatnonzero((left <= x) & (x <= right) & (top <= z) & (z <= base))
        if not near.size:
            continue
        points = shapely.points(x[near], z[near])
        touching = shapely.dwithin(piece.shape.boundary, points, TOUCHING)
        inside = shapely.contains_xy(piece.shape, x[near], z[near]) & ~touching
        # On a side that two bodies share there is no outside.
        whole = piece.strike[0] < 0 < piece.strike[1]
        inside |= touching & faced[near] & whole
        bends = shapely.multipoints(np.vstack([_bends(ring) for ring in pieces.rings(piece)]))
        cornered = touching & (shapely.dwithin(bends, points, TOUCHING) | (not whole))
        for where, word in ((cornered, "corner"), (inside, "inside")):
            if where.any():
                return int(near[where][0]), piece.body, word
        faced[near[touching]] = True
    return 0, 0, ""


def _bends(ring: Array) -> Array:
    """The vertices of a closed ring at which it turns."""
    runs = np.diff(ring, axis=0)
    starts, runs = ring[:-1][runs.any(axis=1)], runs[runs.any(axis=1)]
    ahead = runs / np.hypot(*runs.T)[:, None]
    return starts[np.hypot(*(ahead - np.roll(ahead, 1, axis=0)).T) > 1e-9]


def check_outside(x: Array, z: Array, pieces: Pieces, bodies: tuple[Body, ...]) -> None:
    magnetic = np.array([body._is_magnetic for body in bodies], dtype=bool)
    station, body, word = stations_in_the_way(x, z, pieces, magnetic)
    if not word:
        return
    place, name = f"The station at {x[station]:g} m", title_of(bodies, body)
    if word == "inside":
        raise InputError(
            f"{place}, at a height of {0 - z[station]:g} m, is inside a magnetic body: {name}. "
            "Lower the body or raise the station. Height is upwards, and depth downwards."
        )
    raise InputError(
        f"{place} is on a corner of a magnetic body, {name}, where the field is singular. Give "
        "the sensor's height above the ground, or bury the corner."
    )
