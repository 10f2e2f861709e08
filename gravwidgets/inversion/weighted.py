"""Weighted smoothness: smooth again and again, each time letting the largest steps go."""

from dataclasses import replace

import numpy as np

from .. import _checks
from .._types import KM, Array
from .convex import LADDER_TOLERANCE, choose_weight, estimate_noise
from .methods import Smooth, WeightedSmooth
from .setup import Fit, Setup
from .solver import Solution, solve
from .weight import Trial, choose

_MOST_REWEIGHTINGS = 100
_FREE_STEP = 0.05
_SETTLED = 1e-3


def fit_weighted(setup: Setup, method: WeightedSmooth, noise: float | None) -> Fit:
    floor = _checks.one_or_each(method.floor, "floor", setup.prisms, "prism") / KM
    noise_level = noise or estimate_noise(setup)
    # Being a whole floor away from the floor then costs a prism as much as noise costs a datum.
    pull = (noise_level / float(floor.max())) ** 2 if method.pull is None else method.pull
    terms = {"pull": setup.on_depths(pull), "target": setup.on_depths(floor)}
    factor = 1.0 if method.weight_factor is None else method.weight_factor
    local = _checks.one_or_each(factor, "weight_factor", setup.prisms, "prism")
    along = (local[setup.neighbours.first] + local[setup.neighbours.second]) / 2
    histories: dict[float, list[Array]] = {}

    def attempt(weight: float, near: Trial | None = None) -> Trial:
        stiffness = np.ones(setup.neighbours.first.size)
        start: Array | Solution = setup.start
        history = histories[weight] = []
        for _ in range(_MOST_REWEIGHTINGS):
            penalty = setup.penalty(squared=weight * along * stiffness**2, **terms)
            start = solution = solve(setup.problem, penalty, start, LADDER_TOLERANCE)
            depth = solution.parameters[: setup.prisms]
            history.append(depth)
            if len(history) == 1:
                free_step = _FREE_STEP * max(depth.max(), 1e-3 * setup.depth_scale)
            elif np.abs(depth - history[-2]).max() < _SETTLED * setup.depth_scale:
                break
            stiffness = free_step / (np.abs(setup.neighbours.steps(depth)) + free_step)
            stiffness /= stiffness.max(initial=1e-12)
        else:
            solution = replace(solution, converged=False)
        return setup.trial(weight, penalty, solution, float(np.sum((1 - stiffness) ** 2)))

    if method.weight is None:
        smooth = choose_weight(setup, Smooth(), noise)
        trial = choose(attempt, 100 * smooth.weight, noise_level).best
    else:
        trial = attempt(method.weight)
    chosen = replace(method, weight=trial.weight, pull=pull)
    return Fit.of(trial.solution, chosen, noise_level, histories[trial.weight])
