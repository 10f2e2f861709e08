"""The study that separates a basin or a granite from a heterogeneous basement."""

from functools import cache
from typing import Any

import numpy as np

from .. import _checks, basin, datasets
from .._errors import collect_warnings
from .._grids import check_grid
from .._types import KM, Progress
from ..basin._prepare import mask_of
from ..basin._result import volume_of
from ..datasets import DataUnavailable
from ..inversion.methods import Bott
from ..inversion.progress import reporter
from ._basins import _corners
from ._bodies_3d import Site, granite, rift, synthetic
from ._table import Row, Table, bounded, measured

__all__ = ["Site", "compare", "site", "synthetic"]

_EXPERIMENTS = ("synthetic", "guitiriz", "rio do peixe")
_SITES = {
    "guitiriz": "Guitiriz granite",
    "rio do peixe": "Rio do Peixe rift",
    "newry": "Newry granodiorite",
    "lost river": "Lost River Valley",
    "steptoe": "Steptoe Valley",
}
# Coarse, model-labelled outlines, in km.
_OUTLINES = {
    "newry": "302:326 306:333 307:331 313:333 328:345 334:345 329:332 322:329 318:331 312:323",
    "lost river": "244:4926 248:4914 253:4906 259:4906 258:4913 253:4920 250:4928 247:4933",
    "steptoe": "8:-5 20:-5 22.5:12 22.5:30 26:57 12:57 12:40 7.5:30",
}


@cache
def site(name: str) -> Site:
    """The stand-ins "guitiriz" and "rio do peixe", or "newry", "lost river" or "steptoe".

    Newry and Lost River are downloads; without them, each is a labelled stand-in.
    """
    _checks.one_of(name, "name", tuple(_SITES))
    made_up = granite if name in ("guitiriz", "newry") else rift
    try:
        return _real(name) if name in _OUTLINES else made_up(_SITES[name])
    except DataUnavailable:
        return made_up(_SITES[name])


def _real(name: str) -> Site:
    shared: dict[str, Any] = {"name": _SITES[name], "outline": KM * _corners(_OUTLINES[name])}
    if name == "steptoe":
        # The basin runs off both ends. Blank rows give it prisms to do that in.
        grid = datasets.steptoe_map()
        padded = grid.reindex(northing=grid.northing.values[0] + 2500.0 * np.arange(-3, 24))
        return Site(**shared, label="digitised", gravity=padded, density=-300.0, noise=0.5)
    if name == "newry":
        stations, region, reach = datasets.northern_ireland(), (295, 345, 319, 355), 2000
        shared |= {"density": -100.0, "noise": 0.7}
    else:
        stations, region, reach = datasets.lost_river_valley(), (234, 270, 4898, 4940), 3500
        shared |= {"density": -450.0, "noise": 1.5}
    east, north, values = (stations[column].values for column in ("easting", "northing", "gravity"))
    gravity = basin.grid_stations(
        east, north, values, 750, reach=reach, region=KM * np.array(region)
    )
    return Site(**shared, label="measured", gravity=gravity)


def compare(case: str, progress: Progress | bool | None = None) -> Table:
    """Published figures beside ours: "synthetic", "guitiriz" or "rio do peixe"."""
    _checks.one_of(case, "case", _EXPERIMENTS)
    with reporter(progress, "Comparing") as report, collect_warnings():
        data = synthetic() if case == "synthetic" else site(case)
        rows = _test(data, report) if case == "synthetic" else _field(data, case, report)
    return Table(f"{data.name} ({data.label})", tuple(rows))


def _test(data: Site, report: Progress) -> list[Row]:
    assert data.depth is not None
    options: dict[str, Any] = {"density": data.density, "noise": data.noise, "progress": report}
    study = basin.separate(
        data.gravity, data.outline, method=Bott(), gridding="exact", passes=6, **options
    )
    ours, plain = (
        basin.separate(data.gravity, data.outline, **options),
        basin.invert(data.gravity, **options),
    )
    errors = [data.error(each.depth) for each in study.passes]
    beyond = plain.depth.where(~mask_of(data.outline, check_grid(data.gravity, "gravity")), 0)
    rebuilt, area = (
        "Our units are rebuilt from a description.",
        "The study does not say over what area.",
    )
    assert data.basement is not None
    field_error = float(abs(ours.basement - data.basement).where(data.depth > 0).mean())
    return [
        measured("Largest anomaly", 39.85, float(abs(data.gravity).max()), "mGal", rebuilt),
        measured("The basin's volume", 7542, volume_of(data.depth) / 1e9, "km³", rebuilt),
        Row(
            "Rao–Babu, exact gridding: error in the basin, by pass",
            "best at pass 3 of 6",
            ", ".join(f"{e:.0f}" for e in errors),
            "m",
        )._judged(np.argmin(errors) == 2, "The study names no gridding method."),
        bounded(
            "The same, last pass, over the whole map",
            100,
            data.error(study.depth, everywhere=True),
            "m",
            area,
        ),
        bounded("Our default: error in the basin", 100, data.error(ours.depth), "m", area),
        Row(
            "Our default: error of the basement's field", "about the noise", field_error, "mGal"
        )._judged(field_error < 1.1 * data.noise, rebuilt),
        Row("Homogeneous basement: error in the basin", "not given", data.error(plain.depth), "m"),
        Row(
            "Homogeneous basement: false basin outside",
            "the granite becomes basin",
            volume_of(beyond) / 1e9,
            "km³",
        )._judged(volume_of(beyond) > 0.1 * volume_of(data.depth), rebuilt),
    ]


def _field(data: Site, case: str, report: Progress) -> list[Row]:
    anomaly = basin.residual(data.gravity, inside=data.outline)
    options: dict[str, Any] = {"density": data.density, "noise": data.noise, "progress": report}
    found = {
        "Homogeneous, Rao–Babu": basin.invert(anomaly, method=Bott(), **options),
        "Homogeneous, Cordell–Henderson": basin.invert(
            anomaly, method=basin.CordellHenderson(), **options
        ),
        "Heterogeneous, 3 passes of Rao–Babu": basin.separate(
            anomaly, data.outline, method=Bott(), gridding="exact", passes=3, **options
        ),
        "Heterogeneous, our default": (ours := basin.separate(anomaly, data.outline, **options)),
    }
    said = ("5 km; false granite nearby", "5 km", "5 km", "5 km")
    if case == "rio do peixe":
        said = ("swallows the granite", "not tried", *("a smaller depocentre",) * 2)
    rows = [
        Row(
            f"{name}: greatest depth and volume",
            published,
            f"{float(result.depth.max()) / KM:.2g} km, {result.volume / 1e9:.0f} km³",
        )
        for (name, result), published in zip(found.items(), said, strict=True)
    ]
    if case == "guitiriz":
        span = f"{float(anomaly.min()):.1f} to {float(anomaly.max()):.1f}"
        rows.append(Row("Residual anomaly", "-10.6 to 6.5 mGal", span, "mGal"))
    else:
        low = float(ours.without_body.min())
        rows.append(Row("The granite's low, without the basin", "about -10 mGal", low, "mGal"))
    for well in data.wells:
        at = dict(zip(("easting", "northing"), well.position, strict=True))
        depths = f"{float(ours.depth.sel(at)):.0f} m, for a true {well.depth:.0f}"
        rows.append(Row("Depth at the well", "used to set the density", depths, "m"))
    return [row._untestable("A stand-in, built to this description.") for row in rows]
