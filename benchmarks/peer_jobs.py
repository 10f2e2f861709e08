"""The peers' side of `jobs`. This runs as a script, and may have an environment of its own, so it
imports nothing of ours."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

CONTRAST, NOISE = -300.0, 0.2


def by_invert4geom(path: str, damping: float) -> np.ndarray:
    import invert4geom
    import xarray

    gravity = xarray.load_dataarray(path)
    level = xarray.zeros_like(gravity)
    # Its derivative is singular for a station on a prism's very top.
    data = invert4geom.create_data(
        xarray.Dataset({"gravity_anomaly": gravity, "upward": level + 1})
    )
    model = invert4geom.create_model(
        0, -CONTRAST, xarray.Dataset({"upward": level}), upper_confining_layer=level
    )
    data.inv.forward_gravity(model)
    data.inv.regional_constant(constant=0)
    # Its norm is the root of the RMS misfit, so this stops it once the data are fitted.
    inversion = invert4geom.Inversion(
        data, model, solver_damping=damping, l2_norm_tolerance=NOISE**0.5
    )
    inversion.invert(progressbar=False)
    return -inversion.model.topography.transpose(*gravity.dims).values


def by_least_squares(path: str, weight: float) -> np.ndarray:
    """Smooth depths, one prism to a station, with SciPy's own finite differences."""
    import harmonica
    import pandas
    from scipy.optimize import least_squares

    x, gravity = pandas.read_csv(path).to_numpy().T
    edges, long = np.linspace(x[0], x[-1], x.size + 1), np.full(x.size, 1e7)

    def residual(km: np.ndarray) -> np.ndarray:
        prisms = np.c_[edges[:-1], edges[1:], -long, long, -1000 * km, 0 * km]
        field = harmonica.prism_gravity((x, 0 * x, 0 * x), prisms, CONTRAST + 0 * km, "g_z")
        return np.r_[field - gravity, weight**0.5 * np.diff(km)]

    slab = np.maximum(gravity / (0.04193 * CONTRAST), 0.01)
    return 1000 * least_squares(residual, slab, bounds=(0, np.inf), ftol=1e-4).x


def report(job: Callable[[str, float], np.ndarray], path: str, small: str, setting: str) -> None:
    """A `small` survey goes first, so that imports and compilation are not timed."""
    job(small, float(setting))
    start = time.perf_counter()
    depth = job(path, float(setting))
    seconds = time.perf_counter() - start
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    print("\n" + json.dumps([seconds, int(peak) / 1024, depth.tolist()]))


if __name__ == "__main__":
    report(globals()[sys.argv[1]], *sys.argv[2:])
