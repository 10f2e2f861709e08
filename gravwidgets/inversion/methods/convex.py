"""Methods that are one convex term and one solve. A new one of these supplies only its term."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...core import Array, drafts, warn
from ..gauss_newton import Solution, minimise
from ..model import DepthProblem
from ..term import Term
from ..weight import ChosenWeight, Trial, choose_weight
from .method import Fit, WeightedMethod

TRIAL_TOLERANCE = 1e-4
_ROUGHEST = 2.5
_DRAFT_TOLERANCE, _DRAFT_STEPS, _DRAFT_STEPS_ON_A_MAP = 1e-2, 4, 1


@dataclass(frozen=True, repr=False)
class ConvexMethod(WeightedMethod):
    _surveys = ("profile", "map")

    @abstractmethod
    def _term(self, problem: DepthProblem, weight: float) -> Term: ...

    def _fit(self, problem: DepthProblem, noise: float | None) -> Fit:
        weight = self.weight
        if weight is None:
            chosen = self._choose(problem, noise)
            weight, noise = chosen.weight, noise or chosen.noise
        solution = _solved(problem, self._term(problem, weight))
        return Fit.of(solution, self._with_weight(weight), noise or estimate_noise(problem))

    def _choose(self, problem: DepthProblem, noise: float | None) -> ChosenWeight:
        return choose_convex_weight(problem, partial(self._term, problem), noise)

    def _check_fit(self, fit: Fit, prisms: int) -> None:
        if not fit.converged:
            warn(
                "The solver stopped before it reached the minimum, so these depths are not the "
                "best fit at this weight. Try a weight nearer to the automatic one."
            )


def _solved(problem: DepthProblem, term: Term) -> Solution:
    kind = problem.start.size, len(term.differences)
    if last := drafts.left("solution", kind):
        steps = _DRAFT_STEPS_ON_A_MAP if len(problem.shape) > 1 else _DRAFT_STEPS
        solution = minimise(problem, term, last[0], _DRAFT_TOLERANCE, steps, last[1])
    else:
        # From the first guess, so that the recorded weight gives this very section again.
        tolerance = _DRAFT_TOLERANCE if drafts.cuts_corners() else problem.tolerance
        solution = minimise(problem, term, problem.start, tolerance)
    drafts.leave("solution", kind, (solution.parameters, solution.dual))
    return solution


def estimate_noise(problem: DepthProblem) -> float:
    """The scatter of the data about the best smooth basin, mGal."""
    return choose_convex_weight(problem, lambda weight: problem.term(squared=weight), None).noise


def choose_convex_weight(
    problem: DepthProblem,
    term_at: Callable[[float], Term],
    noise: float | None,
    plain_roughness: float | None = None,
    least_weight: Callable[[Trial], float] = lambda trial: 0.0,
) -> ChosenWeight:
    """`plain_roughness` is the term's value at a weight of 1 for a simple basin of this size."""
    tolerance = max(TRIAL_TOLERANCE, 10 * problem.tolerance)

    def attempt(weight: float, near: Trial | None) -> Trial:
        term, start = term_at(weight), near.solution if near else problem.start
        return Trial.of(problem, weight, term, minimise(problem, term, start, tolerance))

    def relief(parameters: Array) -> float:
        """The sum of the steps, with the basin's depth added so that it is never small."""
        return float(np.abs(problem.steps(parameters)).sum()) + problem.depth_scale

    def too_light(trial: Trial) -> bool:
        # Errors that neighbours share, as in resampled data, pass for signal in any score.
        # They show as a basement far rougher than the anomaly itself.
        rough = relief(trial.solution.parameters) > _ROUGHEST * relief(problem.start)
        return rough or trial.weight < least_weight(trial)

    # At this weight, plain relief of the basin's size costs as much as a misfit of 3% of the
    # anomaly: heavier than any but the noisiest data want.
    observed = problem.observed * np.minimum(problem.scale, 1)
    peak = float(np.ptp(observed) or np.abs(observed).max() or 1.0)
    smooth = (2 * problem.depth_scale * problem.lines) ** 2 / max(len(problem.steps), 1)
    heavy = observed.size * (0.03 * peak) ** 2 / (plain_roughness or smooth)
    chosen = choose_weight(attempt, heavy, noise, too_light)
    return replace(chosen, noise=max(chosen.noise, 1e-6 * peak))
