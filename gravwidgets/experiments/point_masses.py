"""The study that refines a global gravity model with point masses."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _checks, geodesy
from .._types import KM, MGAL, G, Progress
from ..datasets import Stations
from ..geodesy import PointMasses
from ..geodesy._places import Places, check_places
from ..inversion.progress import reporter
from ._surveys import TEST_REGION, linear_bodies, survey
from ._table import Row, Table, bounded, listed, measured

if TYPE_CHECKING:
    import xarray

__all__ = [
    "compare",
    "linear_bodies",
    "published_settings",
    "sphere",
    "true_and_predicted",
]

# The first layer's depth in metres, and τ.
_SETUPS = {
    "test 1": (20_000, 1e-5),
    "test 2": (5000, 1e-5),
    "network": (5000, 1e-5),
    "goias": (8500, 1e-4),
}
_EXPERIMENTS = ("quantities", *_SETUPS)
_REBUILT = "Our rods and stations are rebuilt from a description."


def published_settings(name: str) -> dict[str, Any]:
    """The study's keywords of `fit_point_masses` for a survey, all but the `scheme`."""
    _checks.one_of(name, "name", tuple(_SETUPS))
    depth, tolerance = _SETUPS[name]
    return {"depth": depth, "damping": 1e-3, "below": "ellipsoid", "tolerance": tolerance}


def sphere() -> dict[str, "xarray.DataArray"]:
    """Maps in mGal, 15 km up, of a sphere 12 km in radius and 60 km deep, of 5000 kg/m³.

    They show that the disturbance, a difference of two lengths, is the downward part of the
    sphere's attraction, which is what makes a fit of point masses linear.
    """
    places = check_places(geodesy.grid((-52, -44, -14, -6), 0.1, 15 * KM))
    centre = Places(*np.array([[-48.0], [-10.0], [-60 * KM]])).points[0, :3]
    offset, up = centre - places.points[:, :3], places.points[:, 3:]
    mass = 5000 * 4 / 3 * np.pi * (12 * KM) ** 3
    pull = G * MGAL * mass * offset / np.linalg.norm(offset, axis=1, keepdims=True) ** 3
    east = np.cross([0, 0, 1], up)
    east /= np.linalg.norm(east, axis=1, keepdims=True)
    down, normal = -np.sum(pull * up, axis=1), places.normal_gravity
    gravity = np.linalg.norm(pull - normal[:, None] * up, axis=1)
    found = {
        "northward pull": (np.sum(pull * np.cross(up, east), axis=1), "attraction"),
        "eastward pull": (np.sum(pull * east, axis=1), "attraction"),
        "downward pull": (down, "attraction"),
        "normal gravity": (normal, "gravity"),
        "gravity": (gravity, "gravity"),
        "disturbance": (gravity - normal, "disturbance"),
        "disturbance less downward pull": (gravity - normal - down, "difference"),
    }
    return {name: places.shaped(*field) for name, field in found.items()}


def true_and_predicted(
    fit: PointMasses, height: float = 0.0, layers: int | None = None
) -> dict[str, "xarray.DataArray"]:
    """Maps in mGal of either test: the rods' "true" field, the "predicted" one and the "error".

    `height` is in metres above the ellipsoid, lifted to the ground where that is higher. The
    global model is in both fields, so it cancels and is left out.
    """
    nodes = geodesy.grid(TEST_REGION, 0.125, height, above_ground=True)
    true, predicted = linear_bodies(nodes), fit.predict(nodes, layers=layers)
    error = (true - predicted).rename("error").assign_attrs(units="mGal")
    return {"true": true, "predicted": predicted, "error": error}


def compare(case: str, progress: Progress | bool | None = None) -> Table:
    """Published figures beside ours: "quantities", "test 1", "test 2", "network" or "goias".

    Goiás takes about twenty seconds.
    """
    _checks.one_of(case, "case", _EXPERIMENTS)
    if case == "quantities":
        return _quantities()
    data, options = survey(case), published_settings(case)
    with reporter(progress, "Comparing") as report:

        def fit(scheme: str) -> PointMasses:
            start = 0.3 * (scheme == "reweighted")
            given: dict[str, Any] = {
                "scheme": scheme,
                "progress": lambda share: report(start + share * 0.3),
            }
            return geodesy.fit_point_masses(data.coordinates, data.residual, **options | given)

        rows = _ROWS[case](data, fit) + _depth_rows(case, data)
    if data.label == "stand-in":
        rows = [
            row._untestable("A stand-in; `gravwidgets fetch` gets the stations.") for row in rows
        ]
    return Table(f"{data.name} ({data.label})", tuple(rows))


def _quantities() -> Table:
    step = geodesy.normal_gravity((0, 45, 0)) - geodesy.normal_gravity((0, 45, 30))
    slip = "The slab of 30 m takes off 3.36 mGal; the study's figure is a slip."
    difference = float(abs(sphere()["disturbance less downward pull"]).max())
    sideways = "It is the sideways pull squared, over 2γ."
    rows = (
        measured("Disturbance less free-air anomaly, N = 30 m", 9.3, step, "mGal"),
        measured(
            "The same after Bouguer's slab", 7.98, step - geodesy.bouguer_slab(30), "mGal", slip
        ),
        measured("Sphere: disturbance less downward pull", 1.2e-4, difference, "mGal", sideways),
    )
    return Table("Anomaly, disturbance and the sphere", rows)


_Fit = Callable[[str], PointMasses]
_Figures = tuple[float, ...]


