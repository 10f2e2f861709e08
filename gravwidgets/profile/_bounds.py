"""Turn wells and limits on depth into a least and a greatest depth for each prism."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._errors import InputError, warn
from .._types import KM, Array
from ..density import _Law
from ..inversion.wells import Well
from ._geometry import prism_under


def check_wells(wells: Iterable[Well] | Well | None) -> tuple[Well, ...]:
    if wells is None:
        return ()
    listed = tuple(wells) if isinstance(wells, Iterable) else (wells,)
    if not all(isinstance(well, Well) for well in listed):
        raise InputError("wells must be a list of gw.Well(position, depth), in metres.")
    return listed


def depth_bounds(
    edges: Array,
    law: _Law,
    wells: tuple[Well, ...],
    min_depth: ArrayLike | None,
    max_depth: ArrayLike | None,
) -> tuple[Array, Array]:
    """Both in metres. The greatest is infinite where nothing limits it."""
    lower, upper = check_limits(min_depth, max_depth, edges.size - 1)
    for well in wells:
        if np.ndim(well.position):
            raise InputError("On a profile a well's position is one distance, in metres.")
        if not edges[0] <= well.position <= edges[-1]:
            raise InputError(
                f"The well at {well.position:g} m is outside the profile, which runs from "
                f"{edges[0]:g} to {edges[-1]:g} m."
            )
        if edges[-1] > 2 * KM and 0 < well.position < edges[-1] / KM and 0 < well.depth < 15:
            warn(f"{well!r} looks like km. A well's position and depth are in metres.")
    prisms = prism_under(np.array([well.position for well in wells]), edges).tolist()
    honour_wells(lower, upper, law, zip(prisms, wells, strict=True))
    return lower, upper


def check_limits(
    min_depth: ArrayLike | None, max_depth: ArrayLike | None, prisms: int
) -> tuple[Array, Array]:
    lower = _limit(min_depth, "min_depth", prisms, 0.0)
    upper = _limit(max_depth, "max_depth", prisms, np.inf)
    if (lower > upper).any():
        index = int(np.argmax(lower > upper))
        raise InputError(
            f"The bounds contradict each other: prism {index} has min_depth {lower[index]:g} m "
            f"and max_depth {upper[index]:g} m."
        )
    return lower, upper


def honour_wells(lower: Array, upper: Array, law: _Law, wells: Iterable[tuple[int, Well]]) -> None:
    """Tighten the bounds in place, for each well in the prism of that index."""
    neighbours: dict[int, Well] = {}
    for index, well in wells:
        if well.depth > upper[index] or (well.depth < lower[index] and not well.at_least):
            rival = (
                f"{neighbours[index]!r}, in the same prism. Use more prisms, or drop one well"
                if index in neighbours
                else f"the bounds there, {lower[index]:g} to {upper[index]:g} m"
            )
            raise InputError(f"{well!r} contradicts {rival}.")
        neighbours[index] = well
        lower[index] = max(lower[index], well.depth)
        if not well.at_least:
            upper[index] = well.depth
    if lower.max() > law._deepest:
        raise InputError(
            f"A well or min_depth asks for {lower.max():g} m, but the density law changes sign "
            f"or fades away at {law._deepest:.0f} m."
        )


def _limit(values: ArrayLike | None, name: str, prisms: int, absent: float) -> Array:
    """NaN, or infinity for a greatest depth, leaves that prism free."""
    if values is None:
        return np.full(prisms, absent)
    limit = _checks.one_or_each(values, name, prisms, "prism", gaps=True)
    limit[np.isnan(limit)] = absent
    if (limit < 0).any() or (np.isinf(limit) & (limit != absent)).any():
        raise InputError(f"{name} must be finite depths in metres, positive downwards.")
    return limit
