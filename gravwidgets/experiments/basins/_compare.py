"""The study's experiments, and its published figures beside ours."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ... import basin, datasets
from ...basin import Separation, mask_of, volume_of
from ...core import (
    KM,
    DataArray,
    Progress,
    check_grid,
    checks,
    collect_warnings,
    reporter,
    shareable,
)
from ...datasets import DataUnavailable
from ...inversion import Bott
from .._comparison import Row, Table, bounded, measured
from .._synthetic_profiles import corners_of
from ._sites import Site, granite, rift, synthetic

EXPERIMENTS = ("synthetic", "guitiriz", "rio do peixe")
SITES = {
    "guitiriz": "Guitiriz granite",
    "rio do peixe": "Rio do Peixe rift",
    "newry": "Newry granodiorite",
    "lost river": "Lost River Valley",
    "steptoe": "Steptoe Valley",
}
# Coarse, model-labelled outlines, in km.
OUTLINES = {
    "newry": "302:326 306:333 307:331 313:333 328:345 334:345 329:332 322:329 318:331 312:323",
    "lost river": "244:4926 248:4914 253:4906 259:4906 258:4913 253:4920 250:4928 247:4933",
    "steptoe": "8:-5 20:-5 22.5:12 22.5:30 26:57 12:57 12:40 7.5:30",
}


def site(name: str) -> Site:
    """Give the gravity map of a basin or a granite, with what is needed to invert it.

    Parameters
    ----------
    name : {"guitiriz", "rio do peixe", "newry", "lost river", "steptoe"}
        The first two are stand-ins. Newry and Lost River are downloads; until they arrive, each is
        a labelled stand-in too.

    Returns
    -------
    Site
        The map in mGal, with the body's outline, density and noise.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> gw.experiments.basins.site("steptoe").label
    'digitised'
    """
    checks.one_of(name, "name", tuple(SITES))
    try:
        return _real(name) if name in OUTLINES else _stand_in(name)
    except DataUnavailable:
        return _stand_in(name)


@cache
def _stand_in(name: str) -> Site:
    return (granite if name in ("guitiriz", "newry") else rift)(SITES[name])


@cache
def _real(name: str) -> Site:
    shared: dict[str, Any] = {"name": SITES[name], "outline": KM * corners_of(OUTLINES[name])}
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


@shareable
def compare(case: str, progress: Progress | bool | None = None) -> Table:
    """Run one case of the study, and set its published figures beside ours.

    Parameters
    ----------
    case : {"synthetic", "guitiriz", "rio do peixe"}
        The synthetic test, or the stand-in for one of the study's two sites.
    progress : bool or callable, optional
        True for a bar, or a function of the finished share that may raise to cancel.

    Returns
    -------
    Table
        Rows of the published figure, ours and a verdict. `table[quantity]` is our value.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> table = gw.experiments.basins.compare("guitiriz")
    >>> table.title.endswith("(stand-in)")
    True
    """
    checks.one_of(case, "case", EXPERIMENTS)
    with reporter(progress, "Comparing") as report, collect_warnings():
        data = synthetic() if case == "synthetic" else site(case)
        rows = _test(data, report) if case == "synthetic" else _field(data, case, report)
    return Table(f"{data.name} ({data.label})", tuple(rows))


def _test(data: Site, report: Progress) -> list[Row]:
    assert data.depth is not None
    assert data.basement is not None
    options: dict[str, Any] = {"density": data.density, "noise": data.noise, "progress": report}

    def six_passes(gravity: DataArray, gridding: Any) -> tuple[Separation, list[float]]:
        run = basin.separate(
            gravity, data.outline, method=Bott(), gridding=gridding, passes=6, **options
        )
        return run, [data.error(each.depth) for each in run.passes]

    clean = synthetic(noise=1e-6).gravity
    study, errors = six_passes(data.gravity, "smoothed")
    exact, exact_and_clean = (six_passes(each, "exact")[1] for each in (data.gravity, clean))
    everywhere = data.error(study.depth, everywhere=True)
    ours = basin.separate(data.gravity, data.outline, **options)
    plain = basin.invert(data.gravity, **options)
    no_granite = basin.invert(
        synthetic(without=("granite",)).gravity, method=plain.method, **options
    )
    added = _outside(data, plain.depth) - _outside(data, no_granite.depth)
    field_error = float(abs(ours.basement - data.basement).where(data.depth > 0).mean())
    low, high = -float(clean.min()), float(clean.max())
    alone = float(synthetic(1e-6, without=("domains", "granite", "basin")).gravity.max())
    return [
        measured(
            "Largest anomaly",
            39.85,
            low,
            "mGal",
            "The study gives the basin's size, not its shape.",
        ),
        measured(
            "The high over the amphibolite",
            2,
            high,
            "mGal",
            f"The study's own density and thickness give {alone:.1f} mGal, so its map must have a "
            f"lower zero. From high to low, it spans 41.85 mGal and ours {high + low:.1f}.",
        ),
        Row("The basin's volume", "7,542 km³", volume_of(data.depth) / 1e9, "km³")._untestable(
            "Put in: each unit has the depth and volume of the study's table."
        ),
        Row(
            "Rao–Babu, smoothed gridding: error in the basin, by pass",
            "best at pass 3 of 6",
            ", ".join(f"{error:.0f}" for error in errors),
            "m",
        )._judged(
            np.argmin(errors) == 2,
            f"Ours is least at pass {np.argmin(errors) + 1}, {1 - min(errors) / errors[2]:.0%} "
            "below the third. The study calls that the most satisfactory, with no errors by pass.",
        ),
        bounded(
            "The same, last pass: error in the basin",
            100,
            errors[-1],
            "m",
            "These steps fit the noise: without it the error is "
            f"{six_passes(clean, 'smoothed')[1][-1]:.0f} m. Nor does the study name the area.",
        ),
        replace(
            bounded("The same, last pass, over the whole map", 100, everywhere, "m"),
            note=f"Of the map, {float((data.depth == 0).mean()):.0%} is outcrop, which is given.",
        ),
        Row(
            "Rao–Babu, exact gridding: error in the basin, by pass",
            "not given",
            ", ".join(f"{error:.0f}" for error in exact),
            "m",
            "The study names no gridding method. Without noise this one goes from "
            f"{exact_and_clean[0]:.0f} to {exact_and_clean[-1]:.0f} m.",
        ),
        bounded(
            "Our default: error in the basin",
            100,
            data.error(ours.depth),
            "m",
            "The study does not say over what area.",
        ),
        Row(
            "Our default: error of the basement's field", "about the noise", field_error, "mGal"
        )._judged(field_error < 1.1 * data.noise, f"The noise is {data.noise:g} mGal."),
        Row("Homogeneous basement: error in the basin", "not given", data.error(plain.depth), "m"),
        Row(
            "Homogeneous basement: false basin outside",
            "the granite becomes basin",
            _outside(data, plain.depth),
            "km³",
            f"The granite adds {added:.0f} km³ of it.",
        )._judged(added > 0.1 * volume_of(data.depth) / 1e9),
    ]


def _outside(data: Site, depth: DataArray) -> float:
    """The volume beyond the outline, in km³."""
    inside = mask_of(data.outline, check_grid(data.gravity, "gravity"))
    return volume_of(depth.where(~inside, 0)) / 1e9


def _field(data: Site, case: str, report: Progress) -> list[Row]:
    """Nothing here tests the study, so each row is set beside the stand-in's own truth."""
    assert data.depth is not None
    assert data.basement is not None
    anomaly = basin.residual(data.gravity, inside=data.outline)
    options: dict[str, Any] = {"density": data.density, "noise": data.noise, "progress": report}
    found = {
        "Homogeneous, Rao–Babu": basin.invert(anomaly, method=Bott(), **options),
        "Homogeneous, Cordell–Henderson": basin.invert(
            anomaly, method=basin.CordellHenderson(), **options
        ),
        "Heterogeneous, 3 passes of Rao–Babu": basin.separate(
            anomaly, data.outline, method=Bott(), passes=3, **options
        ),
        "Heterogeneous, our default": (ours := basin.separate(anomaly, data.outline, **options)),
    }
    said = ("5 km; false granite nearby", "5 km", "5 km", "5 km")
    if case == "rio do peixe":
        said = ("swallows the granite", "not tried", *("a smaller depocentre",) * 2)

    def size(depth: DataArray) -> str:
        return f"{float(depth.max()) / KM:.2g} km, {volume_of(depth) / 1e9:.0f} km³"

    why = "The site's data are not public. The rows below are set against this made-up body."
    rows = [Row("The stand-in: greatest depth and volume", "not given", size(data.depth), note=why)]
    for (name, result), published in zip(found.items(), said, strict=True):
        note = f"In the stand-in's body the mean error is {data.error(result.depth):.0f} m"
        false = _outside(data, result.depth)
        note += f", and {false:.0f} km³ lies outside it." if false else "."
        rows.append(
            Row(f"{name}: greatest depth and volume", published, size(result.depth), "", note)
        )
    true_field = data.basement + (anomaly - data.gravity)
    if case == "guitiriz":
        span = f"{float(anomaly.min()):.1f} to {float(anomaly.max()):.1f}"
        note = "The stand-in's contrasts are ours: the study gives none."
        rows.append(Row("Residual anomaly", "-10.6 to 6.5 mGal", span, "mGal", note))
    else:
        low = float(ours.without_body.min())
        note = f"The stand-in's is {float(true_field.min()):.3g} mGal."
        rows.append(
            Row("The granite's low, without the basin", "about -10 mGal", low, "mGal", note)
        )
    for well in data.wells:
        at = dict(zip(("easting", "northing"), well.position, strict=True))
        depths = f"{float(ours.depth.sel(at)):.0f} m, for a true {well.depth:.0f}"
        slip = float((ours.basement - true_field).sel(at))
        note = (
            f"The well is not used here. The gridded basement's field is {abs(slip):.1f} mGal too "
            f"{'low' if slip < 0 else 'high'} there, and a homogeneous basement gives "
            f"{float(found['Homogeneous, Rao–Babu'].depth.sel(at)):.0f} m."
        )
        rows.append(Row("Depth at the well", "used to set the density", depths, "m", note))
    return [row._untestable() for row in rows]
