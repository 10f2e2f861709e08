"""Entropic regularisation: its settings, its term, and four ways to find a minimum."""

import itertools
import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from ...core import Array, Indices, InputError, checks, drafts, warn
from ..bfgs import Objective, bfgs_steps
from ..gauss_newton import Solution, minimise
from ..model import DepthProblem
from ..term import Term
from ..weight import Trial, choose_weight
from .convex import TRIAL_TOLERANCE
from .method import Fit, Method
from .smooth import Smooth
from .total_variation import TotalVariation

# ε as a share of the basin's depth, so that a bridge and a margin are treated alike.
LEAST_EPSILON = 1e-9
_LEAST_COST = 0.01
_EPSILONS = np.geomspace(3e-2, 1e-5, 8)
_MOST_REWEIGHTINGS = 30
_MOST_SLIDES = 4
_COLLAPSED = 2.0
_SETTLED = 1e-3
_FAULT = 0.01
# Q₁ has no unit, so γ₁ scales with the misfit alone. A lighter one lets noise add faults.
_GAMMA1_PER_VARIANCE = (50, 3000)

_PUBLISHED_CHANGE = 0.005
_PUBLISHED_RUN = 5
_MOST_BFGS_ITERATIONS = 1000
DENSE_STEPS = 400

_Run = tuple[Solution, list[Array]]
"""The answer, and the parameters after each stage."""


@dataclass(frozen=True, repr=False)
class Entropic(Method, name="entropic"):
    """Entropic regularisation, which prefers a basement with few faults.

    It minimises ‖r‖² - gamma0 Q₀ / ln M + gamma1 Q₁ / ln(M - 1), for M prisms and a residual r in
    mGal. Q₀ and Q₁ are the entropies of the depths and of the steps between them.

    Parameters
    ----------
    gamma0 : float
        The weight that keeps a deep basin from collapsing into one prism, in mGal².
    gamma1 : float, optional
        The weight against many faults, in mGal². By default it is chosen from the data, by
        generalised cross-validation (GCV), or by Mallows's Cp if the noise is given.
    solver : {"reweighted", "unguarded", "bfgs", "dense"}
        The problem has many minima, and this decides which is found.

        - "reweighted" starts from total variation and merges small steps into large ones by
          IRLS, then tries each fault a prism to either side. It ignores the slope that rewards
          the largest steps for growing, so it does not collapse.
        - "unguarded" starts smooth, as the study does, and follows that slope too. Deep basins
          often collapse, which shows what `gamma0` is for.
        - "bfgs" is the published way: BFGS from a smooth start, stopped when Q₁ has changed by
          under 0.5% five times running. That is often before the faults are sharp.
        - "dense" is BFGS with its whole inverse Hessian, run for 400 steps from the slab depths.
          With the study's weights times the number of stations, it gives the study's validity
          map.

    References
    ----------
    Campos Velho and Ramos (1997); Silva et al. (2007).

    Examples
    --------
    >>> import gravwidgets as gw
    >>> data = gw.datasets.steptoe()
    >>> result = gw.profile.invert(data.distance, data.gravity, -300, gw.Entropic(), noise=0.35)
    >>> print(f"{result.depth.max() / 1000:.0f} km")
    3 km
    """

    gamma0: float = 0
    gamma1: float | None = None
    _: KW_ONLY
    solver: Literal["reweighted", "unguarded", "bfgs", "dense"] = "reweighted"

    _weight_field = "gamma1"
    _weight_unit = "mGal²"
    _roughness_label = "Roughness Q₁"

    def __post_init__(self) -> None:
        object.__setattr__(self, "gamma0", checks.not_negative(self.gamma0, "gamma0"))
        self._check("gamma1", checks.not_negative)
        checks.one_of(self.solver, "solver", ("reweighted", "unguarded", "bfgs", "dense"))

    def _fit(self, problem: DepthProblem, noise: float | None) -> Fit:
        if problem.prisms < 3:
            raise InputError("Entropic needs at least 3 prisms.")
        guarded = self.solver != "unguarded"
        solve = {"bfgs": _bfgs, "dense": _dense_bfgs}.get(self.solver)
        if solve is None or noise is None:
            convex = TotalVariation() if self.solver == "reweighted" else Smooth()
            kind = problem.observed.size, problem.start.size
            first = drafts.held("convex start", kind, partial(convex._choose, problem, noise))
            noise = noise or first.noise
            solve = solve or partial(_irls, solution=first.best.solution, guarded=guarded)
        histories: dict[float, list[Array]] = {}

        def attempt(gamma1: float, near: Trial | None = None) -> Trial:
            term = _EntropicTerm(problem, self.gamma0, gamma1)
            solution, histories[gamma1] = solve(term)
            found, epsilon = solution.parameters, _EPSILONS[-1] * problem.depth_scale
            convex = term.convex_near(found, epsilon, guarded)
            return Trial.of(problem, gamma1, convex, solution, float(_faults(problem, found).size))

        if self.gamma1 is None:
            light, heavy = (share * noise**2 for share in _GAMMA1_PER_VARIANCE)
            trial = choose_weight(attempt, heavy, noise, lambda trial: trial.weight < light).best
        else:
            trial = attempt(self.gamma1)
        solution, history = trial.solution, histories[trial.weight]
        if self.solver == "reweighted":
            term = _EntropicTerm(problem, self.gamma0, trial.weight)
            solution = _slide_faults(term, solution, noise, history)
        return Fit.of(solution, self._with_weight(trial.weight), noise, history)

    def _roughness(self, depth: Array) -> float:
        return entropy(np.diff(depth), LEAST_EPSILON * (depth.max() or 1.0))[0]

    def _check_fit(self, fit: Fit, prisms: int) -> None:
        ranked = np.sort(fit.parameters[:prisms])
        # One or two prisms hang far below both the first guess and all the others.
        if ranked[-1] > 1.5 * max(ranked[-3], fit.history[0][:prisms].max()):
            cure = "gamma0" if self.solver == "unguarded" else "gamma1"
            warn(f"The basin has collapsed into a narrow, deep prism. Raise {cure}.")


