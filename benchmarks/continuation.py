"""Continuation of the study's largest grid, and its accuracy on random sources."""

import itertools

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
