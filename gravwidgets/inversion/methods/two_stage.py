"""A linear programme that places the faults, and then Bott's steps."""

from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from scipy import sparse

from ...core import KM, SLAB, TWO_G, Array, InputError, Options, checks, drafts, limits
from ..model import DepthProblem
from .bott import DirectMethod
from .method import Fit


@dataclass(frozen=True, repr=False)
class Ribbons(Options):
    """The moving operator: a table of the gravity 2G Δρ θ t of thin horizontal ribbons.

    Here θ is the angle that a ribbon subtends at the station, and t is its thickness.

    Parameters
    ----------
    columns : int, optional
        How many prisms a station sees, centred on itself: an odd number. By default it sees the
        whole profile.
    rows : int
        How many ribbons deep the table is. More are added if the basement lies below it.
    thickness : float
        Of each ribbon, in metres.
    at : {"middle", "top"}
        Where in each ribbon θ is taken. The published way is the top.

    References
    ----------
    Nettleton (1940); Silva and Santos (2017); Brício (2019).

    Examples
    --------
    >>> import gravwidgets as gw
    >>> gw.profile.forward([250], [0, 500], [5500], -300, ribbons=gw.Ribbons(rows=55)).round(1)
    array([-8.2])
    """

    columns: int | None = None
    rows: int = 45
    _: KW_ONLY
    thickness: float = 100.0
    at: Literal["middle", "top"] = "middle"

    def __post_init__(self) -> None:
        self._check("columns", checks.count, 1, limits.MOST_RIBBON_COLUMNS)
        rows = checks.count(self.rows, "rows", 1, limits.MOST_RIBBON_ROWS)
        object.__setattr__(self, "rows", rows)
        object.__setattr__(self, "thickness", checks.positive(self.thickness, "thickness"))
        checks.one_of(self.at, "at", ("middle", "top"))
        if self.columns is not None and self.columns % 2 == 0:
            raise InputError(
                f"columns must be odd, so that the operator is centred on its station. "
                f"Use {self.columns - 1} or {self.columns + 1}."
            )


@dataclass(frozen=True, repr=False)
class TwoStage(DirectMethod, name="two stage", title="Two stages"):
    """A linear programme that places the faults, and then Bott's steps.

    Stage 1 minimises ‖Ap - g‖₁ + weight ‖Rp‖₁ for depths p ≥ 0 in km. Row i of A is the gravity
    of a layer of ribbons at the slab depth of station i, and R takes the differences between
    neighbours. Stage 2 is the iteration of `Bott`.

    Parameters
    ----------
    weight : float, optional
        The weight of total variation, in mGal/km. By default it follows the basin's size.
    ribbons : Ribbons, optional
        Compute stage 2's gravity by the moving operator, and not by prisms.
    steps : int, optional
        How many of Bott's steps to take. The study takes 1. By default they stop at the noise.

    References
    ----------
    Santos (2013).

    Examples
    --------
    >>> import gravwidgets as gw
    >>> data, method = gw.datasets.steptoe(), gw.TwoStage(5, gw.Ribbons())
    >>> result = gw.profile.invert(data.distance, data.gravity, -300, method, 61, noise=0.35)
    >>> print(f"{result.depth.max() / 1000:.1f} km")
    3.1 km
    """

    weight: float | None = None
    ribbons: Ribbons | None = None
    _: KW_ONLY
    steps: int | None = None

    _weight_field = "weight"
    _weight_unit = "mGal/km"

    def __post_init__(self) -> None:
        self._check("weight", checks.not_negative)
        super().__post_init__()
        if self.ribbons is not None and not isinstance(self.ribbons, Ribbons):
            raise InputError("ribbons must be gw.Ribbons(...), or None to use prisms.")

    def _fit(self, problem: DepthProblem, noise: float | None) -> Fit:
        model: Any = problem.model
        if problem.observed.size * problem.prisms > limits.MOST_PROGRAMME_ENTRIES:
            raise InputError(
                "For TwoStage, stations times prisms may not exceed "
                f"{limits.MOST_PROGRAMME_ENTRIES:,}. Use fewer prisms, or gw.TotalVariation()."
            )
        columns, stations = model.columns(problem, self.ribbons), model.stations
        law, distance = columns.law, stations.distance
        weight = self.weight
        if weight is None:
            # Stage 1 drops a block that lies under fewer than 2 weight / (2πG Δρ) stations. This
            # drops those narrower than about half the basin's depth, which gravity cannot see.
            slab = float(law._slab_depth(model.basin_anomaly, model.deepest).max())
            contrast = abs(float(law._mass(np.array(slab)) / slab if slab else law._surface))
            weight = (
                SLAB * KM * contrast * slab / (4 * (float(np.ptp(distance)) / (distance.size - 1)))
            )
        layer = np.maximum(law._slab_depth(problem.observed, model.deepest), 1e-9 * model.length)
        angles = np.arctan2(distance[:, None] - stations.edges, layer[:, None])
        matrix = (
            -np.diff(angles) * (TWO_G * KM * (law._mass(layer) / layer) * problem.scale)[:, None]
        )
        data = problem.scale * problem.observed
        # A draft takes depth to go inversely as the contrast, and solves no linear programme.
        strength, kind = float(matrix.sum()), (matrix.shape, data.tobytes(), self.weight)
        last = drafts.left("stage 1", kind)
        depth = (
            last[0] * last[1] / strength if last else first_stage(matrix.tobytes(), kind[1], weight)
        )
        drafts.leave("stage 1", kind, (depth, strength))
        start = np.clip(KM * depth, 0, model.deepest)
        return self._with_weight(weight)._iterated(columns, start)

    def _roughness(self, depth: Array) -> float:
        return float(np.abs(np.diff(depth)).sum() / KM)


# Prisms and ribbons, and every count of steps, share one stage 1. Bytes make arrays hashable.
@lru_cache(maxsize=2)
def first_stage(matrix: bytes, values: bytes, weight: float) -> Array:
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
