"""How far a floor moves when the noise and the density contrast are drawn again."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from .. import _checks
from .._errors import InputError, collect_warnings
from .._grids import DataArray
from .._limits import MOST_ENSEMBLE_VALUES
from .._result import Result, length_text
from .._types import Array, Progress
from ..inversion.methods import Smooth, TotalVariation
from ..inversion.progress import as_finished, reporter
from ..inversion.threads import blas_threads_for
from ..profile._ensemble import check_ensemble
from ._job import Job
from ._prepare import prepare
from ._result import BasinResult, Separation
from ._separate import separated_depth

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class BasinEnsemble(Result):
    """`shallow` and `deep` hold the middle `level` of the members at each node, in metres.

    `spread` is their standard deviation, `volumes` is in m³, and `factors` says what each
    member's contrast was multiplied by. All leave out what the members share: the method's own
    bias, the outline, and whatever the basement hides under the body.
    """

    result: BasinResult
    shallow: DataArray
    deep: DataArray
    spread: DataArray
    volumes: Array
    factors: Array
    level: float
    seed: int

    def to_dataset(self) -> "xarray.Dataset":
        grids = {name: getattr(self, name).copy() for name in ("shallow", "deep", "spread")}
        members = {
            "volume": ("member", self.volumes.copy(), {"units": "m3"}),
            "factor": ("member", self.factors.copy()),
        }
        return self.result.to_dataset().assign(grids).assign(members)

    def _summary(self) -> dict[str, str]:
        low, high = np.quantile(self.volumes, [(1 - self.level) / 2, (1 + self.level) / 2]) / 1e9
        depths = " to ".join(length_text(float(grid.max())) for grid in (self.shallow, self.deep))
        return {
            "Members": str(self.factors.size),
            f"Greatest depth, {self.level:.0%} band": depths,
            "Volume": f"{low:.4g} to {high:.4g} km³",
        }


def ensemble(
    result: BasinResult,
    members: int = 20,
    *,
    contrast_range: float = 0.1,
    level: float = 0.9,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | bool | None = None,
) -> BasinEnsemble:
    """Invert or separate again at the same weight, with fresh noise and another contrast.

    The contrast is spread evenly within ± `contrast_range` of its value. Wells are met by each
    member, but do not narrow that range.
    """
    if not isinstance(result, BasinResult):
        raise InputError(f"Expected what gw.basin.invert returns, not {type(result).__name__}.")
    members = check_ensemble(members, contrast_range, level)
    with collect_warnings():
        job, inside = prepare(result.settings)
    job = job.settled(result.method, result.noise)
    again: Callable[[Job], Array] = _inverted_depth
    if isinstance(result, Separation):
        again = partial(separated_depth, inside, result.settings["gridding"], result.chosen + 1)
    if members * job.lower.size > MOST_ENSEMBLE_VALUES:
        raise InputError(f"Members times nodes may not exceed {MOST_ENSEMBLE_VALUES:,}.")
    assert job.noise is not None
    random, factors = (
        _checks.generator(seed),
        1 + contrast_range * ((2 * np.arange(members) + 1) / members - 1),
    )
    # Steps stop at the noise, and a member holds the data's noise as well as its own.
    noise = job.noise * (1 if isinstance(job.method, Smooth | TotalVariation) else np.sqrt(2))
    jobs = [
        replace(
            job,
            grid=job.grid.holding(
                job.grid.values + job.noise * random.standard_normal(noise.shape)
            ),
            noise=noise,
            law=job.law._scaled(factor),
        )
        for factor in factors
    ]
    with reporter(progress, "Ensemble") as report, blas_threads_for(0):
        finished = dict(as_finished(again, jobs, executor, report))
    depths = np.array([finished[index] for index in range(members)])
    shallow, deep = np.quantile(depths, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return BasinEnsemble(
        result=result,
        shallow=job.grid.dressed(shallow, "depth", "m"),
        deep=job.grid.dressed(deep, "depth", "m"),
        spread=job.grid.dressed(depths.std(axis=0, ddof=1), "spread", "m"),
        volumes=depths.sum(axis=(1, 2)) * np.prod(job.grid.spacing),
        factors=factors,
        level=level,
        seed=seed,
    )


def _inverted_depth(job: Job) -> Array:
    return job.solve(lambda: None).depth
