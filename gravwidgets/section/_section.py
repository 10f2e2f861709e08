"""Bodies together with the survey that they are to explain."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..core import LABELS, Array, FrozenMapping, InputError, Result, checks, length_text, xarray
from ..inversion import Well, check_wells
from ..profile import along_line
from ._body import Body, check_bodies, title_of
from ._channel import REGIONAL_TERMS, UNITS, Channel
from ._checks import (
    check_azimuth,
    check_contrasts,
    check_field,
    check_lengths,
    check_magnetisations,
    check_outside,
    check_readings,
    check_stations,
)
from ._forward import Field, direction, gravity_of, magnetisations, total_field_of
from ._pieces import Pieces


@dataclass(frozen=True, repr=False, eq=False)
class Section(Result):
    """Bodies under a line of stations, with the readings that they should explain.

    It computes gravity, and also the magnetic anomaly if it has a `field`. It draws and saves
    itself like any result, and `fit` improves it.

    Parameters
    ----------
    bodies : list of Body
        Where they overlap, the first counts.
    distance : array_like
        The stations along the profile, in metres.
    gravity : array_like, optional
        The observed gravity anomaly in mGal. NaN marks a station without a reading.
    magnetic : array_like, optional
        The observed total-field anomaly in nT, in the same way.
    field : (float, float, float), optional
        The main field in nT, then its inclination and its declination in degrees.
    azimuth : float, optional
        The direction in which distance grows, in degrees east of north. A `field` needs it.
    height : float or array_like, optional
        The height of the stations in metres, positive upwards. By default it is zero.
    magnetic_distance, magnetic_height : array_like, optional
        The same for the magnetic stations, if they differ, as on a flight. By default the
        sensor is at `height`.
    gravity_noise, magnetic_noise : float or array_like, optional
        One standard deviation in mGal and in nT. Without it, `fit` estimates one.
    surface : array_like, optional
        The ground, as rows of distance and height in metres. By default the stations at `height`
        stand on it.
    regional : {"constant", "linear", None}
        What is added to each anomaly to bring it nearest to its readings: a base level, a
        slope as well, or nothing.
    wells : list of Well
        Boreholes to draw, each with its depth below the ground.
    name : str
        What figures call the section.
    label : {"measured", "digitised", "model", "synthetic", "stand-in"}
        What the readings are.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> data = gw.datasets.steptoe()
    >>> fill = gw.section.Body([(500, 0), (11_000, 0), (7000, 2800), (4000, 2800)], -300)
    >>> section = gw.section.Section([fill], data.distance, data.gravity)
    >>> section.predicted["gravity"].shape, list(section.rms)
    ((31,), ['gravity'])
    >>> section.save("valley.nc")
    >>> gw.load("valley.nc").bodies == (fill,)
    True
    """

    bodies: tuple[Body, ...]
    distance: Array
    gravity: Array | None = None
    magnetic: Array | None = None
    _: KW_ONLY
    field: Field | None = None
    azimuth: float | None = None
    height: float | Array | None = None
    magnetic_distance: Array | None = None
    magnetic_height: float | Array | None = None
    gravity_noise: float | Array | None = None
    magnetic_noise: float | Array | None = None
    surface: Array | None = None
    regional: str | None = "constant"
    wells: tuple[Well, ...] = ()
    name: str = "Section"
    label: str = "measured"

    def __post_init__(self) -> None:
        checks.one_of(self.label, "label", LABELS)
        if self.regional is not None:
            checks.one_of(self.regional, "regional", ("constant", "linear"))
        checked: dict[str, Any] = {
            "bodies": check_bodies(self.bodies),
            "wells": _check_wells(self.wells),
            "surface": _check_surface(self.surface),
            "field": None if self.field is None else check_field(self.field),
            "azimuth": None if self.azimuth is None else check_azimuth(self.azimuth),
            "name": str(self.name),
        }
        for name in _NUMBERS:
            if (given := getattr(self, name)) is not None:
                values = checks.vector(given, name, gaps=not name.endswith("distance"))
                checked[name] = values if np.ndim(given) or name in _ROWS else float(values[0])
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        for kind in UNITS:
            if (readings := getattr(self, kind)) is not None and np.isnan(readings).all():
                object.__setattr__(self, kind, None)
        if (self.magnetic is not None or self.field) and None in (self.field, self.azimuth):
            raise InputError(
                "A magnetic anomaly needs field=(nT, inclination, declination) and the profile's "
                "azimuth. gw.section.main_field gives the field for a place and a date."
            )
        super().__post_init__()
        self._check_bodies_under_stations()

    def _check_bodies_under_stations(self) -> None:
        if magnetic := self._channels.get("magnetic"):
            check_outside(magnetic.x, magnetic.z, self._pieces, self.bodies)
            check_magnetisations(self.bodies)
        self._warn_of_slips()

    def _warn_of_slips(self) -> None:
        check_contrasts(self.bodies)
        channels = self._channels.values()
        x, z = (np.concatenate([getattr(each, axis) for each in channels]) for axis in "xz")
        check_lengths(x, z, self.bodies)
        check_readings(self.gravity, self.magnetic)

    @cached_property
    def _pieces(self) -> Pieces:
        return Pieces.of(self.bodies)

    @cached_property
    def _channels(self) -> dict[str, Channel]:
        x, z = check_stations(self.distance, 0 if self.height is None else self.height)
        if not x.size:
            raise InputError("distance holds no stations.")
        channels = {"gravity": self._channel("gravity", x, z)}
        if self.field:
            along = x if self.magnetic_distance is None else self.magnetic_distance
            if self.magnetic_height is not None:
                z = -checks.one_or_each(
                    self.magnetic_height, "magnetic_height", along.size, "station"
                )
            elif self.magnetic_distance is not None:
                z = along_line(x, z, along)
            channels["magnetic"] = self._channel("magnetic", *check_stations(along, -z))
        return channels

    def _channel(self, kind: str, x: Array, z: Array) -> Channel:
        observed, noise = getattr(self, kind), getattr(self, f"{kind}_noise")
        if observed is None:
            observed = np.full(x.size, np.nan)
        elif observed.size != x.size:
            raise InputError(f"{kind} has {observed.size} values for {x.size} stations.")
        elif np.isinf(observed).any():
            raise InputError(f"{kind} holds an infinite value. Mark a gap with NaN.")
        if noise is not None:
            noise = checks.one_or_each(noise, f"{kind}_noise", x.size, "station", gaps=True)
            if not ((noise > 0) & (noise < np.inf))[np.isfinite(observed)].all():
                raise InputError(f"{kind}_noise must be above zero, in {UNITS[kind]}.")
        return Channel(kind, x, z, observed, noise, REGIONAL_TERMS[self.regional])

    @cached_property
    def _measured(self) -> dict[str, Channel]:
        return {kind: channel for kind, channel in self._channels.items() if channel.read.any()}

    def _ground(self, x: Array) -> Array:
        """The depth of the ground, which is negative on a hill."""
        if self.surface is not None:
            return -np.interp(x, *self.surface.T)
        return along_line(self.distance, self._channels["gravity"].z, x)

    def _anomaly(self, channel: Channel, bodies: tuple[Body, ...], pieces: Pieces) -> Array:
        """Of these bodies alone, at a channel's stations."""
        if channel.kind == "gravity":
            contrasts = np.array([body.contrast for body in bodies])
            return gravity_of(channel.x, channel.z, pieces, contrasts)[0]
        assert self.field and self.azimuth is not None
        moments = magnetisations(bodies, self.field, self.azimuth)
        along = direction(self.field, self.azimuth)
        return total_field_of(channel.x, channel.z, pieces, moments, along)[0]

    @cached_property
    def anomaly(self) -> Mapping[str, Array]:
        """What the bodies alone give at the stations, by "gravity" (mGal) and "magnetic" (nT)."""
        found = self._channels.items()
        return FrozenMapping(
            {k: self._anomaly(each, self.bodies, self._pieces) for k, each in found}
        )

    @cached_property
    def predicted(self) -> Mapping[str, Array]:
        """The same with the `regional` field added, to compare with the readings."""
        return FrozenMapping(
            {
                kind: self.anomaly[kind] + channel.regional(channel.observed - self.anomaly[kind])
                for kind, channel in self._channels.items()
            }
        )

    @property
    def residual(self) -> Mapping[str, Array]:
        """Observed minus predicted, for each anomaly that has readings."""
        return {k: each.observed - self.predicted[k] for k, each in self._measured.items()}

    @property
    def rms(self) -> Mapping[str, float]:
        """The root mean square of each `residual`, in mGal and in nT."""
        return {kind: float(np.sqrt(np.nanmean(left**2))) for kind, left in self.residual.items()}

    @property
    def _survey(self) -> dict[str, Any]:
        """Every argument but the bodies."""
        return {f.name: getattr(self, f.name) for f in dataclasses.fields(Section)[1:]}

    def changed(self, **changes: Any) -> "Section":
        """Make a section that differs from this one in some of its arguments.

        Parameters
        ----------
        **changes
            The new arguments, as in `bodies=[...]` or `magnetic=None`.

        Returns
        -------
        Section
            A new one. This one stays as it is.
        """
        arguments = {"bodies": self.bodies, **self._survey}
        for name in changes.keys() - arguments.keys():
            raise InputError(f"A section has no {name!r}. It has {', '.join(arguments)}.")
        if changes.keys() != {"bodies"}:
            return Section(**arguments | changes)
        # The survey has been checked, and its regional field factorised. A drag comes this way.
        section = object.__new__(Section)
        vars(section).update(
            arguments, bodies=check_bodies(changes["bodies"]), _channels=self._channels
        )
        section._check_bodies_under_stations()
        return section

    def to_dataset(self) -> "xarray.Dataset":
        """Return the anomalies, the bodies and their vertices as an xarray Dataset."""
        metres, dataset = {"units": "m"}, xarray.Dataset(attrs={"name": self.name})
        for kind, channel in self._channels.items():
            own = "" if kind == "gravity" else "magnetic_"
            along, unit = f"{own}station", {"units": UNITS[kind]}
            dataset.coords[f"{own}distance"] = (along, channel.x, metres)
            dataset[f"predicted_{kind}"] = (along, self.predicted[kind], unit)
            if kind in self._measured:
                dataset[kind] = (along, channel.observed, unit)
                dataset[f"{kind}_residual"] = (along, self.residual[kind], unit)
            dataset[f"{own}height"] = (along, 0 - channel.z, metres)
        if self.field:
            dataset.attrs |= {
                "field_nt_inclination_declination": self.field,
                "azimuth": self.azimuth,
            }
        if bodies := self.bodies:
            numbers = dataset.coords["body"] = np.arange(len(bodies)) + 1
            rows = [
                (b.contrast, b.susceptibility, *(b.remanence or (0, 0, 0)), *strike)
                for b, strike in zip(bodies, self._pieces.strikes, strict=True)
            ]
            for (name, unit_name), values in zip(
                _PROPERTIES.items(), np.array(rows).T, strict=True
            ):
                dataset[name] = ("body", values, {"units": unit_name})
            x, z = np.vstack([body.vertices for body in bodies]).T
            dataset["outline_body"] = (
                "vertex",
                np.repeat(numbers, [len(b.vertices) for b in bodies]),
            )
            dataset["outline_distance"] = ("vertex", x, metres)
            dataset["outline_depth"] = ("vertex", z, metres | {"positive": "down"})
        return dataset.copy(deep=True)

    def _summary(self) -> dict[str, str]:
        lines = {"Section": self.name}
        for kind, rms in self.rms.items():
            count = self._channels[kind].read.sum()
            lines[f"{kind.capitalize()} misfit"] = f"{rms:.3g} {UNITS[kind]} RMS, {count} stations"
        for index, body in enumerate(self.bodies[:_MOST_LISTED]):
            top = f"{'-' * (body.top < 0)}{length_text(abs(body.top))}" if body.top else "0 m"
            parts = [f"top at {top}", f"{body.contrast:.0f} kg/m³"]
            parts += [f"{body.susceptibility:.3g} SI"] * bool(body.susceptibility)
            parts += [f"remanence {body.remanence[0]:.3g} A/m"] if body.remanence else []
            lines[title_of(self.bodies, index)] = ", ".join(parts)
        if more := self.bodies[_MOST_LISTED:]:
            lines["More bodies"] = str(len(more))
        return lines


