"""Aeromagnetic surveys: the study's three tests rebuilt, stand-ins for its sites, and real data."""

from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _checks, basin, datasets, magnetic
from .._crs import Projection
from .._errors import InputError
from .._grids import DataArray, new_grid
from .._result import Result
from .._types import KM, Array
from ..datasets import DataUnavailable
from ..datasets._relief import relief_at
from ..kernels.magnetic import prisms_total_field

if TYPE_CHECKING:
    import xarray

NAMES = {
    "test 1": "Test 1: one dyke",
    "test 2": "Test 2: six dykes",
    "test 3": "Test 3: irregular bodies",
    "foz": "Foz do Amazonas",
    "jequitinhonha": "Jequitinhonha",
    "barreirinhas": "Barreirinhas, EMAG2",
    "rio": "Rio de Janeiro, up and down",
}
_CLEARANCE, _SLOPE, _DEEPEST = 500.0, np.tan(np.radians(5)), 4 * KM


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Flight(Result):
    """An `anomaly` in nT flown at `height`, and a `surface` to continue it to, in metres.

    Where they are known: the `true` field on that surface, the two ends of a `lineament`, and
    the `crs` of the coordinates.
    """

    name: str
    label: str
    anomaly: DataArray
    height: float
    surface: DataArray
    noise: float
    true: "DataArray | None" = None
    lineament: Array | None = None
    crs: str | None = None

    def error(self, field: DataArray) -> float:
        """The RMS difference from the true field, nT."""
        if self.true is None:
            raise InputError(f"The true field is not known for {self.name}.")
        return float(np.sqrt(((field - self.true) ** 2).mean()))

    def to_dataset(self) -> "xarray.Dataset":
        import xarray

        grids = {"anomaly": self.anomaly, "surface": self.surface} | (
            {} if self.true is None else {"true": self.true}
        )
        return xarray.Dataset(grids, attrs={"name": self.name, "label": self.label}).copy(deep=True)

    def _summary(self) -> dict[str, str]:
        nodes = " × ".join(map(str, self.anomaly.shape))
        return {
            "Survey": f"{self.name} ({self.label})",
            "Nodes": nodes,
            "Height": f"{self.height:g} m",
        }


def flight(name: str, noise: float = 1.0, seed: int = 0) -> Flight:
    """One of "test 1" to "test 3", "foz", "jequitinhonha", "barreirinhas" and "rio".

    The last two are downloads; without them, each is a labelled stand-in. "rio" has been
    continued 600 m up, so that its true field is known. `noise` in nT is added to all but EMAG2.
    """
    _checks.one_of(name, "name", tuple(NAMES))
    return with_noise(_clean(name), noise, seed)


def with_noise(clean: Flight, noise: float, seed: int = 0) -> Flight:
    noise = _checks.not_negative(noise, "noise")
    added = _checks.generator(seed).normal(0, noise * (clean.true is not None), clean.anomaly.shape)
    return replace(
        clean, anomaly=clean.anomaly.copy(data=clean.anomaly.values + added), noise=noise
    )


@cache
def _clean(name: str) -> Flight:
    if name.startswith("test"):
        return synthetic(name, KM)
    try:
        return {"barreirinhas": _barreirinhas, "rio": _rio}.get(name, lambda: _stand_in(name))()
    except DataUnavailable:
        return (
            replace(_clean("test 3"), name=NAMES[name], label="stand-in")
            if name == "rio"
            else _stand_in(name)
        )


