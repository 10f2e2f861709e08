"""180 uneven stations over 360 prisms, beside Harmonica's 3D prisms made very long."""

from functools import partial

import harmonica
import numpy as np

import gravwidgets as gw

from .timing import median_seconds


def main() -> None:
    rng = np.random.default_rng(0)
    x, edges = np.sort(rng.uniform(0, 180_000, 180)), np.linspace(0, 180_000, 361)
    depth, long = rng.uniform(100, 4500, 360), np.full(360, 1e8)
    prisms = np.c_[edges[:-1], edges[1:], -long, long, -depth, 0 * depth]
    peer = partial(harmonica.prism_gravity, (x, 0 * x, 0 * x), prisms, np.full(360, -300.0), "g_z")
    ours = partial(gw.profile.forward, x, edges, depth)
    np.testing.assert_allclose(ours(-300), peer(), atol=1e-4)

    theirs = median_seconds(peer, 50)
    print(f"Harmonica, constant contrast, all cores: {1000 * theirs:.2f} ms")
    for law in (-300, gw.Hyperbolic(-300, 3000), gw.Exponential(-300, 3000)):
        seconds = median_seconds(partial(ours, law), 200)
        print(
            f"Ours, one core, {law}: {1000 * seconds:.2f} ms, {theirs / seconds:.1f} times as fast"
        )
