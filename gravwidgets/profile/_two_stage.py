"""The two fast methods: Bott's steps, from the slab depths or from a linear programme."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import sparse

from .._errors import InputError, warn
from .._limits import MOST_PROGRAMME_ENTRIES
from .._types import KM, SLAB, TWO_G, Array
from ..inversion.bott import bott_steps
from ..inversion.convex import estimate_noise
from ..inversion.methods import Bott, TwoStage
from ..inversion.setup import Fit
from ._geometry import Geometry, along_line
from ._job import Job
from ._ribbons import MovingOperator


def fit_by_steps(job: Job, method: Bott | TwoStage, heartbeat: Callable[[], object]) -> Fit:
    stations, law, deepest = job.stations, job.law, job.deepest
    noise = job.mean_noise or estimate_noise(job.setup(heartbeat))
    centres = Geometry.level(stations.centres, stations.edges)
    over_centres = along_line(stations.distance, job.observed, centres.distance)
    ribbons = method.ribbons if isinstance(method, TwoStage) else None
    operator = ribbons and MovingOperator(ribbons, stations.edges, law)

    observed, scale = job.observed, job.scale

    def gravity(at: Geometry, depth: Array) -> Array:
        return operator.gravity(at.distance, depth) if operator else at.gravity(depth, law)

    def evaluate(depth: Array) -> tuple[Array, float]:
        heartbeat()
        residual = scale * (observed - gravity(stations, depth))
        return over_centres - gravity(centres, depth), float(np.sqrt(np.mean(residual**2)))

    if isinstance(method, TwoStage):
        weight = _automatic_weight(job) if method.weight is None else method.weight
        method = replace(method, weight=weight)
        start = _first_stage(job, weight)
    else:
        start = law._slab_depth(over_centres, deepest)
    history, converged = bott_steps(start, evaluate, law, deepest, noise, method.steps)
    predicted = gravity(stations, history[-1])
    if operator:
        error = float(np.abs(predicted - stations.gravity(history[-1], law)).max())
        if error > 2 * noise:
            warn(
                f"These ribbons miss the prisms' gravity by up to {error:.2g} mGal, against "
                f"{noise:.2g} mGal of noise. Use more columns, thinner ribbons, or at='middle'."
            )
    in_km = [depth / KM for depth in history]
    return Fit(in_km[-1], predicted, method, noise, len(history) - 1, converged, in_km)


def _automatic_weight(job: Job) -> float:
    """Stage 1 drops a block that lies under fewer than 2 weight / (2πG Δρ) stations. This
    weight drops those narrower than about half the basin's depth, which gravity cannot see."""
    slab = float(job.law._slab_depth(job.basin_anomaly, job.deepest).max())
    spacing = float(np.ptp(job.stations.distance)) / (job.observed.size - 1)
    contrast = abs(float(job.law._mass(np.array(slab)) / slab if slab else job.law._surface))
    return SLAB * KM * contrast * slab / (4 * spacing)


def _first_stage(job: Job, weight: float) -> Array:
    """Depths in metres that minimise ‖Ap - g‖₁ + weight ‖Rp‖₁ with p ≥ 0."""
    stations, prisms = job.stations, job.lower.size
    if stations.distance.size * prisms > MOST_PROGRAMME_ENTRIES:
        raise InputError(
            f"For TwoStage, stations times prisms may not exceed {MOST_PROGRAMME_ENTRIES:,}. "
            "Use fewer prisms, or gw.TotalVariation()."
        )
    layer = np.maximum(job.law._slab_depth(job.observed, job.deepest), 1e-9 * job.length)
    angles = np.arctan2(stations.distance[:, None] - stations.edges, layer[:, None])
    mean_contrast = job.law._mass(layer) / layer
    matrix = -np.diff(angles) * (TWO_G * KM * mean_contrast * job.scale)[:, None]

    data = job.scale * job.observed
    return np.clip(KM * _programme(matrix.tobytes(), data.tobytes(), weight), 0, job.deepest)


# Prisms and ribbons, and every count of steps, share one stage 1. Bytes make arrays hashable.
@lru_cache(maxsize=2)
def _programme(matrix: bytes, values: bytes, weight: float) -> Array:
    """Solve the dual, which has a row for each prism and no slack variables: maximise g·u
    with Aᵀu + Rᵀv ≤ 0, |u| ≤ 1 and |v| ≤ weight. Its multipliers are the depths."""
    from scipy.optimize import linprog

    data = np.frombuffer(values)
    transposed = sparse.csc_array(np.frombuffer(matrix).reshape(data.size, -1).T)
    size, steps = float(np.abs(data).max()) or 1.0, transposed.shape[0] - 1
    differences = sparse.diags_array([-1.0, 1.0], offsets=[0, -1], shape=(steps + 1, steps))
    limits = np.r_[np.ones(data.size), np.full(steps, weight)]
    answer = linprog(
        np.r_[-data / size, np.zeros(steps)],
        A_ub=sparse.hstack([transposed, differences.tocsc()]),
        b_ub=np.zeros(steps + 1),
        bounds=np.c_[-limits, limits],
        options={"presolve": False},
    )
    if not answer.success:
        raise InputError(f"Stage 1 found no solution at weight {weight:g}: {answer.message}")
    return -size * answer.ineqlin.marginals
