"""Fitted point masses, and their field anywhere above them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.spatial import KDTree

from .. import _checks
from .._errors import InputError
from .._result import Result, freeze, length_text
from .._types import MGAL, Array, G, Indices
from ..kernels import point_mass
from ._layer import System, field_of
from ._places import Coordinates, Places, Values, check_places

if TYPE_CHECKING:
    import xarray

_EARTH_RADIUS = 6.371e6


@dataclass(frozen=True, eq=False, repr=False)
class Layer:
    """A mass in kg under each of `stations`, at `height` in metres above the ellipsoid.

    `largest_misfit` is over all stations, in mGal, with this layer and those before it.
    """

    depth: float
    stations: Indices
    height: Array
    masses: Array
    largest_misfit: float

    def __post_init__(self) -> None:
        freeze(self)

    def __repr__(self) -> str:
        return f"Layer({self.masses.size} masses, {length_text(self.depth)} deep)"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class PointMasses(Result):
    """Masses whose attraction fits a residual field. Stations are in the order given.

    Attributes
    ----------
    longitude, latitude, height, residual : the data, in degrees, metres and mGal.
    predicted : the masses' attraction at each station, mGal.
    trust : each station's weight: 1 in full use, less if it disagrees, 0 if left out.
    suspects : indices of the stations that the fit refuses to follow, the worst first.
    layers : each has `depth`, `stations`, `height`, `masses` and `largest_misfit`.
    depth, damping : of the first layer, with automatic values filled in.
    converged : whether the solver settled; for a published scheme, whether it met `tolerance`.
    settings : the other arguments.
    """

    longitude: Array
    latitude: Array
    height: Array
    residual: Array
    predicted: Array
    trust: Array
    suspects: Indices
    layers: tuple[Layer, ...]
    depth: float
    damping: float
    converged: bool
    settings: Mapping[str, Any]

    @property
    def misfit(self) -> Array:
        """`residual` less `predicted`, mGal."""
        return self.residual - self.predicted

    @property
    def rms(self) -> float:
        """At the fitted stations, mGal. It says nothing of the error between them: see `score`."""
        return float(np.sqrt(np.nanmean(self.misfit**2)))

    def predict(self, coordinates: Coordinates, *, layers: int | None = None) -> Values:
        """Σ G mⱼ û · (r - rⱼ) / |r - rⱼ|³ in mGal, of all `layers` or of the first few."""
        places = check_places(coordinates)
        count = None if layers is None else _checks.count(layers, "layers", 1, len(self.layers))
        return places.shaped(self._sum(point_mass.ATTRACTION, places, count), "refinement")

    def geoid(self, coordinates: Coordinates) -> Values:
        """What the masses add to the geoid, T / γ in metres (Bruns 1878), with T at `height`.

        Gravity over a small area says little about wavelengths longer than that area, so
        trust this for its detail and not for its level.
        """
        places = check_places(coordinates, needs_height=False)
        return places.shaped(self._geoid(places), "geoid_refinement", "m")

    def _geoid(self, places: Places) -> Array:
        return self._sum(point_mass.POTENTIAL, places) / places.normal_gravity

    @cached_property
    def _systems(self) -> list[tuple[System, KDTree]]:
        stations, found = Places(self.longitude, self.latitude, self.height), []
        for layer in self.layers:
            above = stations[layer.stations]
            found.append(
                (System(above.points, above.height - layer.height), KDTree(above.points[:, 3:]))
            )
        return found

    def _sum(self, kind: int, places: Places, count: int | None = None) -> Array:
        known, total = places[places.known], np.where(places.known, 0.0, np.nan)
        for layer, (system, tree) in zip(self.layers[:count], self._systems, strict=False):
            _check_above(known, layer, system, tree)
            total[places.known] += field_of(
                kind, known.points, system.sources, G * MGAL * layer.masses
            )
        return total

    def to_dataset(self) -> "xarray.Dataset":
        import xarray

        mgal, metres = {"units": "mGal"}, {"units": "m"}
        under = np.concatenate([layer.stations for layer in self.layers])
        numbers = [np.full(layer.masses.size, n) for n, layer in enumerate(self.layers, 1)]
        return xarray.Dataset(
            {
                **{
                    n: ("station", getattr(self, n), mgal)
                    for n in ("residual", "predicted", "misfit")
                },
                "trust": ("station", self.trust),
                "suspect": (
                    "station",
                    np.isin(np.arange(self.trust.size), self.suspects).astype(int),
                ),
                "mass": (
                    "source",
                    np.concatenate([k.masses for k in self.layers]),
                    {"units": "kg"},
                ),
                "layer": ("source", np.concatenate(numbers)),
            },
            {
                "longitude": ("station", self.longitude),
                "latitude": ("station", self.latitude),
                "height": ("station", self.height, metres),
                "source_longitude": ("source", self.longitude[under]),
                "source_latitude": ("source", self.latitude[under]),
                "source_height": (
                    "source",
                    np.concatenate([k.height for k in self.layers]),
                    metres,
                ),
            },
            {
                "scheme": self.settings["scheme"],
                "depth_m": self.depth,
                "damping": self.damping,
                "converged": int(self.converged),
            },
        ).copy(deep=True)

    def _summary(self) -> dict[str, str]:
        sizes = ", ".join(f"{layer.masses.size:,}" for layer in self.layers)
        return {
            "Scheme": self.settings["scheme"],
            "Masses": sizes,
            "Depth": f"{length_text(self.depth)} below the {self.settings['below']}",
            "Damping": f"{self.damping:.2g}",
            "Misfit": f"{self.rms:.3g} mGal RMS, at most {self.layers[-1].largest_misfit:.3g}",
            "Suspect stations": str(self.suspects.size),
            "Converged": "yes" if self.converged else "no",
        }


def _check_above(places: Places, layer: Layer, system: System, tree: KDTree) -> None:
    """Under mountains a layer can lie above the sea, so a distant point may be lower than it."""
    low = np.flatnonzero(places.height <= layer.height.max())
    if low.size == 0:
        return
    angle, nearest = tree.query(places.points[low, 3:])
    close = _EARTH_RADIUS * angle < 3 * system.drop[nearest]
    limit = np.where(close, layer.height[nearest], layer.height.min())
    if (under := places.height[low] <= limit).any():
        index = low[under.argmax()]
        raise InputError(
            f"The point at longitude {places.longitude[index]:g}, latitude "
            f"{places.latitude[index]:g} and height {places.height[index]:g} m is at or below the "
            f"layer of masses, at {limit[under][0]:.0f} m there. The fit holds only above it."
        )
