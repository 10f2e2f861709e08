"""A 101 × 101 map: the forward model beside Harmonica, re-inversion, and separation's error."""

import time
import warnings

import harmonica
import numpy as np

import gravwidgets as gw
from tests.map_basins import trial

from .timing import median_seconds, peak_megabytes

_INVERT = """
import gravwidgets as gw
gw.basin.invert(gw.experiments.basins.synthetic().gravity, -260)
"""


def main() -> None:
    warnings.simplefilter("ignore", gw.DataWarning)
    site, rng = gw.experiments.basins.synthetic(), np.random.default_rng(0)
    depths = [site.gravity.copy(data=rng.uniform(1, 4050, site.gravity.shape)) for _ in range(52)]
    x, y = (axis.ravel() for axis in np.meshgrid(site.gravity.easting, site.gravity.northing))
    prisms = np.c_[x - 1000, x + 1000, y - 1000, y + 1000, -depths[0].values.ravel(), 0 * x]
    harmonica.prism_gravity((x, y, 0 * x), prisms[:1], [-260.0], "g_z")
    start = time.perf_counter()
    peer = harmonica.prism_gravity((x, y, 0 * x), prisms, np.full(x.size, -260.0), "g_z")
    theirs = time.perf_counter() - start
    gap = np.abs(gw.basin.forward(depths[0], -260).values.ravel() - peer).max()
    ours = median_seconds(lambda: gw.basin.forward(depths.pop(), -260), 50)
    print(
        f"Forward: Harmonica {theirs:.1f} s, ours {1000 * ours:.1f} ms, {theirs / ours:.0f} times"
    )
    print(f"  The answers differ by at most {gap:.1g} mGal")

    for name, work in {
        "Smooth, weight given": lambda: gw.basin.invert(site.gravity, -260, gw.Smooth(20), 1),
        "Smooth, all automatic": lambda: gw.basin.invert(site.gravity, -260),
        "Total variation, weight given": lambda: gw.basin.invert(
            site.gravity, -260, gw.TotalVariation(10), 1
        ),
        "Separation, all automatic": lambda: gw.basin.separate(site.gravity, site.outline, -260),
    }.items():
        print(f"{name}: {median_seconds(work, 3):.2f} s")
    print(f"Peak memory of an inversion: {peak_megabytes(_INVERT):.0f} MB")

    errors = []
    for site in map(trial, range(1000, 1020)):
        found = (
            gw.basin.separate(site.gravity, site.depth > 0, -260),
            gw.basin.invert(site.gravity, -260),
        )
        errors.append([site.error(result.depth) for result in found])
    for name, each in zip(("Separated", "Homogeneous"), np.transpose(errors), strict=True):
        print(f"{name}: median {np.median(each):.0f} m, {each.min():.0f} to {each.max():.0f} m")
    print(f"Separation is better in {np.sum(np.diff(errors) > 0)} of 20 basins")
