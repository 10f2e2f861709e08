"""Continuation beside Harmonica's equivalent sources, the largest grid, and accuracy."""

import itertools
from functools import partial

import harmonica
import numpy as np

import gravwidgets as gw
from tests.slopes import share_left, trial

from .timing import median_seconds, peak_megabytes

_FOZ = """
import gravwidgets as gw
data = gw.experiments.continuation.flight("foz")
def solve():
    gw.magnetic.continue_to(data.anomaly, data.height, data.surface)
"""


def main() -> None:
    data = gw.experiments.continuation.flight("test 2")
    x, y = np.meshgrid(data.anomaly.easting, data.anomaly.northing)
    sources = harmonica.EquivalentSources(damping=1e-5, depth=5000)

    def peer() -> np.ndarray:
        return sources.fit((x, y, 0 * x + data.height), data.anomaly.values).predict(
            (x, y, data.surface.values)
        )

    solve = partial(gw.magnetic.continue_to, data.anomaly, data.height, data.surface, weight=1e-5)
    theirs, ours = median_seconds(peer, 1), median_seconds(solve, 20)
    print(
        f"71 × 71: Harmonica {theirs:.2f} s, ours {1000 * ours:.0f} ms, {theirs / ours:.0f} times"
    )
    errors = data.error(data.anomaly.copy(data=peer())), data.error(solve().field)
    print("  Error on the surface: Harmonica {:.0f} nT, ours {:.0f} nT".format(*errors))
    names: dict = {}
    exec(_FOZ, names)
    seconds, memory = median_seconds(names["solve"], 1), peak_megabytes(_FOZ + "solve()")
    print(f"143 × 188 in one piece, all automatic: {seconds:.1f} s, {memory:.0f} MB")

    cases = itertools.product((250, 500, 1000), (90, 45, -25, 5), range(2))
    trials = [trial(1000 + seed, spacing, dip) for seed, (spacing, dip, _) in enumerate(cases)]
    for method in ("dirichlet", "equivalent_layer"):
        shares = [
            share_left(gw.magnetic.continue_to(a, h, s, method).field, a, true)
            for a, h, s, true in trials
        ]
        under = np.count_nonzero(np.array(shares) < 0.55)
        print(
            f"{method}: median {np.median(shares):.2f}, most {max(shares):.2f}, {under}/24 < 0.55"
        )
