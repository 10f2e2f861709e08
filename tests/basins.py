"""Random basins whose faults dip and miss the prisms' edges, under uneven stations."""

import numpy as np

import gravwidgets as gw

LENGTH = 60_000


def faulted(rng):
    levels = [
        [0, 1, 0],
        [0, rng.uniform(0.3, 0.6), 1, rng.uniform(0.3, 0.6), 0],
        [0.15, rng.uniform(0.5, 0.7), 1, 0.15],
        [0, 1, 0.45, 0.8, 0],
    ][rng.integers(4)]
    depth = rng.uniform(2000, 3000) * np.array(levels)
    faults = np.linspace(rng.uniform(0.12, 0.3), rng.uniform(0.7, 0.88), depth.size - 1)
    faults = LENGTH * (faults + rng.uniform(-0.02, 0.02, faults.size))
    half_heave = np.abs(np.diff(depth)) / np.tan(np.radians(rng.uniform(50, 80))) / 2
    x = np.r_[0, np.c_[faults - half_heave, faults + half_heave].ravel(), LENGTH]
    return np.c_[x, np.repeat(depth, 2)]


def smooth(rng):
    x = np.linspace(0, 1, 301)
    z = [
        np.exp(-(((x - rng.uniform(0.4, 0.6)) / rng.uniform(0.13, 0.22)) ** 2)),
        np.exp(-(((x - 0.35) / 0.12) ** 2)) + 0.7 * np.exp(-(((x - 0.65) / 0.1) ** 2)),
        np.sin(np.pi * np.clip((x - 0.1) / 0.8, 0, 1)) ** 2,
    ][rng.integers(3)]
    return np.c_[LENGTH * x, rng.uniform(2000, 3000) * z / z.max()]


def survey(shape, seed, density=-300.0, noise=0.1):
    """Sixty stations: jittered for an even seed, and wholly at random for an odd one."""
    rng = np.random.default_rng(seed)
    jittered = np.linspace(0, LENGTH, 60) + rng.uniform(-400, 400, 60)
    distance = np.sort(rng.uniform(0, LENGTH, 60)) if seed % 2 else jittered
    distance[[0, -1]] = 0, LENGTH
    return gw.profile.simulate(distance, shape(rng), density, noise, seed=seed)


def percent_error(data, result):
    true = np.interp(result.centres, *data.basement.T)
    return 100 * np.sqrt(np.mean((result.depth - true) ** 2)) / true.max()
