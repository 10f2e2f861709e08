"""Synthetic basins whose answer is known."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core import KM, Array, InputError, checks
from ..physics import Density, Hyperbolic
from ..profile import Profile, simulate

LENGTH = 60 * KM


class _Shape(NamedTuple):
    title: str
    basement_km: Array
    density: Density = -300.0


def corners_of(text: str) -> Array:
    return np.array([pair.split(":") for pair in text.split()], dtype=float)


def bowl_shape(depth: float, *troughs: tuple[float, float, float]) -> Array:
    """A sum of bell curves, each with a centre, a width and a share, scaled to `depth`."""
    x = np.linspace(0, LENGTH / KM, 241)
    z = sum(share * np.exp(-(((x - centre) / width) ** 2)) for centre, width, share in troughs)
    return np.c_[x, depth * z / np.max(z)]


# Corners are distance:depth in km. Faults dip, and take no notice of where prisms may end.
_SHAPES = {
    "graben": _Shape(
        "Isolated graben",
        corners_of(
            "0:0.1 14.2:0.2 14.5:1.1 21.1:1.15 21.4:2 38.6:2 38.95:0.9 45.3:0.85 45.55:0.2 60:0.1"
        ),
    ),
    "passive margin": _Shape(
        "Passive margin",
        corners_of(
            "0:0.3 22.1:0.4 22.4:1.2 51.3:1.3 51.65:2.3 80.2:2.4 80.55:3.4 109.8:3.5 110.15:4.5 "
            "139.7:4.5 140:3.7 161.2:3.7 161.4:4.2 180:4.2"
        ),
    ),
    "smooth": _Shape("Smooth basin", bowl_shape(3.45, (29, 12, 1))),
    "smooth, compacted": _Shape(
        "Smooth basin, compacted", bowl_shape(1.7, (23, 8, 1), (39, 7, 0.7)), Hyperbolic(-500, 1500)
    ),
    "faulted": _Shape(
        "Faulted basin",
        corners_of(
            "0:0 8.9:0 9.1:0.7 15.9:0.75 16.1:2 27.9:2 28.1:1.1 34.9:1.1 35.1:1.7 46.9:1.65 "
            "47.1:0 60:0"
        ),
        -240.0,
    ),
    "faulted, compacted": _Shape(
        "Faulted basin, compacted",
        corners_of(
            "0:0 11.9:0 12.1:0.6 21.9:0.65 22.1:1.5 38.9:1.5 39.1:0.8 48.9:0.75 49.1:0 60:0"
        ),
        Hyperbolic(-500, 3000),
    ),
    "marginal": _Shape(
        "Marginal basin",
        corners_of("0:0 6.9:0 7.1:1 16.9:1.05 17.1:2.3 27.9:2.35 28.1:3.7 39.9:3.75 40.1:5 60:5"),
    ),
    "dipping floor": _Shape("Dipping floor", corners_of("0:0 10:0 45.8:3.5 46.2:0 60:0")),
    "rough survey": _Shape(
        "Rough survey", corners_of("0:0 12.2:0 12.8:1.3 24.3:1.4 24.8:2.5 41.1:2.5 42:0 60:0")
    ),
}
NAMES = tuple(_SHAPES)
TITLES = {name: shape.title for name, shape in _SHAPES.items()}


def basin(name: str, *, noise: float = 0.1, seed: int = 0) -> Profile:
    """Make a named synthetic profile, with a station every kilometre.

    Parameters
    ----------
    name : str
        From the ribbon study: "graben" or "passive margin". From the entropic study: "smooth",
        "smooth, compacted", "faulted", "faulted, compacted" or "marginal". Ours are "dipping floor"
        and "rough survey", which has hills, a regional field of 6 mGal falling by 0.15 mGal/km,
        three times the noise in its last third, and a blunder of 4 mGal at 18.5 km.
    noise : float, default 0.1
        The standard deviation of the noise that is added, in mGal.
    seed : int, default 0
        Which draw of noise to add.

    Returns
    -------
    Profile
        Gravity in mGal, with the true `basement` and `density`.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> data = gw.experiments.basin("graben")
    >>> print(data.label, data.distance[:3])
    synthetic [ 500. 1500. 2500.]
    """
    checks.one_of(name, "name", NAMES)
    title, basement, density = _SHAPES[name]
    distance = KM * np.arange(0.5, basement[-1, 0])
    if name != "rough survey":
        return simulate(distance, KM * basement, density, noise, seed=seed, name=title)
    along = distance / LENGTH
    height = 900 + 500 * np.cos(2 * np.pi * along) + 150 * np.sin(7 * np.pi * along)
    uneven = checks.not_negative(noise, "noise") * np.where(along > 2 / 3, 3, 1)
    clean = simulate(distance, KM * basement, density, uneven, height=height, seed=seed, name=title)
    faults = 6 - 0.15 * distance / KM + 4 * (distance == 18_500)
    return replace(clean, gravity=clean.gravity + faults)


def buried_graben(
    throw: float,
    midpoint: float,
    *,
    width: float = 20_000.0,
    contrast: float = -300.0,
    noise: float = 0.1,
    seed: int = 0,
) -> Profile:
    """Make a graben between vertical faults, in the middle of a 60 km profile.

    Its shoulders lie at `midpoint - throw / 2` and its floor at `midpoint + throw / 2`.

    Parameters
    ----------
    throw : float
        The height d of each fault, in metres.
    midpoint : float
        The depth H of the middle of each fault, in metres. It is at least half of the throw.
    width : float, default 20000
        The distance between the graben's faults, in metres.
    contrast : float, default -300
        The sediment's density contrast, in kg/m³.
    noise : float, default 0.1
        The standard deviation of the noise that is added, in mGal.
    seed : int, default 0
        Which draw of noise to add.

    Returns
    -------
    Profile
        Gravity in mGal at 60 stations, with the true `basement` and `density`.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> data = gw.experiments.buried_graben(throw=2000, midpoint=3000)
    >>> data.true_depth([0, 20_000, 40_000, 60_000]).round().tolist()
    [2000.0, 4000.0, 2000.0]
    """
    half = checks.positive(throw, "throw") / 2
    shoulder, floor = checks.number(midpoint, "midpoint") - half, midpoint + half
    if shoulder < 0:
        raise InputError(
            f"A fault of {throw:g} m throw needs its midpoint at least {half:g} m deep, "
            "or its top would stand above the ground."
        )
    if checks.positive(width, "width") >= LENGTH:
        raise InputError(f"width must be less than the profile's {LENGTH:g} m.")
    left, right = (LENGTH - width) / 2, (LENGTH + width) / 2
    x = [0, left, left, right, right, LENGTH]
    z = [shoulder, shoulder, floor, floor] + 2 * [shoulder]
    distance = np.arange(KM / 2, LENGTH, KM)
    return simulate(distance, np.c_[x, z], contrast, noise, seed=seed, name="Buried graben")


def prisms_for(data: Profile, count: int) -> int | Array:
    """Equal prisms across a synthetic profile's whole basement, or else across the stations."""
    if data.basement is None:
        return count
    return np.linspace(data.basement[0, 0], data.basement[-1, 0], count + 1)
