"""Aeromagnetic surveys: the study's three tests rebuilt, stand-ins for its sites, and real data."""

import os
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ... import basin, datasets, magnetic
from ...core import (
    KM,
    Array,
    DataArray,
    Grid,
    InputError,
    Projection,
    Result,
    check_grid,
    checks,
    new_grid,
    xarray,
)
from ...datasets import DataUnavailable, cache_folder
from ...geodesy import relief_at
from ...physics import prisms_total_field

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
_FILES = {"barreirinhas": "barreirinhas_emag2.txt", "rio": "rio_1978_aeromagnetic.csv.xz"}
_failed_downloads: set[str] = set()


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Flight(Result):
    """An aeromagnetic survey and a surface to continue it to, as `flight` returns them.

    Attributes
    ----------
    name, label : str
        What figures call the survey, and what its data are, such as "synthetic" or "stand-in".
    anomaly : xarray.DataArray
        The total-field anomaly, in nT.
    height : float
        The height at which it was flown, in metres.
    surface : xarray.DataArray
        The heights to continue it to, in metres.
    noise : float
        One standard deviation of the data's error, in nT.
    true : xarray.DataArray or None
        The true field on that surface in nT, where it is known.
    lineament : numpy.ndarray or None
        The two ends of a lineament, each (easting, northing) in metres.
    crs : str or None
        The coordinate reference system, where it is known.
    lineaments : numpy.ndarray or None
        For each body that stops at the edge of the continental crust, a point of it inland and its
        true end, each (easting, northing) in metres.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> data = gw.experiments.continuation.flight("test 1")
    >>> down = gw.magnetic.continue_to(data.anomaly, data.height, data.surface, noise=data.noise)
    >>> data.error(down.field) < data.error(data.anomaly)
    True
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
    lineaments: Array | None = None

    def error(self, field: DataArray) -> float:
        """Measure a continued field against the true one.

        Parameters
        ----------
        field : xarray.DataArray
            A map of the anomaly on the survey's nodes, in nT.

        Returns
        -------
        float
            The RMS difference, in nT.
        """
        if self.true is None:
            raise InputError(f"The true field is not known for {self.name}.")
        return float(np.sqrt(((field - self.true) ** 2).mean()))

    def ends(self, field: DataArray) -> Array:
        """Pick each lineament's seaward end on a map.

        It is the last place along the line where the crest has half of its height over land. Over a
        body's end, a field measured close above has fallen by half.

        Parameters
        ----------
        field : xarray.DataArray
            A map of the anomaly on the survey's nodes, in nT.

        Returns
        -------
        numpy.ndarray
            Rows of (easting, northing), in metres.
        """
        if self.lineaments is None:
            raise InputError(f"No lineament is known to end in {self.name}.")
        grid, surface = check_grid(field, "field"), check_grid(self.surface, "surface")
        return np.array([_end_of(line, grid, surface) for line in self.lineaments])

    def end_error(self, field: DataArray) -> float:
        """Measure the `ends` that are picked on a map against the true ones.

        Parameters
        ----------
        field : xarray.DataArray
            A map of the anomaly on the survey's nodes, in nT.

        Returns
        -------
        float
            The mean distance between them, in metres.
        """
        picked = self.ends(field)
        assert self.lineaments is not None
        return mean_miss(picked, self.lineaments)

    def to_dataset(self) -> "xarray.Dataset":
        """Give the anomaly, the surface and any true field as an `xarray.Dataset`."""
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


def crest(line: Array, grid: Grid) -> tuple[Array, Array]:
    """Distances along a line and on to the map's edge, and the greatest value within two cells
    either side of it, so that a body may wander."""
    heading = np.diff(line, axis=0)[0] / np.linalg.norm(np.diff(line, axis=0))
    onward = line[0] + np.outer([0, 1.5 * grid.extent], heading)
    aside = np.outer(np.linspace(-2, 2, 17) * max(grid.spacing), heading[::-1] * [1, -1])
    distance, middle = grid.along(onward, 600)
    distance = distance[np.isfinite(middle)]
    return distance, np.fmax.reduce(grid.at(line[0] + np.outer(distance, heading) + aside[:, None]))


def mean_miss(picked: Array, lineaments: Array) -> float:
    """The mean distance in metres from the picked ends to the true ones."""
    return float(np.hypot(*(picked - lineaments[:, 1]).T).mean())


def _end_of(line: Array, grid: Grid, surface: Grid) -> Array:
    distance, values = crest(line, grid)
    heights = crest(line, surface)[1]
    ashore = heights >= heights[0] - 1e-6
    reach = distance[values >= np.median(values[ashore]) / 2].max(initial=0)
    return line[0] + reach * (line[1] - line[0]) / np.linalg.norm(line[1] - line[0])


def flight(name: str, noise: float = 1.0, seed: int = 0) -> Flight:
    """Give one of the lesson's aeromagnetic surveys, with the surface to continue it to.

    Parameters
    ----------
    name : {"test 1", "test 2", "test 3", "foz", "jequitinhonha", "barreirinhas", "rio"}
        The last two are downloads; without them, each is a labelled stand-in. "rio" has been
        continued 600 m up, so that its true field is known.
    noise : float, default 1
        The standard deviation of the noise in nT, which is added to all but EMAG2.
    seed : int, default 0
        Which draw of noise to add.

    Returns
    -------
    Flight
        The anomaly in nT, with its height and the surface in metres.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> data = gw.experiments.continuation.flight("test 1")
    >>> data.label, data.anomaly.dims
    ('synthetic', ('northing', 'easting'))
    """
    checks.one_of(name, "name", tuple(NAMES))
    return with_noise(_clean(name), noise, seed)


def with_noise(clean: Flight, noise: float, seed: int = 0) -> Flight:
    noise = checks.not_negative(noise, "noise")
    added = checks.generator(seed).normal(0, noise * (clean.true is not None), clean.anomaly.shape)
    return replace(
        clean, anomaly=clean.anomaly.copy(data=clean.anomaly.values + added), noise=noise
    )


def _clean(name: str) -> Flight:
    """The real survey as soon as its file is at hand. A failed download is not tried again,
    as each move of a slider would wait for it."""
    if name in _FILES and (
        name not in _failed_downloads
        or os.environ.get("GRAVWIDGETS_DATA")
        or (cache_folder() / _FILES[name]).is_file()
    ):
        try:
            return _barreirinhas() if name == "barreirinhas" else _rio()
        except DataUnavailable:
            if not os.environ.get("GRAVWIDGETS_DATA"):
                _failed_downloads.add(name)
    if name == "rio":
        return replace(synthetic("test 3", KM), name=NAMES[name], label="stand-in")
    return synthetic(name, KM) if name.startswith("test") else _stand_in(name)


# The easting and northing in km of each body's seaward end, its strike, and the wavelength in km
# of a meander. The ends are about 30 km past the hinge, on a curved edge of the crust.
_BODIES: dict[str, list[tuple[float, float, float, float]]] = {
    "test 1": [(34, 20, 90, 0)],
    "test 2": [(x, 21 + 8.5 * k, 60, 0) for k, x in enumerate((46, 49, 51, 50, 47, 45))],
    "test 3": [(46, 27, 53, 27), (51, 40, 67, 16), (49, 51, 80, 23), (45, 63, 90, 19)],
}


@cache
def synthetic(name: str, spacing: float) -> Flight:
    """Wedges of 80 prisms under a basement that drops at 5° east of a hinge, flown 500 m up."""
    size, hinge = (40 * KM, 6 * KM) if name == "test 1" else (70 * KM, 18 * KM)

    def basement(x: Array) -> Array:
        return -np.clip((x - hinge) * _SLOPE, 0, _DEEPEST)

    wedges, lines = [], []
    for *end_km, strike, wave in _BODIES[name]:
        end, rise = KM * np.array(end_km, dtype=float), 1 / np.tan(np.radians(strike))
        x = np.linspace(-5 * KM, end[0], 81)
        middle = (x[1:] + x[:-1]) / 2
        sway = np.sin(2 * np.pi * (middle - end[0]) / (KM * wave)) if wave else 0 * middle
        y = end[1] + rise * (middle - end[0]) + 1.2 * KM * sway
        half = KM * (1 + 0.4 * np.roll(sway, 7))
        wedges.append(np.c_[x[:-1], x[1:], y - half, y + half, 0 * y - 8 * KM, basement(middle)])
        # It is followed from where it has come 1 km into the map.
        run = min(end[0] - KM, (end[1] - KM) / rise)
        lines.append([end - run * np.array([1, rise]), end])
    axis = np.arange(0, size + 1, spacing, dtype=np.float64)
    east, north = np.meshgrid(axis, axis)
    surface = basement(east) + _CLEARANCE
    flown, true = (
        magnetic.forward((east, north, z), np.vstack(wedges), 1.0) for z in (_CLEARANCE, surface)
    )
    start, end = lines[len(lines) // 2]
    return _made(
        axis,
        axis,
        flown,
        surface,
        true,
        name=NAMES[name],
        label="synthetic",
        height=_CLEARANCE,
        lineament=np.array([start, start + 0.9 * (end - start)]),
        lineaments=np.array(lines),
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
        (420, 6),
        (143, 188),
        [
            (90, 190, 70, 560),
            (60, 290, 72, 520),
            (250, 430, 68, 250),
            (220, 490, 71, 200),
            (400, 200, 105, 330),
        ],
    ),
    "jequitinhonha": (32724, (440, 8130), (76, 51), [(10, 30, 40, 200), (5, 130, 40, 190)]),
    "barreirinhas": (32723, (520, 9560), (90, 130), [(40, 30, 50, 330), (190, 10, 55, 330)]),
}


@cache
def _stand_in(name: str) -> Flight:
    """Lineaments, and patches of small bodies, 2 km under the real sea floor."""
    code, corner, shape, lineaments = _STAND_INS[name]
    east, north = (
        KM * (start + 4 * np.arange(n)) for start, n in zip(corner, shape[::-1], strict=True)
    )
    nodes, projection, random = np.meshgrid(east, north), Projection(code), np.random.default_rng(0)
    places, strengths, lines = [], [], []
    for x, y, strike, length in lineaments:
        along = np.arange(0, length, 3.0)
        places.append(
            [x, y] + along[:, None] * [np.sin(np.radians(strike)), np.cos(np.radians(strike))]
        )
        lines.append(KM * (places[-1][[0, -1]] + corner))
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
        # The study reads all of Foz as continental, so only here do the ends mark an edge.
        lineaments=np.array(lines) if name == "jequitinhonha" else None,
    )


def _gridded(data: "xarray.Dataset", spacing: float) -> tuple[DataArray, str]:
    east, north, crs = basin.project(data.longitude.values, data.latitude.values)
    return basin.grid_stations(east, north, data.anomaly.values, spacing, unit="nT"), crs


@cache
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


@cache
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