def _layer_rows(fit: PointMasses, sizes: _Figures, largest: _Figures, why: str) -> list[Row]:
    return [
        listed(
            "Multi-layer: masses in each layer", sizes, [k.masses.size for k in fit.layers], "", why
        ),
        listed(
            "Multi-layer: largest misfit after each",
            largest,
            [layer.largest_misfit for layer in fit.layers],
            "mGal",
            f"{why} Our misfit is over all stations, not only those refitted.",
        ),
    ]


def _effect_row(
    name: str, published: _Figures, fit: PointMasses, heights: _Figures, why: str
) -> Row:
    """The study's maps have a 0.3° grid, but its largest values stand over stations."""
    places = [(fit.longitude, fit.latitude, np.maximum(fit.height, KM * h)) for h in heights]
    where = ", ".join(f"{h} km" if h else "the ground" for h in heights)
    ours = [float(np.abs(fit.predict(at)).max()) for at in places]
    return listed(f"{name}: largest effect at {where}", published, ours, "mGal", why)


def _largest(fit: PointMasses, published: float, why: str) -> Row:
    largest = fit.layers[-1].largest_misfit
    return bounded("Reweighted: largest misfit", published, largest, "mGal", why)


def _test_1(data: Stations, fit: _Fit) -> list[Row]:
    exact = "One mass a station and no damping fit every value; what is left is rounding."
    layered = _layer_rows(fit("multi-layer"), (1156, 1137, 156), (0.06, 7e-5, 1e-5), _REBUILT)
    return [*layered, _largest(fit("reweighted"), 1e-13, exact)]


def _test_2(data: Stations, fit: _Fit) -> list[Row]:
    layered, misfits = fit("multi-layer"), (0.29, 0.17, 0.011, 6.1e-3, 5.1e-3, 1.56e-3, 8.3e-4)
    few = "The real network has close pairs of stations, which need more layers."
    return [
        *_layer_rows(layered, (322, 321, 109, 44, 25, 17, 14), misfits, few),
        _effect_row("Multi-layer", (35.99, 17.11, 7.85), layered, (0, 3, 7), _REBUILT),
        _effect_row("Reweighted", (35.99, 17.12, 7.85), fit("reweighted"), (0, 3, 7), _REBUILT),
    ]


def _network(data: Stations, fit: _Fit) -> list[Row]:
    exact, default = fit("reweighted"), geodesy.fit_point_masses(data.coordinates, data.residual)
    assert data.names
    blunders = "Our table has blunders, and this scheme puts them on the map."
    twin = "A blunder shares its place with a good station, and no mass fits both."
    return [
        measured("Stations", 322, data.gravity.size, "", "No public copy of the rest was found."),
        _largest(exact, 1.4e-6, twin),
        _effect_row("Reweighted", (35.63, 1.17), exact, (0, 40), blunders),
        Row(
            "Suspects of our default",
            "not tried",
            ", ".join(data.names[i] for i in default.suspects),
            "",
            "16197, 16492 and 13776 are known to be wrong.",
        ),
    ]


def _goias(data: Stations, fit: _Fit) -> list[Row]:
    layered, exact = fit("multi-layer"), fit("reweighted")
    west, east, south, north = (f(x) for x in data.coordinates[:2] for f in (np.min, np.max))

    def mapped(name: str, published: _Figures, masses: PointMasses, why: str) -> list[Row]:
        rows = []
        for height, said in zip((0, 40), published, strict=True):
            nodes = geodesy.grid((west, east, south, north), 0.3, KM * height, above_ground=True)
            where = f"{name}: largest effect on a 0.3° grid, " + (
                "40 km up" if height else "ground"
            )
            rows.append(measured(where, said, float(abs(masses.predict(nodes)).max()), "mGal", why))
        return rows

    def above(name: str, published: int, masses: PointMasses, why: str) -> Row:
        count = int(np.count_nonzero(np.abs(masses.misfit) > _SETUPS["goias"][1]))
        return bounded(f"{name}: stations left above τ", published, count, "", why)

    rounding = "With no damping, rounding decides these; close stations make the matrix singular."
    dropped = "Later layers disturb stations that were dropped; we count those too."
    nodes = "It depends on where the nodes fall, and on which stations there are."
    return [
        *_layer_rows(
            layered,
            (5649, 5648, 5429, 1485, 128, 48, 23),
            (48.47, 28.23, 3.57, 3.35, 3.34, 3.31, 3.21),
            f"We have {data.gravity.size:,} stations.",
        ),
        above("Multi-layer", 20, layered, dropped),
        *mapped("Multi-layer", (35.21, 5.66), layered, nodes),
        _largest(exact, 0.11, rounding),
        above("Reweighted", 16, exact, rounding),
        *mapped(
            "Reweighted", (48.39, 5.72), exact, "Between stations the exact fit swings wildly."
        ),
    ]


_ROWS = {"test 1": _test_1, "test 2": _test_2, "network": _network, "goias": _goias}


def _depth_rows(case: str, data: Stations) -> list[Row]:
    by_quality, by_area = {"test 1": (30, 20), "goias": (8.5, 6)}.get(case, (6, 5))
    depths = KM * np.array([10, 20, 30, 40] if case == "test 1" else [1, 3, 5, 6, 8.5, 12])
    best = geodesy.depth_criteria(data.coordinates, depths, below="ellipsoid").best_quality
    ends = f"Of depths from {depths[0] / KM:g} to {depths[-1] / KM:g} km."
    why = (
        " Q only rises as the layer does."
        if best == depths[0]
        else " Uneven ground makes this peak: low stations dominate a shallow layer."
    )
    same = "The study judges it by eye. By its own equation, the area is in proportion to Q."
    return [
        measured("Depth with the greatest Q", by_quality, best / KM, "km", ends + why),
        measured("Depth with the greatest area of eigenvalues", by_area, best / KM, "km", same),
    ]