def entropy(values: Array, epsilon: float) -> tuple[float, Array]:
    """Q = -Σ S ln S for S = r / Σr and r = |values| + ε, and ∂Q/∂r."""
    sizes = np.abs(values) + epsilon
    total = sizes.sum()
    surprise = np.log(total / sizes)
    value = float(sizes @ surprise / total)
    return value, (surprise - value) / total


class _EntropicTerm:
    """-γ₀ Q₀ / ln M + γ₁ Q₁ / ln(M - 1), for one problem."""

    def __init__(self, problem: DepthProblem, gamma0: float, gamma1: float) -> None:
        self.problem = problem
        self._zeroth = gamma0 / math.log(problem.prisms)
        self._first = gamma1 / math.log(len(problem.steps))

    def __call__(self, parameters: Array) -> tuple[float, Array, float]:
        """The term, its gradient, and Q₁."""
        problem, epsilon = self.problem, LEAST_EPSILON * self.problem.depth_scale
        steps = problem.steps(parameters)
        q0, by_depth = entropy(parameters[: problem.prisms], epsilon)
        q1, by_step = entropy(steps, epsilon)
        gradient = self._first * problem.steps.transposed(by_step * np.sign(steps), parameters.size)
        gradient -= self._zeroth * problem.on_depths(by_depth)
        value = self._first * q1 - self._zeroth * q0
        if others := problem.other_terms:
            return value + others(parameters), gradient + others.gradient(parameters), q1
        return value, gradient, q1

    def convex_near(self, parameters: Array, epsilon: float, guarded: bool = True) -> Term:
        """A convex term to take its place near these depths: weighted total variation, and a
        pull for Q₀."""
        problem = self.problem
        depth, steps = parameters[: problem.prisms], problem.steps(parameters)
        by_step = self._first * entropy(steps, epsilon)[1]
        linear = -self._zeroth * problem.on_depths(entropy(depth, epsilon)[1])
        # Q₁ also falls as the largest steps grow, and that slope leads to one bottomless prism.
        if not guarded:
            linear += problem.steps.transposed(np.minimum(by_step, 0) * np.sign(steps), linear.size)
        # A step that cost nothing at all could still run away. Yet it must never cost so much
        # that the last fault goes, for a flat floor has the greatest Q₁ of all.
        whole_anomaly = problem.misfit(0 * problem.observed) / problem.depth_scale
        least = _LEAST_COST * min(by_step.max(), whole_anomaly) if guarded else 0.0
        curvature = self._zeroth / ((depth + epsilon) * np.sum(depth + epsilon))
        return problem.term(
            absolute=np.maximum(by_step, least),
            linear=linear,
            pull=problem.on_depths(curvature / 2),
            reference=parameters,
        )


def _faults(problem: DepthProblem, parameters: Array) -> Indices:
    return np.flatnonzero(np.abs(problem.steps(parameters)) > _FAULT * problem.depth_scale)


def _irls(term: _EntropicTerm, solution: Solution, guarded: bool) -> _Run:
    """A large ε makes the problem nearly convex; shrinking it lets small steps join large ones."""
    problem, history = term.problem, [solution.parameters]
    depths, scale = slice(problem.prisms), problem.depth_scale
    deepest = max(solution.parameters[depths].max(), scale)
    for stage in range(_MOST_REWEIGHTINGS):
        epsilon = _EPSILONS[min(stage, _EPSILONS.size - 1)] * scale
        convex, near = term.convex_near(solution.parameters, epsilon, guarded), problem
        if not guarded:
            # Its tangent rewards depth without end, and holds only near the last answer.
            limit = solution.parameters + np.where(np.isinf(problem.upper), np.inf, 0.1 * deepest)
            near = replace(problem, upper=np.minimum(problem.upper, limit))
        solution = minimise(near, convex, solution, TRIAL_TOLERANCE)
        history.append(solution.parameters)
        if history[-1][depths].max() > _COLLAPSED * deepest:
            break
        moved = np.abs(history[-1] - history[-2])[depths].max()
        if stage >= _EPSILONS.size - 1 and moved < _SETTLED * scale:
            return solution, history
    return replace(solution, converged=False), history


