"""Random basins with one ellipse of salt, whose gravity is summed in thin strips."""

import numpy as np
import shapely

import gravwidgets as gw

LAW, SALT = gw.Hyperbolic(-300, 5000), -400


def strips(distance, shape, contrast, law, count=4000):
    """Gravity of a shapely shape of density `contrast` less `law`, by horizontal strips."""
    left, top, right, bottom = shape.bounds
    z = top + (np.arange(count) + 0.5) * (bottom - top) / count
    lines = shapely.linestrings([[(left - 1, each), (right + 1, each)] for each in z])
    parts = shapely.get_parts(shapely.intersection(lines, shape))
    x0, depth, x1, _ = shapely.bounds(parts[~shapely.is_empty(parts)]).T
    angle = np.arctan2(x1 - distance[:, None], depth) - np.arctan2(x0 - distance[:, None], depth)
    return 2 * 6.6743e-6 * (bottom - top) / count * angle @ (contrast - law(depth))


def trial(seed):
    """Data, the true outline, and a body as an interpreter would guess it."""
    rng = np.random.default_rng(seed)
    length, deepest = rng.uniform(30_000, 50_000), rng.uniform(3200, 4200)
    x, fine = np.linspace(0, length, int(rng.integers(60, 100))), np.linspace(0, length, 300)
    floor = deepest * np.exp(
        -(((fine / length - rng.uniform(0.45, 0.55)) / rng.uniform(0.22, 0.3)) ** 2)
    )
    dome = bool(seed % 2)
    short = rng.uniform(300, 400) if dome else rng.uniform(300, 550)
    long = short * rng.uniform(1.3, 3)
    across, down = (short, long) if dome else (long, short)
    centre = np.array([length * rng.uniform(0.44, 0.56), down + rng.uniform(400, 900)])
    turn = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    truth = shapely.Polygon(centre + np.c_[across * np.cos(turn), down * np.sin(turn)])
    data = gw.profile.simulate(x, np.c_[fine, floor], LAW, 0.1, seed=seed)
    guess = gw.salt.Body(
        centre=centre + rng.uniform(-1, 1, 2) * [100, 60],
        contrast=SALT,
        radius=short * rng.uniform(0.85, 1.15),
        directions=(90, 270) if dome else (0, 180),
    )
    return data, data.gravity + strips(x, truth, SALT, LAW, 400), truth, guess


def overlap(result, truth):
    found = shapely.union_all([shapely.Polygon(outline) for outline in result.outlines])
    return found.intersection(truth).area / found.union(truth).area
