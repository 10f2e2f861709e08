"""Remove a global model, fit what is left, and restore the same model."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core import Array, Indices, Progress, Result, checks, length_text, shareable, warn, xarray
from ._checks import Coordinates, Places, Values, check_places
from ._global import GlobalModel, check_model
from ._invert import fit_point_masses
from ._quantities import check_gravity
from ._result import PointMasses


@dataclass(frozen=True, repr=False, eq=False)
class RefinedModel(Result):
    """A global model plus the point masses of each survey, as `refine` returns it.

    It holds at or above the ground.

    Attributes
    ----------
    model : GlobalModel
        The model that was removed, and is restored.
    fits : tuple of PointMasses
        The equivalent sources of each survey, in the order in which they were added.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> east, north = np.meshgrid(np.linspace(-49.3, -48.7, 7), np.linspace(-16.3, -15.7, 7))
    >>> at = east.ravel(), north.ravel(), 700
    >>> residual = 10 * np.exp(-((at[0] + 49) ** 2 + (at[1] + 16) ** 2) / 0.2**2)
    >>> model = gw.geodesy.egm2008(90)
    >>> gravity = model.gravity(at) + residual
    >>> refined = gw.geodesy.refine(at, gravity, model, depth=20_000, damping=1e-6)
    >>> parts = refined.parts((-49, -16, 700))
    >>> list(parts), round(parts["refinement"])
    (['global model', 'refinement', 'refined'], 10)
    """

    model: GlobalModel
    fits: tuple[PointMasses, ...]

    @property
    def converged(self) -> bool:
        """Whether the fit of every survey converged."""
        return all(fit.converged for fit in self.fits)

    @property
    def suspects(self) -> Indices:
        """The indices of stations that their fit refuses to follow, counted through the surveys."""
        firsts = np.cumsum([0, *(fit.residual.size for fit in self.fits)])
        return np.concatenate([f.suspects + n for f, n in zip(self.fits, firsts, strict=False)])

    def parts(
        self,
        coordinates: Coordinates,
        quantity: Literal["disturbance", "geoid"] = "disturbance",
        *,
        on_ground: bool = False,
    ) -> dict[str, Values]:
        """Compute the global model's share of a quantity, the masses' share, and their sum.

        Parameters
        ----------
        coordinates : tuple of array_like
            The (longitude, latitude, height), in degrees and in metres above the WGS84 ellipsoid.
        quantity : {"disturbance", "geoid"}
            What to compute.
        on_ground : bool
            True says that the heights are the ground's, and adds the terrain term of a fit that has
            one. Leave it False for points in the air, whose height is not a hill.

        Returns
        -------
        dict
            The "global model", the "refinement" and their sum, "refined". They are in mGal, or in
            metres for the geoid.
        """
        checks.one_of(quantity, "quantity", ("disturbance", "geoid"))
        places = check_places(coordinates, needs_height=quantity != "geoid")
        if quantity == "geoid":
            unit, added = "m", sum(fit._geoid(places) for fit in self.fits)
            base = self.model._geoid(places)
        else:
            unit, added = "mGal", self._added(places, on_ground)
            base = self.model._gravity(places) - places.normal_gravity
        found = {"global model": base, "refinement": added, "refined": base + added}
        return {name: places.shaped(np.asarray(x), quantity, unit) for name, x in found.items()}

    def gravity(self, coordinates: Coordinates, *, on_ground: bool = False) -> Values:
        """Compute the global model's gravity plus the refinement.

        Parameters
        ----------
        coordinates : tuple of array_like
            The (longitude, latitude, height), in degrees and in metres above the WGS84 ellipsoid.
        on_ground : bool
            True says that the heights are the ground's, and adds the terrain term of a fit that has
            one. Leave it False for points in the air, whose height is not a hill.

        Returns
        -------
        ndarray or xarray.DataArray
            Full gravity in mGal, in the shape of the coordinates.
        """
        places = check_places(coordinates)
        return places.shaped(self._gravity(places, on_ground), "gravity")

    def disturbance(self, coordinates: Coordinates, *, on_ground: bool = False) -> Values:
        """Compute the refined `gravity` less normal gravity.

        Parameters
        ----------
        coordinates : tuple of array_like
            The (longitude, latitude, height), in degrees and in metres above the WGS84 ellipsoid.
        on_ground : bool
            True says that the heights are the ground's, and adds the terrain term of a fit that has
            one. Leave it False for points in the air, whose height is not a hill.

        Returns
        -------
        ndarray or xarray.DataArray
            The disturbance in mGal, in the shape of the coordinates.
        """
        return self.parts(coordinates, on_ground=on_ground)["refined"]

    def geoid(self, coordinates: Coordinates) -> Values:
        """Compute the global model's geoid plus `PointMasses.geoid`.

        Parameters
        ----------
        coordinates : tuple of array_like
            The (longitude, latitude, height), in degrees and in metres above the WGS84 ellipsoid.
            Give the ground's height.

        Returns
        -------
        ndarray or xarray.DataArray
            The geoid in metres above the ellipsoid, in the shape of the coordinates.
        """
        return self.parts(coordinates, "geoid")["refined"]

    def add_survey(
        self, coordinates: Coordinates, gravity: ArrayLike, **options: Any
    ) -> "RefinedModel":
        """Make a new model, with masses for what this one misses at more stations.

        The old masses are not refitted, so where surveys overlap the new one has the last word.

        Parameters
        ----------
        coordinates : tuple of array_like
            The (longitude, latitude, height), in degrees and in metres above the WGS84 ellipsoid.
        gravity : array_like
            Full gravity at each point, in mGal. It is not an anomaly.
        **options
            These go to `fit_point_masses`. `terrain=True` also says that the new stations are on
            the ground, where the old terrain terms hold.

        Returns
        -------
        RefinedModel
            A model with one more entry in `fits`.
        """
        places = check_places(coordinates)
        observed = check_gravity(places, gravity)
        if "terrain" not in options and any(fit.terrain_density for fit in self.fits):
            warn(
                "This model has a terrain term, and the new stations are taken to be in the air. "
                "Pass terrain=True if they are on the ground, or terrain=False if not."
            )
        on_ground = checks.flag(options.get("terrain", False), "terrain")
        residual = observed - self._gravity(places, on_ground, _waiting(options.get("progress")))
        fit = fit_point_masses(places.coordinates, residual, **options)
        return replace(self, fits=(*self.fits, fit))

    def _added(self, places: Places, on_ground: bool) -> Array:
        nothing = np.zeros(places.height.size)
        return sum((fit._gravity(places, on_ground) for fit in self.fits), nothing)

    def _gravity(self, places: Places, on_ground: bool, progress: Progress | None = None) -> Array:
        return self._added(places, on_ground) + self.model._gravity(places, progress)

    def to_dataset(self) -> "xarray.Dataset":
        """Return the stations and the masses of every survey as one xarray Dataset."""
        parts = [fit.to_dataset() for fit in self.fits]
        stacked = [
            xarray.concat([part.drop_dims(other) for part in parts], dimension)
            for dimension, other in (("station", "source"), ("source", "station"))
        ]
        survey = np.repeat(np.arange(len(parts)) + 1, [fit.residual.size for fit in self.fits])
        whole = xarray.merge(stacked, combine_attrs="override").assign(survey=("station", survey))
        whole.attrs = {"model": repr(self.model), "converged": int(self.converged)}
        return whole

    def _summary(self) -> dict[str, str]:
        lines = {"Global model": repr(self.model)}
        for number, fit in enumerate(self.fits, 1):
            lines[f"Survey {number}"] = (
                f"{fit.residual.size:,} stations, masses {length_text(fit.depth)} deep, damping "
                f"{fit.damping:.2g}, misfit {fit.rms:.3g} mGal RMS, {fit.suspects.size} suspect"
            )
            if terrain := fit._terrain_text():
                lines[f"Terrain term {number}"] = terrain
        return lines | {"Converged": "yes" if self.converged else "no"}


def _waiting(progress: object) -> Progress | None:
    """Lets a caller cancel before the fit has begun."""
    return (lambda share: progress(0.0)) if callable(progress) else None


@shareable
def refine(
    coordinates: Coordinates, gravity: ArrayLike, model: GlobalModel | None = None, **options: Any
) -> RefinedModel:
    """Improve a global model with gravity measured at stations, by remove-compute-restore.

    It removes the model's gravity, fits equivalent sources to what is left, and restores the
    same model wherever the result is evaluated.

    Parameters
    ----------
    coordinates : tuple of array_like
        The (longitude, latitude, height), in degrees and in metres above the WGS84 ellipsoid.
        For heights above sea level, see `ellipsoidal_height`.
    gravity : array_like
        Full gravity at each point, in mGal. It is not an anomaly.
    model : GlobalModel, optional
        The model to improve. It is EGM2008 by default.
    **options
        These go to `fit_point_masses`, such as `depth` in metres and `damping`.

    Returns
    -------
    RefinedModel
        The model with its point masses, whose methods give gravity in mGal and the geoid in
        metres.

    Examples
    --------
    The stations hold a high of 10 mGal that the global model lacks.

    >>> import gravwidgets as gw
    >>> import numpy as np
    >>> east, north = np.meshgrid(np.linspace(-49.3, -48.7, 7), np.linspace(-16.3, -15.7, 7))
    >>> at = east.ravel(), north.ravel(), 700
    >>> residual = 10 * np.exp(-((at[0] + 49) ** 2 + (at[1] + 16) ** 2) / 0.2**2)
    >>> model = gw.geodesy.egm2008(90)
    >>> gravity = model.gravity(at) + residual
    >>> refined = gw.geodesy.refine(at, gravity, model, depth=20_000, damping=1e-6)
    >>> middle = -49, -16, 700
    >>> print(round(refined.gravity(middle) - model.gravity(middle)), "mGal")
    10 mGal
    """
    return RefinedModel(check_model(model), ()).add_survey(coordinates, gravity, **options)