def synthetic(name: str, spacing: float) -> Flight:
    """Wedges of 80 prisms under a basement that drops at 5° east of a hinge, flown 500 m up."""
    size, hinge = (40 * KM, 8 * KM) if name == "test 1" else (70 * KM, 18 * KM)
    # Northing in km at the middle, strike, and the wavelength in km of a meander.
    bodies = {
        "test 1": [(20, 90, 0)],
        "test 2": [(y, 60, 0) for y in (5, 17, 29, 41, 53, 65)],
        "test 3": [(9, 90, 19), (31, 53, 27), (46, 67, 16), (62, 80, 23)],
    }[name]

    def basement(x: Array) -> Array:
        return -np.clip((x - hinge) * _SLOPE, 0, _DEEPEST)

    x, wedges = np.linspace(-2 * KM, size + 2 * KM, 81), []
    middle = (x[1:] + x[:-1]) / 2
    for northing, strike, wave in bodies:
        sway = np.sin(2 * np.pi * middle / (KM * wave)) if wave else 0 * middle
        y, half = (
            KM * (northing + 1.2 * sway) + (middle - size / 2) / np.tan(np.radians(strike)),
            KM * (1 + 0.4 * np.roll(sway, 7)),
        )
        wedges.append(np.c_[x[:-1], x[1:], y - half, y + half, 0 * y - 8 * KM, basement(middle)])
    axis = np.arange(0, size + 1, spacing, dtype=np.float64)
    east, north = np.meshgrid(axis, axis)
    surface = basement(east) + _CLEARANCE
    flown, true = (
        magnetic.forward((east, north, z), np.vstack(wedges), 1.0) for z in (_CLEARANCE, surface)
    )
    northing, strike, _ = bodies[len(bodies) // 2]
    ends = np.array([0.1, 0.9]) * size
    line = np.c_[ends, KM * northing + (ends - size / 2) / np.tan(np.radians(strike))]
    return _made(
        axis,
        axis,
        flown,
        surface,
        true,
        name=NAMES[name],
        label="synthetic",
        height=_CLEARANCE,
        lineament=line,
    )


def _made(east: Any, north: Any, flown: Array, surface: Array, true: Array, **more: Any) -> Flight:
    return Flight(
        anomaly=new_grid(east, north, flown, "anomaly", "nT"),
        surface=new_grid(east, north, surface, "height", "m"),
        true=new_grid(east, north, true, "anomaly", "nT"),
        noise=0.0,
        **more,
    )


# The UTM zone, the south-west node in km, rows and columns 4 km apart, and each lineament's
# start in km from that node, its strike and its length.
_STAND_INS = {
    "foz": (
        32622,
        (420, 20),
        (188, 143),
        [
            (40, 300, 70, 520),
            (20, 400, 72, 450),
            (230, 560, 68, 200),
            (150, 630, 71, 250),
            (390, 290, 105, 170),
        ],
    ),
    "jequitinhonha": (32724, (440, 8130), (76, 51), [(10, 30, 40, 200), (5, 130, 40, 190)]),
    "barreirinhas": (32723, (520, 9560), (90, 130), [(40, 30, 50, 330), (190, 10, 55, 330)]),
}


def _stand_in(name: str) -> Flight:
    """Lineaments, and patches of small bodies, 2 km under the real sea floor."""
    code, corner, shape, lineaments = _STAND_INS[name]
    east, north = (
        KM * (start + 4 * np.arange(n)) for start, n in zip(corner, shape[::-1], strict=True)
    )
    nodes, projection, random = np.meshgrid(east, north), Projection(code), np.random.default_rng(0)
    places, strengths = [], []
    for x, y, strike, length in lineaments:
        along = np.arange(0, length, 3.0)
        places.append(
            [x, y] + along[:, None] * [np.sin(np.radians(strike)), np.cos(np.radians(strike))]
        )
        strengths.append(np.full(along.size, 1.2))
    for middle in random.uniform(0.25, 0.75, (2, 2)) * 4 * np.array(shape[::-1]):
        places.append(random.normal(middle, 16, (25, 2)))
        strengths.append(random.normal(0, 1, 25))
    x, y = (KM * (np.vstack(places) + corner)).T
    top = np.minimum(relief_at(*projection.to_degrees(x, y)), 0) - 2 * KM
    prisms = np.c_[x - 2500, x + 2500, y - 2500, y + 2500, top - 5 * KM, top]
    floor = relief_at(*projection.to_degrees(nodes[0], nodes[1]))
    surface, down = np.where(floor < 0, floor, 100.0), np.array([0, 0, -1.0])
    flown, true = np.zeros((2, *shape))
    for prism, strength in zip(prisms, np.concatenate(strengths), strict=True):
        # Further off, a prism's field is far under the noise.
        near = np.ix_(np.abs(north - prism[2]) < 50 * KM, np.abs(east - prism[0]) < 50 * KM)
        for field, height in ((flown, 100 + 0 * surface[near]), (true, surface[near])):
            points = np.column_stack([x.ravel() for x in (nodes[0][near], nodes[1][near], height)])
            field[near] += prisms_total_field(
                points, prism[None], strength * down[None], down
            ).reshape(height.shape)
    return _made(
        east,
        north,
        flown,
        surface,
        true,
        name=NAMES[name],
        label="stand-in",
        height=100.0,
        crs=projection.name,
    )


def _gridded(data: "xarray.Dataset", spacing: float) -> tuple[DataArray, str]:
    east, north, crs = basin.project(data.longitude.values, data.latitude.values)
    return basin.grid_stations(east, north, data.anomaly.values, spacing, unit="nT"), crs


def _barreirinhas() -> Flight:
    anomaly, crs = _gridded(datasets.barreirinhas(), 5500)
    floor = relief_at(*Projection(crs).to_degrees(*np.meshgrid(anomaly.easting, anomaly.northing)))
    surface = new_grid(
        anomaly.easting.values, anomaly.northing.values, np.minimum(floor, 0), "height", "m"
    )
    return Flight(
        name=NAMES["barreirinhas"],
        label="model",
        anomaly=anomaly,
        height=4 * KM,
        surface=surface,
        noise=0.0,
        crs=crs,
    )


def _rio() -> Flight:
    """Its altitudes are probably clearances, so the survey is taken as level."""
    data = datasets.rio_de_janeiro()
    grid = _gridded(
        data.where((data.longitude > -42.75) & (data.latitude > -22.45), drop=True), 500
    )[0]
    grid = (
        grid.interpolate_na("easting")
        .interpolate_na("northing")
        .fillna(float(grid.mean()))[4:-4, 4:-4]
    )
    # Up by Fourier, which is not how it comes down; then the edges, which that spoils, are cut.
    true, flown = (each[6:-6, 6:-6] for each in (grid, magnetic.fourier(grid, -600)))
    east, north = true.easting.values, true.northing.values
    return _made(
        east,
        north,
        flown.values,
        0 * true.values,
        true.values,
        name=NAMES["rio"],
        label="measured",
        height=600.0,
    )
