"""The study's experiments, and its published figures beside ours."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ... import geodesy
from ...core import KM, MGAL, Array, G, Progress, checks, length_text, reporter, shareable, xarray
from ...datasets import Stations
from ...geodesy import Places, PointMasses, check_places
from .._comparison import Row, Table, bounded, listed, measured, near
from ._surveys import TEST_REGION, linear_bodies, survey

# The first layer's depth in metres, and τ.
_SETUPS = {
    "test 1": (20_000, 1e-5),
    "test 2": (5000, 1e-5),
    "network": (5000, 1e-5),
    "goias": (8500, 1e-4),
}
EXPERIMENTS = ("quantities", *_SETUPS)
# The study's maps: 84 × 94 nodes, 0.3° apart.
_MAP_REGION, _MAP_SPACING = (-60.0, -35.1, -22.9, 5.0), 0.3
DEPTHS = [KM * depth for depth in (0.25, 0.5, 1, 2.5, 5, 10, 20, 40, 80, 160)]
_BLUNDERS = ("16197", "16492", "13776")


def published_settings(name: str) -> dict[str, Any]:
    """Give the study's keywords of `fit_point_masses` for a survey, all but the `scheme`.

    Parameters
    ----------
    name : {"test 1", "test 2", "network", "goias"}
        The survey.

    Returns
    -------
    dict
        Keywords for `gw.geodesy.fit_point_masses`, with `depth` in metres.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> settings = gw.experiments.point_masses.published_settings("goias")
    >>> settings["damping"], settings["below"]
    (0.001, 'ellipsoid')
    """
    checks.one_of(name, "name", tuple(_SETUPS))
    depth, tolerance = _SETUPS[name]
    shared = {"damping": 1e-3, "below": "ellipsoid", "stop_early": False}
    return {"depth": depth, "tolerance": tolerance, **shared}


@shareable
def sphere() -> dict[str, "xarray.DataArray"]:
    """Map, 15 km up, the field of a sphere 12 km in radius and 60 km deep, of 5000 kg/m³.

    The maps show that the disturbance, a difference of two lengths, is the downward part of the
    sphere's attraction, which is what makes a fit of point masses linear.

    Returns
    -------
    dict of str to xarray.DataArray
        In mGal: the "northward pull", "eastward pull" and "downward pull", "normal gravity",
        "gravity", the "disturbance", and the "disturbance less downward pull".

    Examples
    --------
    >>> import gravwidgets as gw
    >>> maps = gw.experiments.point_masses.sphere()
    >>> round(float(maps["disturbance"].max()))
    43
    >>> float(abs(maps["disturbance less downward pull"]).max()) < 0.001
    True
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
    """Map the rods' true field in either test, beside what a fit predicts.

    The global model is in both fields, so it cancels and is left out.

    Parameters
    ----------
    fit : PointMasses
        A fit to the `residual` of the survey "test 1" or "test 2".
    height : float, default 0
        Metres above the ellipsoid, lifted to the ground where that is higher.
    layers : int, optional
        How many of the fit's layers to use. The default is all of them.

    Returns
    -------
    dict of str to xarray.DataArray
        The "true" field, the "predicted" one and the "error", in mGal.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> stations = gw.experiments.survey("test 2")
    >>> fit = gw.geodesy.fit_point_masses(stations.coordinates, stations.residual)
    >>> maps = gw.experiments.point_masses.true_and_predicted(fit, height=10_000)
    >>> float(maps["error"].std()) < float(maps["true"].std())
    True
    """
    nodes = geodesy.grid(TEST_REGION, 0.125, height, above_ground=True)
    true, predicted = linear_bodies(nodes), fit.predict(nodes, layers=layers)
    error = (true - predicted).rename("error").assign_attrs(units="mGal")
    return {"true": true, "predicted": predicted, "error": error}


