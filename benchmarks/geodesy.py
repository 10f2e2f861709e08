"""EGM2008 beside pyshtools, and one Goiás fit beside Harmonica."""

import boule
import harmonica
import numpy as np

import gravwidgets as gw
from tests.references import pyshtools_disturbance

from .timing import median_seconds, peak_megabytes

_FIT = """
import gravwidgets as gw
data = gw.experiments.survey("goias")
gw.geodesy.fit_point_masses(data.coordinates, data.residual, 8500, 0.1, robust=False)
"""


def main() -> None:
    rng, model = np.random.default_rng(0), gw.geodesy.egm2008()
    at = (
        rng.uniform(0, 360, 500),
        np.degrees(np.arcsin(rng.uniform(-1, 1, 500))),
        rng.uniform(0, 4000, 500),
    )
    # pyshtools takes one point at a time, so a tenth of them is a fair sample of its cost.
    some = [axis[::10] for axis in at]
    gap = np.abs(model.disturbance(at)[::10] - pyshtools_disturbance(some)).max()
    theirs = 10 * median_seconds(lambda: pyshtools_disturbance(some), 1)
    ours = median_seconds(lambda: model.disturbance(at), 5)
    print(f"EGM2008: pyshtools {theirs:.1f} s, ours {ours:.2f} s, {theirs / ours:.0f} times")
    print(f"  The answers differ by at most {gap:.1g} mGal")

    data = gw.experiments.survey("goias")
    spherical = boule.WGS84.geodetic_to_spherical(data.coordinates)
    peer = harmonica.EquivalentSourcesSph(damping=0.1, relative_depth=8500)
    theirs = median_seconds(lambda: peer.fit(spherical, data.residual), 2)
    ours = median_seconds(
        lambda: gw.geodesy.fit_point_masses(data.coordinates, data.residual, 8500, 0.1, False), 5
    )
    default = median_seconds(
        lambda: gw.geodesy.fit_point_masses(data.coordinates, data.residual), 1
    )
    print(f"Goiás: Harmonica {theirs:.2f} s, ours {ours:.2f} s, {theirs / ours:.1f} times")
    print(f"  {data.label} data, in {peak_megabytes(_FIT):.0f} MB. All automatic: {default:.1f} s")
