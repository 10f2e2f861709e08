"""The error at left-out real stations, state by state, beside Harmonica's on the same split."""

import itertools

import boule
import harmonica
import numpy as np
import pandas as pd

import gravwidgets as gw
from tests.references import CHECKS

_STATES = ("GO", "RJ", "SC", "RS", "PE", "CE", "PA", "PI", "BA", "PR", "TO", "MA")
_TRIED = list(itertools.product((2000, 5000, 10_000, 20_000), (0.1, 10, 1000)))


def errors(state: str, split: str) -> dict[str, float]:
    """RMS in mGal. Harmonica is "tuned" on a fifth of the fitted stations; its "best" is with
    hindsight, on the left-out ones themselves."""
    table = pd.read_csv(CHECKS / "brazil_36096_stations.csv").query(f"uf == '{state}'")
    at = table[["longitude", "latitude", "height_ellipsoidal_m"]].to_numpy().T
    residual = (table.gravity_mgal - table.eigen6c4_mgal).to_numpy()
    ours, spherical = (
        gw.geodesy.score(at, residual, split),
        np.array(boule.WGS84.geodetic_to_spherical(at)),
    )
    kept = np.setdiff1d(np.arange(residual.size), ours.left_out)
    inner = gw.geodesy.score(at[:, kept], residual[kept], split, depth=1e4, damping=1).left_out

    def peer(fitted: np.ndarray, unseen: np.ndarray) -> np.ndarray:
        found = []
        for depth, damping in _TRIED:
            sources = harmonica.EquivalentSourcesSph(damping=damping, relative_depth=depth)
            sources.fit(tuple(spherical[:, fitted]), residual[fitted])
            found.append(sources.predict(tuple(spherical[:, unseen])) - residual[unseen])
        return np.sqrt(np.mean(np.square(found), axis=1))

    outer, tuning = peer(kept, ours.left_out), peer(np.delete(kept, inner), kept[inner])
    return {
        "model": ours.baseline,
        "ours": ours.rms,
        "tuned": outer[tuning.argmin()],
        "best": outer.min(),
    }


def main() -> None:
    if not CHECKS.is_dir():
        print("The station data are absent.")
        return
    for split in ("random", "blocks"):
        table = pd.DataFrame({state: errors(state, split) for state in _STATES}).T
        print(f"\n{split}\n{table.round(2)}")
        for rival in ("tuned", "best"):
            ratio = table.ours / table[rival]
            print(f"Over {rival}: mean {ratio.mean():.3f}, {ratio.min():.2f} to {ratio.max():.2f}")
