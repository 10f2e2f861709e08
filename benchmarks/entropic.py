"""One 60-prism entropic run, beside the published method written plainly with SciPy's BFGS."""

import time
from collections.abc import Callable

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


def _by_prism(offsets: Array, depth: Array) -> Array:
    """The sum over prisms as a textbook writes it, each for all stations at once."""
    return sum(
        _side(offsets[:, j], bottom) - _side(offsets[:, j + 1], bottom)
        for j, bottom in enumerate(depth)
    )


def _at_once(offsets: Array, depth: Array) -> Array:
    return (_side(offsets[:, :-1], depth) - _side(offsets[:, 1:], depth)).sum(axis=1)


def _side(offset: Array, depth: Array) -> Array:
    return depth * np.arctan2(offset, np.abs(depth)) + offset / 2 * np.log1p((depth / offset) ** 2)


def _plain(
    data: gw.datasets.Profile, gamma1: float, forward: Callable[[Array, Array], Array]
) -> tuple[Array, int]:
    """With the published stopping rule, and gradients by finite differences. Depths are in km."""
    offsets = (data.distance[:, None] - EDGES) / 1000
    factor, entropies = 2 * 6.6743e-11 * 1e8 * -300, []

    def objective(depth: Array) -> float:
        misfit = factor * forward(offsets, depth) - data.gravity
        return float(misfit @ misfit + gamma1 * _entropy(np.diff(depth)) / np.log(59))

    def stop(intermediate_result: OptimizeResult) -> None:
        entropies.append(_entropy(np.diff(intermediate_result.x)))
        changes = np.abs(np.diff(entropies[-6:])) / entropies[-6:-1]
        if np.sum(changes < 0.005) == 5:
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
    for name, forward in (("a loop over prisms", _by_prism), ("fully vectorised", _at_once)):
        start = time.perf_counter()
        depth, iterations = _plain(data, 0.275, forward)
        theirs = time.perf_counter() - start
        ratios = ", ".join(f"{theirs / each:.0f}" for each in seconds.values())
        print(
            f"Plain BFGS, {name}: "
            f"{theirs:.2f} s, {iterations} iterations, "
            f"error {data.depth_error(EDGES, depth):.0f} m; ours are {ratios} times as fast"
        )