@shareable
def compare(case: str, progress: Progress | bool | None = None) -> Table:
    """Run one case of the study, and set its published figures beside ours.

    Parameters
    ----------
    case : {"quantities", "test 1", "test 2", "network", "goias"}
        The check that `sphere` maps, or a survey. Goiás takes about twenty seconds.
    progress : bool or callable, optional
        True for a bar, or a function of the finished share that may raise to cancel.

    Returns
    -------
    Table
        Rows of the published figure, ours and a verdict. `table[quantity]` is our value.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> table = gw.experiments.point_masses.compare("test 2")
    >>> table.title.endswith("(synthetic)")
    True
    """
    checks.one_of(case, "case", EXPERIMENTS)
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
    slab = geodesy.bouguer_slab(30)
    slip = f"The study's own equation 2.11 takes a slab of {slab:.2f} mGal from {step:.2f}."
    maps = sphere()
    difference = float(abs(maps["disturbance less downward pull"]).max())
    squared = maps["northward pull"] ** 2 + maps["eastward pull"] ** 2
    sideways = (
        "The study gives its figure as approximate. The sideways pull squared, over 2γ, is "
        f"{float((squared / maps['normal gravity']).max()) / 2:.3g} mGal."
    )
    rows = (
        measured("Disturbance less free-air anomaly, N = 30 m", 9.3, step, "mGal"),
        measured("The same after Bouguer's slab", 7.98, step - slab, "mGal", slip),
        measured("Sphere: disturbance less downward pull", 1.2e-4, difference, "mGal", sideways),
    )
    return Table("Anomaly, disturbance and the sphere", rows)


_Fit = Callable[[str], PointMasses]
_Figures = tuple[float, ...]


def _refitted(fit: PointMasses) -> list[Array]:
    """The size of the misfit after each layer, at its own stations: the study follows no others."""
    found = []
    for count, layer in enumerate(fit.layers, 1):
        at = [axis[layer.stations] for axis in (fit.longitude, fit.latitude, fit.height)]
        found.append(np.abs(fit.residual[layer.stations] - fit.predict(at, layers=count)))
    return found


def _gaps(fit: PointMasses) -> Array:
    """The distance from each station to the nearest other, m."""
    level = Places(fit.longitude, fit.latitude, 0 * fit.height).points[:, :3]
    return KDTree(level).query(level, 2)[0][:, 1]


def _said(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.3g}" for value in values)


def _layer_rows(
    fit: PointMasses, sizes: _Figures, why_sizes: str, largest: _Figures, why_largest: str
) -> list[Row]:
    counts, misfits = [k.masses.size for k in fit.layers], [m.max() for m in _refitted(fit)]
    return [
        listed("Multi-layer: masses in each layer", sizes, counts, "", why_sizes),
        listed("Multi-layer: largest misfit after each", largest, misfits, "mGal", why_largest),
    ]


def _on_map(fit: PointMasses, height: float) -> float:
    nodes = geodesy.grid(_MAP_REGION, _MAP_SPACING, height, above_ground=True)
    return float(abs(fit.predict(nodes)).max())


def _largest(fit: PointMasses, published: float, why: str) -> Row:
    largest = fit.layers[-1].largest_misfit
    return bounded("Reweighted: largest misfit", published, largest, "mGal", why)


def _rounding(fit: PointMasses) -> str:
    share = fit.layers[-1].largest_misfit / np.nanmax(np.abs(fit.residual))
    return f"It is {share:.0e} of the largest value. The fit is exact but for rounding."


def _sound_network() -> tuple[list[Array], Array]:
    data = survey("network")
    sound = ~np.isin(data.names or (), _BLUNDERS)
    return [axis[sound] for axis in data.coordinates], data.residual[sound]


def _test_1(data: Stations, fit: _Fit) -> list[Row]:
    layered, exact, first = fit("multi-layer"), fit("reweighted"), 0.06
    scale = first / layered.layers[0].largest_misfit
    options: dict[str, Any] = published_settings("test 1") | {"scheme": "multi-layer"}
    strong = geodesy.fit_point_masses(data.coordinates, scale * data.residual, **options)
    sizes = (
        f"τ is fixed, so stronger bodies leave more stations above it. Rods {scale:.1f} times as "
        f"strong give {', '.join(str(layer.masses.size) for layer in strong.layers)}."
    )
    misfits = (
        "The study does not give its bodies. Scaled to its first misfit, ours leave "
        f"{_said(m.max() for m in _refitted(strong))} mGal."
    )
    return [
        *_layer_rows(layered, (1156, 1137, 156), sizes, (first, 7e-5, 1e-5), misfits),
        _largest(exact, 1e-13, _rounding(exact)),
    ]


