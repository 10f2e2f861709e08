"""Ours beside a peer on the same work: time, agreement and peak memory, as a table."""

import atexit
import itertools
import shutil
import statistics
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import gravwidgets as gw

from .timing import duration, peak_megabytes, seconds_for


@dataclass(frozen=True)
class Race:
    """`compare` takes both answers, fails unless they agree, and says how well they do."""

    work: str
    peer: str
    ours: Callable[[], Any]
    theirs: Callable[[], Any]
    compare: Callable[[Any, Any], str]
    rounds: int = 3


def _within(most: float) -> Callable[[Any, Any], str]:
    def compare(ours: Any, theirs: Any) -> str:
        gap = float(np.abs(np.ravel(ours) - np.ravel(theirs)).max())
        assert gap <= most, f"The answers differ by {gap:g} mGal"
        return f"{gap:.0e} mGal" if gap else "Equal"

    return compare


def _by_prisms(coordinates: Any, prisms: Any, contrast: float) -> Any:
    import harmonica

    return harmonica.prism_gravity(coordinates, prisms, np.full(len(prisms), contrast), "g_z")


def profile() -> Race:
    rng = np.random.default_rng(0)
    x, edges = np.sort(rng.uniform(0, 180_000, 180)), np.linspace(0, 180_000, 361)
    depth, long = rng.uniform(100, 4500, 360), np.full(360, 1e8)
    prisms = np.c_[edges[:-1], edges[1:], -long, long, -depth, 0 * depth]
    return Race(
        "Profile forward, 180 uneven stations × 360 prisms",
        "Harmonica, long prisms",
        lambda: gw.profile.forward(x, edges, depth, -300),
        lambda: _by_prisms((x, 0 * x, 0 * x), prisms, -300.0),
        _within(1e-4),
        rounds=40,
    )


def basin() -> Race:
    grid, rng = gw.experiments.basins.synthetic().gravity, np.random.default_rng(0)
    grid = grid.assign_attrs(units="m")
    depths = [grid.copy(data=rng.uniform(1, 4050, grid.shape)) for _ in range(20)]
    x, y = (axis.ravel() for axis in np.meshgrid(grid.easting, grid.northing))
    prisms = np.c_[x - 1000, x + 1000, y - 1000, y + 1000, -depths[0].values.ravel(), 0 * x]
    in_turn = itertools.cycle(depths)
    return Race(
        "Basin forward, 101 × 101, new depths each call",
        "Harmonica prisms",
        lambda: gw.basin.forward(next(in_turn), -260),
        lambda: _by_prisms((x, y, 0 * x), prisms, -260.0),
        _within(1e-3),
        rounds=1,
    )


def goias() -> Race:
    import boule

    data = gw.experiments.survey("goias")
    spherical = boule.WGS84.geodetic_to_spherical(data.coordinates)

    def theirs() -> Any:
        import harmonica

        sources = harmonica.EquivalentSourcesSph(damping=0.1, relative_depth=8500)
        return sources.fit(spherical, data.residual)

    def compare(ours: Any, peer: Any) -> str:
        # Its sources are 1/r and ours are masses, so only the fitted fields can be compared.
        likeness = np.corrcoef(ours.predicted, peer.predict(spherical))[0, 1]
        assert likeness > 0.9
        return f"Correlation {likeness:.2f}"

    return Race(
        f"Goiás fit, {data.residual.size:,} {data.label} stations",
        "Harmonica `EquivalentSourcesSph`",
        lambda: gw.geodesy.fit_point_masses(data.coordinates, data.residual, 8500, 0.1, False),
        theirs,
        compare,
    )


def continuation() -> Race:
    data = gw.experiments.continuation.flight("test 2")
    x, y = np.meshgrid(data.anomaly.easting, data.anomaly.northing)

    def theirs() -> Any:
        import harmonica

        sources = harmonica.EquivalentSources(damping=1e-5, depth=5000)
        sources.fit((x, y, 0 * x + data.height), data.anomaly.values)
        return data.anomaly.copy(data=sources.predict((x, y, data.surface.values)))

    def compare(*fields: Any) -> str:
        ours, peer = map(data.error, fields)
        assert ours < 1.1 * peer
        return f"{ours:.0f} nT from the truth; peer {peer:.0f}"

    return Race(
        "Continuation, 71 × 71, weight 1e-5",
        "Harmonica `EquivalentSources`",
        lambda: gw.magnetic.continue_to(data.anomaly, data.height, data.surface, weight=1e-5).field,
        theirs,
        compare,
    )


def egm2008() -> Race:
    from tests.references import pyshtools_disturbance

    rng = np.random.default_rng(0)
    latitude = np.degrees(np.arcsin(rng.uniform(-1, 1, 500)))
    at = rng.uniform(0, 360, 500), latitude, rng.uniform(0, 4000, 500)
    return Race(
        "EGM2008, 500 scattered points",
        "pyshtools",
        lambda: gw.geodesy.egm2008().disturbance(at),
        lambda: pyshtools_disturbance(at),
        _within(1e-3),
        rounds=1,
    )


def reading() -> Race:
    import pandas

    atexit.register(shutil.rmtree, folder := tempfile.mkdtemp())
    path, rng = Path(folder, "stations.csv"), np.random.default_rng(0)
    with path.open("w") as file:
        file.write("longitude,latitude,height_m,gravity_mgal\n")
        for _ in range(100):
            rows = rng.uniform([-53, -19, 200, -60], [-46, -13, 1500, 60], (10_000, 4))
            np.savetxt(file, rows, "%.5f", ",")
    return Race(
        "Reading a million rows",
        "`pandas.read_csv`",
        lambda: gw.read_stations(path).gravity,
        lambda: pandas.read_csv(path).gravity_mgal.to_numpy(),
        _within(0),
        rounds=15,
    )


RACES = (profile, basin, goias, continuation, egm2008, reading)


def _row(make: Callable[[], Race]) -> str:
    race = make()
    agreement = race.compare(race.ours(), race.theirs())
    # In turns, so that a busy spell on the machine slows both.
    rounds = [(seconds_for(race.ours), seconds_for(race.theirs)) for _ in range(race.rounds)]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    memory = (
        peak_megabytes(f"from benchmarks import peers; peers.{make.__name__}().{side}()")
        for side in ("ours", "theirs")
    )
    cells = race.work, race.peer, duration(ours), duration(theirs)
    more = f"{float(f'{theirs / ours:.3g}'):,g}×", agreement, "{:,.0f} / {:,.0f}".format(*memory)
    return f"| {' | '.join((*cells, *more))} |"


def main() -> None:
    print("| Work | Peer | Ours | Peer's | Speed | Agreement | Peak MB, ours / peer's |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for make in RACES:
        print(_row(make), flush=True)
