"""One 60-prism entropic run, beside the published method written plainly with SciPy's BFGS."""

import time

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, minimize

import gravwidgets as gw

from .timing import median_seconds

Array = NDArray[np.float64]
EDGES = np.linspace(0, 60_000, 61)


def _entropy(values: Array) -> float:
    shares = (np.abs(values) + 1e-9) / np.sum(np.abs(values) + 1e-9)
    return float(-shares @ np.log(shares))


def _plain(data: gw.datasets.Profile, gamma1: float, published_stop: bool) -> tuple[Array, int]:
    """NumPy's prism formula, and gradients by finite differences. Depths are in km."""
    offsets = (data.distance[:, None] - EDGES) / 1000
    factor, entropies = 2 * 6.6743e-11 * 1e8 * -300, []

    def objective(depth: Array) -> float:
        def side(u: Array) -> Array:
            return depth * np.arctan2(u, np.abs(depth)) + u / 2 * np.log1p((depth / u) ** 2)

        misfit = factor * (side(offsets[:, :-1]) - side(offsets[:, 1:])).sum(axis=1) - data.gravity
        return float(misfit @ misfit + gamma1 * _entropy(np.diff(depth)) / np.log(59))

    def stop(intermediate_result: OptimizeResult) -> None:
        entropies.append(_entropy(np.diff(intermediate_result.x)))
        changes = np.abs(np.diff(entropies[-6:])) / entropies[-6:-1]
        if published_stop and np.sum(changes < 0.005) == 5:
            raise StopIteration

    start = data.gravity / (np.pi * factor)
    return 1000 * minimize(objective, start, method="BFGS", callback=stop).x, len(entropies)


def main() -> None:
    data = gw.experiments.buried_graben(3000, 2500)
    seconds = {}
    for method in (gw.Entropic(0, 5), gw.Entropic(), gw.Entropic(0, 0.275, solver="bfgs")):

        def ours(method: gw.Entropic = method) -> Array:
            return gw.profile.invert(data.distance, data.gravity, -300, method, EDGES, 0.1).depth

        seconds[method] = median_seconds(ours, 20)
        error = data.depth_error(EDGES, ours())
        print(f"{method}: {1000 * seconds[method]:.1f} ms, error {error:.0f} m")
    for published_stop in (True, False):
        start = time.perf_counter()
        depth, iterations = _plain(data, 0.275, published_stop)
        theirs = time.perf_counter() - start
        ratios = ", ".join(f"{theirs / each:.0f}" for each in seconds.values())
        print(
            f"Plain BFGS, {'published rule' if published_stop else 'run to its end'}: "
            f"{theirs:.2f} s, {iterations} iterations, "
            f"error {data.depth_error(EDGES, depth):.0f} m; ours are {ratios} times as fast"
        )
