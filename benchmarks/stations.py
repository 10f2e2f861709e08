"""Maps of real basins: scattered stations in mountains, and wells that calibrate."""

import subprocess
import sys
import time
import warnings

import numpy as np

import gravwidgets as gw
from tests.map_basins import miscalibrated
from tests.station_basins import CONTRAST, error_of, rugged

from .timing import own_peak_megabytes


def in_mountains() -> None:
    for seed in range(1, 4):
        survey, start = rugged(seed), time.process_time()
        direct = gw.basin.invert_stations(survey.coordinates, survey.gravity, CONTRAST)
        middle = time.process_time()
        grid = gw.basin.grid_stations(*survey.coordinates[:2], survey.gravity)
        gridded = gw.basin.invert(grid, CONTRAST, noise=0.1)
        errors = [error_of(result.depth, survey.depth) for result in (direct, gridded)]
        print(
            f"1,500 stations: {errors[0]:.1%} of the depth in {middle - start:.1f} s of CPU; "
            f"gridded first, {errors[1]:.1%} in {time.process_time() - middle:.1f} s"
        )


def with_wells(basins: int = 50) -> None:
    errors, needles = [], []
    for site, contrast, wells in map(miscalibrated, range(100, 100 + basins)):
        both = "contrast", "regional"
        result = gw.basin.invert(site.gravity, contrast, wells=wells, calibrate=both)
        miss = (result.depth - site.depth) / site.depth.max()
        errors.append(float(np.sqrt((miss.where(site.depth > 0) ** 2).mean())))
        bump = abs(miss - miss.rolling(easting=3, northing=3, center=True).mean())
        needles += [float(bump.sel(easting=w.position[0], northing=w.position[1])) for w in wells]
    print(
        f"Three wells in {basins} basins: median RMS error {np.median(errors):.1%} of the depth, "
        f"worst {max(errors):.1%}. A well's node stands out by {max(needles):.1%} at most"
    )


def large_survey() -> None:
    warnings.simplefilter("ignore", gw.DataWarning)
    survey, start = rugged(stations=30_000), time.process_time()
    result = gw.basin.invert_stations(survey.coordinates, survey.gravity, CONTRAST)
    seconds, error = time.process_time() - start, error_of(result.depth, survey.depth)
    print(
        f"30,000 stations: {error:.1%} of the depth in {seconds:.0f} s of CPU, "
        f"with {own_peak_megabytes():,.0f} MB at the peak"
    )
    assert error < 0.025


def main() -> None:
    warnings.simplefilter("ignore", gw.DataWarning)
    in_mountains()
    with_wells()
    sys.stdout.flush()
    # In a fresh process, so that the peak of memory is its own.
    code = "from benchmarks import stations; stations.large_survey()"
    subprocess.run([sys.executable, "-c", code], check=True)
