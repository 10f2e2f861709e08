"""Depth errors with automatic weights, over many shapes and draws of noise."""

import itertools
import warnings

import numpy as np

import gravwidgets as gw
from tests import basins

EDGES = np.linspace(0, 60_000, 61)


def main() -> None:
    # A buried graben has sediment under both ends, and each would say so.
    warnings.simplefilter("ignore", gw.DataWarning)
    pairs = ((basins.faulted, gw.TotalVariation()), (basins.smooth, gw.Smooth()))
    for (shape, method), noise in itertools.product(pairs, (0.1, None)):
        errors = []
        for seed in range(1000, 1100):
            data = basins.survey(shape, seed)
            result = gw.profile.invert(data.distance, data.gravity, -300, method, 120, noise)
            errors.append(basins.percent_error(data, result))
        median, high = np.quantile(errors, [0.5, 0.9])
        case = f"{method}, {shape.__name__}, noise={noise}"
        print(f"{case}: median {median:.2f}%, 90% under {high:.2f}%")

    errors = []
    grid = itertools.product((500, 750, 1500, 3000, 5000), (0, 2500, 4000), range(20))
    for seed, (throw, midpoint, _) in enumerate(grid):
        data = gw.experiments.buried_graben(throw, max(midpoint, throw / 2), seed=seed)
        result = gw.profile.invert(data.distance, data.gravity, -300, gw.Entropic(), EDGES, 0.1)
        errors.append(data.depth_error(EDGES, result.depth))
    print(
        f"Entropic(), {len(errors)} buried grabens: median {np.median(errors):.1f} m, "
        f"worst {max(errors):.0f} m, {np.sum(np.array(errors) > 30)} over 30 m"
    )

    for (shape, method), doubt in itertools.product(pairs, (0.1, 0)):
        covered = []
        for seed, factor in enumerate(1 + doubt * np.linspace(-0.95, 0.95, 20), 1000):
            data = basins.survey(shape, seed, -300 * factor)
            result = gw.profile.invert(data.distance, data.gravity, -300, method, 120, 0.1)
            band = gw.profile.ensemble(result, contrast_range=doubt, seed=seed)
            true = data.true_depth(result.edges)
            covered.append(((band.shallow <= true) & (true <= band.deep))[true > 100].mean())
        print(f"90% band, {method}, contrast_range={doubt}: covers {np.mean(covered):.0%}")