_MOST_LISTED = 12
_ROWS = ("distance", "gravity", "magnetic", "magnetic_distance")
_NUMBERS = (*_ROWS, "height", "magnetic_height", "gravity_noise", "magnetic_noise")
_PROPERTIES = {"contrast": "kg/m3", "susceptibility": "SI", "remanence": "A/m"}
_PROPERTIES |= {"remanence_inclination": "degree", "remanence_declination": "degree"}
_PROPERTIES |= {"strike_start": "m", "strike_end": "m"}


def _check_wells(wells: Iterable[Well]) -> tuple[Well, ...]:
    listed = check_wells(wells)
    if any(isinstance(well.position, tuple) for well in listed):
        raise InputError("A well in a section has one position: its distance along the profile.")
    return listed


def _check_surface(surface: Any) -> Array | None:
    if surface is None:
        return None
    rows = checks.floats(surface, "surface")
    if rows.ndim == 0:
        rows = np.array([[0.0, rows]])
    elif isinstance(surface, tuple) and rows.ndim == 2 and len(rows) == 2 != rows.shape[1]:
        rows = rows.T
    if rows.ndim != 2 or rows.shape[1] != 2 or not rows.size or not np.isfinite(rows).all():
        raise InputError("surface must be one height, or rows of (distance, height), in metres.")
    return rows[np.argsort(rows[:, 0], kind="stable")]


def check_section(section: object) -> Section:
    if not isinstance(section, Section):
        raise InputError(
            f"Expected a gw.section.Section(bodies, distance, ...), not {type(section).__name__}."
        )
    return section