def _slide_faults(
    term: _EntropicTerm, solution: Solution, noise: float, history: list[Array]
) -> Solution:
    """Move each fault by a prism either way, and keep the moves that pay. IRLS cannot do that,
    since a fault on its way to the next edge is two faults."""
    problem, depths = term.problem, slice(term.problem.prisms)

    def pays(new: Solution, old: Solution) -> bool:
        """It lowers the objective, with no significant loss of fit and no plunge."""
        misfit = problem.misfit(new.predicted) - problem.misfit(old.predicted)
        entropic = term(new.parameters)[0] - term(old.parameters)[0]
        deeper = new.parameters[depths].max() > 1.1 * old.parameters[depths].max()
        return bool(misfit + entropic < -(noise**2) and misfit < (3 * noise) ** 2 and not deeper)

    for _ in range(_MOST_SLIDES):
        before = solution
        for sides in problem.steps.members.T[_faults(problem, before.parameters)]:
            for moved, kept in (sides, sides[::-1]):
                start = solution.parameters.copy()
                start[moved] = start[kept]
                convex = term.convex_near(start, _EPSILONS[-1] * problem.depth_scale)
                trial = minimise(problem, convex, start, TRIAL_TOLERANCE)
                if pays(trial, solution):
                    solution = replace(trial, converged=solution.converged)
                    history.append(solution.parameters)
                    break
        if solution is before:
            break
    return solution


def has_levelled(entropies: Array) -> bool:
    """The published stopping rule: Q₁ has changed by under 0.5% five times running."""
    recent = entropies[-_PUBLISHED_RUN - 1 :]
    steady = np.abs(np.diff(recent)) < _PUBLISHED_CHANGE * recent[:-1]
    return bool(steady.sum() == _PUBLISHED_RUN)


def _objective(term: _EntropicTerm, divisor: float = 1.0) -> Objective:
    """Of the parameters over the basin's depth: an optimiser's first step has unit length,
    which must not dwarf a small basin."""
    problem, unit = term.problem, term.problem.depth_scale

    def objective(scaled: Array) -> tuple[float, Array]:
        parameters = unit * scaled
        predicted, jacobian = problem.model(parameters)
        value, gradient, _ = term(parameters)
        gradient += problem.misfit_gradient(predicted, jacobian)
        return (value + problem.misfit(predicted)) / divisor, unit / divisor * gradient

    return objective


def _last_of(problem: DepthProblem, history: list[Array], stopped: bool) -> _Run:
    dual, steps = np.zeros(len(problem.term().differences)), len(history) - 1
    return Solution(history[-1], *problem.model(history[-1]), dual, steps, stopped), history


def _bfgs(term: _EntropicTerm) -> _Run:
    """The published iteration, from the slab depths. BFGS knows no bounds, so this is its
    bounded form, L-BFGS-B, with a memory as long as the parameters are many."""
    from scipy.optimize import Bounds, OptimizeResult, minimize

    problem, unit = term.problem, term.problem.depth_scale
    history = [np.clip(problem.start, problem.lower, problem.upper)]
    entropies = [term(history[0])[2]]

    def after_iteration(intermediate_result: OptimizeResult) -> None:
        problem.heartbeat()
        history.append(np.clip(unit * intermediate_result.x, problem.lower, problem.upper))
        entropies.append(term(history[-1])[2])
        if has_levelled(np.array(entropies)):
            raise StopIteration

    memory = min(problem.start.size, 100)
    minimize(
        _objective(term),
        history[0] / unit,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(problem.lower / unit, problem.upper / unit),
        callback=after_iteration,
        options={"maxiter": _MOST_BFGS_ITERATIONS, "maxcor": memory, "ftol": 0, "gtol": 0},
    )
    return _last_of(problem, history, len(history) <= _MOST_BFGS_ITERATIONS)


def _dense_bfgs(term: _EntropicTerm) -> _Run:
    """A fixed number of steps from the slab depths. It has converged if Q₁ has levelled off."""
    problem, unit = term.problem, term.problem.depth_scale
    history = [np.clip(problem.start, problem.lower, problem.upper)]
    # Over the anomaly's mean square, the curvature is near the 1 that BFGS first assumes.
    mean_square = problem.misfit(0 * problem.observed) / problem.observed.size
    bounds = problem.lower / unit, problem.upper / unit
    steps = bfgs_steps(_objective(term, mean_square or 1.0), history[0] / unit, *bounds)
    for scaled in itertools.islice(steps, DENSE_STEPS):
        problem.heartbeat()
        history.append(np.minimum(np.maximum(unit * scaled, problem.lower), problem.upper))
    last = np.array([term(stage)[2] for stage in history[-_PUBLISHED_RUN - 1 :]])
    return _last_of(problem, history, len(history) <= DENSE_STEPS or has_levelled(last))
