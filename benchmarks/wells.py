"""Profiles with wells: the depths after calibration, and how often the 90% band holds the truth."""

import warnings

import numpy as np

import gravwidgets as gw
from tests.drilled_basins import calibrated, coverage


def main() -> None:
    warnings.simplefilter("ignore", gw.DataWarning)
    errors, needles = np.transpose([calibrated(seed) for seed in range(2000, 2050)])
    print(
        f"Three wells in 50 basins: median RMS error {np.median(errors):.1f}% of the depth, worst "
        f"{errors.max():.1f}%. A well's prism stands out by {np.median(needles):.1f}% as a rule, "
        f"and by over 5% in {np.sum(needles > 5)}"
    )
    for with_wells in (False, True):
        held, width = coverage(range(6000, 6200), with_wells)
        print(f"90% band, 200 basins, wells={with_wells}: holds {held:.1%}, {width:.0f} m wide")