def _test_2(data: Stations, fit: _Fit) -> list[Row]:
    layered, exact, at = fit("multi-layer"), fit("reweighted"), _sound_network()[0]
    options: dict[str, Any] = published_settings("test 2") | {"scheme": "multi-layer"}
    real = geodesy.fit_point_masses(at, linear_bodies(at), **options)
    sizes = (
        "The study used the real network's positions, whose close pairs need more layers. Those "
        f"that we have give {', '.join(str(layer.masses.size) for layer in real.layers)}."
    )
    misfits = (
        f"Our scattered stations are at least {length_text(_gaps(layered).min())} apart. At the "
        f"real positions the same rods leave {_said(m.max() for m in _refitted(real))} mGal."
    )

    def effects(masses: PointMasses) -> Array:
        places = [(*data.coordinates[:2], np.maximum(data.height, KM * h)) for h in (0, 3, 7)]
        return np.array([np.abs(masses.predict(place)).max() for place in places])

    ours, theirs = effects(layered), np.array([35.99, 17.11, 7.85])
    high = data.height[np.abs(data.residual).argmax()]
    drop = KM * 8 * (theirs[1] / theirs[0]) ** 0.5
    fading = (
        "The first is the largest value of bodies that the study does not give. It fades as the "
        f"inverse square from a mass 5 km deep, so the study's station is about "
        f"{drop - 5 * KM:.0f} m high; ours is at {high:.0f} m."
    )
    alike = (
        f"Our two schemes agree on our rods to {np.abs(effects(exact) - ours).max():.2g} mGal, "
        "and the study's on its own bodies to 0.01."
    )
    where = "largest effect at the ground, 3 km, 7 km"
    published = (0.29, 0.17, 0.011, 6.1e-3, 5.1e-3, 1.56e-3, 8.3e-4)
    return [
        *_layer_rows(layered, (322, 321, 109, 44, 25, 17, 14), sizes, published, misfits),
        listed(f"Multi-layer: {where}", list(theirs), list(ours), "mGal", fading),
        listed(f"Reweighted: {where}", (35.99, 17.12, 7.85), list(effects(exact)), "mGal", alike),
    ]


def _network(data: Stations, fit: _Fit) -> list[Row]:
    options: dict[str, Any] = published_settings("network") | {"scheme": "reweighted"}
    exact, spoiled = geodesy.fit_point_masses(*_sound_network(), **options), fit("reweighted")
    default = geodesy.fit_point_masses(data.coordinates, data.residual)
    assert data.names
    nodes = (
        f"We fit {exact.layers[0].masses.size} of the 322 stations, without repeats or known "
        "blunders. Each makes a spike, so the ground's figure depends on how near a node falls: "
        f"at the stations it is {np.abs(exact.predicted).max():.3g} mGal. With the blunders the "
        f"map gives {_said(_on_map(spoiled, h) for h in (0, 40 * KM))} mGal."
    )
    return [
        measured("Stations", 322, data.gravity.size, "", "No public copy of the rest was found."),
        _largest(exact, 1.4e-6, _rounding(exact)),
        listed(
            "Reweighted: largest effect at the ground, 40 km",
            (35.63, 1.17),
            [_on_map(exact, height) for height in (0, 40 * KM)],
            "mGal",
            nodes,
        ),
        Row(
            "Suspects of our default",
            "not tried",
            ", ".join(data.names[i] for i in default.suspects),
            "",
            f"{', '.join(_BLUNDERS)} are known to be wrong.",
        ),
    ]


