"""Whole jobs, from a file to depths, beside a peer: time, peak memory and the error of the depths.

Each run has a fresh process. Ours chooses its own weight, inside the time. A peer is given the
best of a few weights, judged by the true depths, and only that one run is counted.

invert4geom needs GMT. Set INVERT4GEOM_PYTHON to the Python of an environment that has both.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gravwidgets as gw
from gravwidgets.core.grids import new_grid

from . import peer_jobs
from .peer_jobs import CONTRAST, NOISE
from .timing import duration

_FINER = 3


class _Run(NamedTuple):
    seconds: float
    megabytes: float
    error: float


def _observed(coordinates: tuple, prisms: np.ndarray) -> np.ndarray:
    import harmonica

    field = harmonica.prism_gravity(coordinates, prisms, np.full(len(prisms), CONTRAST), "g_z")
    return field + np.random.default_rng(0).normal(0, NOISE, field.shape)


def write_basin(path: Path, nodes: int) -> np.ndarray:
    """A bent basin 3 km deep, under nodes 1 km apart. The true depths are returned."""
    half = 500 * (nodes - 1)

    def floor(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        radius = np.hypot(x / half + 0.15 * np.sin(3 * y / half), 1.2 * y / half) / 0.8
        return 3000 * np.cos(np.pi * np.minimum(radius, 1) / 2) ** 2

    axis, fine = (np.linspace(-half, half, k * (nodes - 1) + 1) for k in (1, _FINER))
    (x, y), side = (each.ravel() for each in np.meshgrid(fine, fine)), 500 / _FINER
    prisms = np.c_[x - side, x + side, y - side, y + side, -floor(x, y), 0 * x]
    east, north = np.meshgrid(axis, axis)
    gravity = _observed((east, north, 0 * east), prisms[prisms[:, 4] < -1e-3])
    new_grid(axis, axis, gravity, "gravity").assign_attrs(units="mGal").to_netcdf(path)
    return floor(east, north)


def write_profile(path: Path, stations: int) -> np.ndarray:
    """An uneven basin about 3 km deep, under stations 500 m apart."""
    x = 500.0 * np.arange(stations)

    def floor(edges: np.ndarray) -> np.ndarray:
        along = (edges[1:] + edges[:-1]) / 2 / edges[-1]
        return 3000 * np.sin(np.pi * along) ** 2 * (1 + 0.2 * np.sin(15 * along))

    edges, fine = (np.linspace(0, x[-1], k * stations + 1) for k in (1, _FINER))
    long = np.full(fine.size - 1, 1e7)
    prisms = np.c_[fine[:-1], fine[1:], -long, long, -floor(fine), 0 * long]
    table = np.c_[x, _observed((x, 0 * x, 0 * x), prisms)]
    np.savetxt(path, table, "%.4f", ",", header="distance_m,gravity_mgal", comments="")
    return floor(edges)


def our_basin(path: str, _: float) -> np.ndarray:
    return gw.basin.invert(gw.read_grid(path), CONTRAST, noise=NOISE).depth.values


def our_profile(path: str, _: float) -> np.ndarray:
    data = gw.read_profile(path)
    prisms = np.linspace(data.distance[0], data.distance[-1], data.distance.size + 1)
    return gw.profile.invert(
        data.distance, data.gravity, CONTRAST, gw.Smooth(), prisms, NOISE
    ).depth


def _run(command: list, true: np.ndarray) -> _Run:
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    seconds, megabytes, depth = json.loads(done.stdout.splitlines()[-1])
    return _Run(seconds, megabytes, float(np.sqrt(np.mean((np.array(depth) - true) ** 2))))


def _race(
    write: Callable[[Path, int], np.ndarray],
    files: dict[Path, int],
    ours: Callable[[str, float], np.ndarray],
    peer: list,
    weights: tuple[float, ...],
) -> str:
    true, _ = (write(path, size) for path, size in files.items())
    code = f"import sys; from benchmarks import jobs; jobs.peer_jobs.report(jobs.{ours.__name__}, "
    command = [sys.executable, "-c", code + "*sys.argv[1:])", *files, 0]
    tried, our_runs = {}, []
    for weight in weights:
        our_runs.append(_run(command, true))
        tried[weight] = _run([*peer, *files, weight], true)
        print(f"  The peer at {weight:g}: {tried[weight]}", file=sys.stderr, flush=True)
    our, their = sorted(our_runs)[len(weights) // 2], min(tried.values(), key=lambda run: run.error)
    return (
        f"{duration(our.seconds)} | {duration(their.seconds)} "
        f"| {their.seconds / our.seconds:.0f}× | {our.megabytes:,.0f}, {their.megabytes:,.0f} "
        f"| {our.error:.1f} m, {their.error:.1f} m |"
    )


def main() -> None:
    print("| Job | Peer | Ours | Peer's | Our speed | Peak MB | RMS error |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        files = {Path(folder, "whole.csv"): 120, Path(folder, "small.csv"): 30}
        peer = [sys.executable, "-P", peer_jobs.__file__, "by_least_squares"]
        row = _race(write_profile, files, our_profile, peer, (1, 3, 10, 30, 100))
        print(f"| A profile of 120 stations | SciPy on Harmonica | {row}", flush=True)
        if not (python := os.environ.get("INVERT4GEOM_PYTHON")):
            print("INVERT4GEOM_PYTHON is not set, so the basin is not timed.")
            return
        files = {Path(folder, "whole.nc"): 61, Path(folder, "small.nc"): 21}
        peer = [python, "-P", peer_jobs.__file__, "by_invert4geom"]
        row = _race(write_basin, files, our_basin, peer, (0.004, 0.005, 0.007, 0.01))
        print(f"| A 61 × 61 basin | invert4geom | {row}")