def _goias(data: Stations, fit: _Fit) -> list[Row]:
    layered, exact, tolerance = fit("multi-layer"), fit("reweighted"), _SETUPS["goias"][1]
    gaps, misfits, fitted = _gaps(layered), _refitted(layered), layered.layers[0].stations
    more = f"We fit {fitted.size:,} stations, and the study does not say which were its 5,649."

    def mapped(name: str, published: _Figures, masses: PointMasses) -> list[Row]:
        where = f"{name}: largest effect on a 0.3° grid"
        return [
            measured(f"{where}, {level}", said, _on_map(masses, KM * height), "mGal", more)
            for level, height, said in zip(("ground", "40 km up"), (0, 40), published, strict=True)
        ]

    def gap_at(stations: Any) -> str:
        return length_text(float(np.median(gaps[stations])))

    largest = (48.47, 28.23, 3.57, 3.35, 3.34, 3.31, 3.21)
    worst = [k.stations[m.argmax()] for k, m in zip(layered.layers, misfits, strict=True)]
    odd = [
        f"Layer {n + 1}'s comes from one station, {gap_at(worst[n])} from its neighbour."
        for n, (said, ours) in enumerate(zip(largest, misfits, strict=False))
        if not near(ours.max(), said)
    ]
    agreed = f"{len(misfits) - len(odd)} of the {len(largest)} agree within a tenth."
    last = layered.layers[-1].stations
    left = last[misfits[-1] > tolerance]
    close = (
        f"{more} Late layers serve close pairs: the last one's stations are typically "
        f"{gap_at(last)} from a neighbour, against {gap_at(fitted)} for all."
    )
    dropped = np.count_nonzero(np.abs(layered.misfit[fitted]) > tolerance) - left.size
    counted = (
        f"That is {left.size / last.size:.0%} of the last layer's stations; the study's share is "
        f"{20 / 23:.0%}. Like the study, we do not count the {dropped} that later layers disturb."
    )
    unfitted = int(np.count_nonzero(np.abs(exact.misfit[fitted]) > tolerance))
    rounding = _rounding(exact)
    return [
        *_layer_rows(
            layered, (5649, 5648, 5429, 1485, 128, 48, 23), close, largest, " ".join([agreed, *odd])
        ),
        bounded("Multi-layer: stations left above τ", 20, left.size, "", counted),
        *mapped("Multi-layer", (35.21, 5.66), layered),
        _largest(exact, 0.11, rounding),
        bounded("Reweighted: stations left above τ", 16, unfitted, "", rounding),
        *mapped("Reweighted", (48.39, 5.72), exact),
    ]


_ROWS = {"test 1": _test_1, "test 2": _test_2, "network": _network, "goias": _goias}


def depths_near(depth: float) -> list[float]:
    """Closer depths round one of `DEPTHS`, to place the peak of Q within a tenth."""
    finer = (depth * 2 ** (np.arange(-3, 4) / 4)).round(-1)
    return [float(each) for each in finer if each >= DEPTHS[0]]


def _depth_rows(case: str, data: Stations) -> list[Row]:
    by_quality, by_area = {"test 1": (30, 20), "goias": (8.5, 6)}.get(case, (6, 5))

    def quality(depths: Any, below: Any = "ellipsoid") -> Array:
        return geodesy.depth_criteria(data.coordinates, depths, below=below).quality

    finer = depths_near(DEPTHS[quality(DEPTHS).argmax()])
    qualities = quality(finer)
    best, peak = finer[qualities.argmax()], qualities.max()
    level = quality([DEPTHS[0], max(best, DEPTHS[1])], "station")
    why = f"Q is {peak:.3g} at our peak, and {quality([KM * by_quality])[0]:.3g} at the study's."
    if level[0] > level[1] and best > DEPTHS[0]:
        why += (
            " Uneven ground makes the peak: with depth measured below each station, Q goes on "
            f"rising, from {level[1]:.0f} to {level[0]:.0f}."
        )
    same = (
        f"At {by_area:g} km our area is {quality([KM * by_area])[0] / peak:.0%} of its greatest. "
        f"The study's equation 3.13 makes it peak with Q, which it puts at {by_quality:g} km."
    )
    return [
        measured("Depth with the greatest Q", by_quality, best / KM, "km", why),
        measured("Depth with the greatest area of eigenvalues", by_area, best / KM, "km", same),
    ]
