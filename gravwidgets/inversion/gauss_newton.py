"""Minimise ‖scale (observed - g(p))‖² + Φ(p) within bounds, by Gauss-Newton.

The solver knows nothing of prisms: a model is any function that gives predictions and their
Jacobian, as an array or as products. Lengths are in km here, as the weights assume.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core import Array, Mask
from .hessian import Hessian, column_strength, gauss_newton_hessian
from .model import Jacobian, Problem
from .term import Term

_MOST_ITERATIONS = 200
_ACTIVE_SET_ROUNDS = 8
_HALVINGS = 12
# Levenberg-Marquardt damping, as a share of the mean diagonal of JᵀJ. The least only keeps the
# matrix definite when there is no term.
_LEAST_DAMPING = 1e-9
_RAISED_DAMPING = 1e-4
# Without the added diagonal the curvature is too low, so the gradient overstates what is left.
_GRADIENT_SLACK = 10.0
_INSIDE = 1e-9


@dataclass(frozen=True)
class Solution:
    parameters: Array
    predicted: Array
    jacobian: Jacobian
    dual: Array
    iterations: int
    converged: bool


def minimise(
    problem: Problem,
    term: Term,
    start: Array | Solution,
    tolerance: float = 1e-7,
    most_iterations: int | None = None,
    dual: Array | None = None,
) -> Solution:
    """Iterate until a step's predicted reduction is under `tolerance` times the objective.

    Heavy damping alone can make that small, so the projected gradient, which knows nothing of
    damping, decides whether the iteration has converged or only stalled.
    """
    if isinstance(start, Solution):
        parameters, predicted, jacobian = start.parameters, start.predicted, start.jacobian
        dual = start.dual
    else:
        parameters = np.clip(start, problem.lower, problem.upper)
        predicted, jacobian = problem.model(parameters)
        dual = np.zeros(len(term.differences)) if dual is None else dual
    most_iterations = most_iterations or _MOST_ITERATIONS
    objective = problem.misfit(predicted) + term(parameters)
    negligible = 1e-14 * problem.misfit(np.zeros_like(predicted))
    strength = column_strength(jacobian, problem.scale)
    damping, curvature, last_stall = _LEAST_DAMPING, np.zeros(parameters.size), np.inf
    misfit_gradient = problem.misfit_gradient(predicted, jacobian)

    for iteration in range(1, most_iterations + 1):
        problem.heartbeat()
        gradient = term.gradient(parameters) + misfit_gradient
        added = damping * strength + curvature
        hessian = _hessian(problem, term, parameters, jacobian, dual, added)
        room = problem.lower - parameters, problem.upper - parameters
        step = _active_set_step(hessian, gradient, *room)
        if step is None:
            damping = max(damping * 30, _RAISED_DAMPING)
            continue
        reduction = -float(gradient @ step)
        enough = tolerance * max(abs(objective), problem.misfit(predicted)) + negligible
        if reduction <= enough:
            converged = any(
                _cauchy_reduction(hessian, added, slope, *room) <= _GRADIENT_SLACK * enough
                for slope in _one_sided(gradient, problem, term, parameters)
            )
            if converged or objective > last_stall - enough:
                return Solution(parameters, predicted, jacobian, dual, iteration, converged)
            last_stall, damping, curvature = objective, _LEAST_DAMPING, 0 * curvature
            # The slope at a kink can predict a reduction that no step gives.
            jacobian = _just_inside(problem, parameters)[1]
            misfit_gradient = problem.misfit_gradient(predicted, jacobian)
            continue

        dual = term.next_dual(parameters, dual, step)
        # A backtracking line search, with Armijo's condition.
        length = 1.0
        for _ in range(_HALVINGS):
            trial = np.clip(parameters + length * step, problem.lower, problem.upper)
            trial_predicted, trial_jacobian = problem.model(trial)
            trial_objective = problem.misfit(trial_predicted) + term(trial)
            if trial_objective <= objective - 1e-4 * length * reduction:
                misfit_gradient = problem.misfit_gradient(trial_predicted, trial_jacobian)
                turned = misfit_gradient - problem.misfit_gradient(trial_predicted, jacobian)
                curvature = _secant_curvature(curvature, turned, trial - parameters)
                parameters, objective = trial, trial_objective
                predicted, jacobian = trial_predicted, trial_jacobian
                break
            length /= 2
        if length == 1:
            damping = max(damping / 10, _LEAST_DAMPING)
        elif length < 0.5:
            damping = max(damping * 10, _RAISED_DAMPING)
    return Solution(parameters, predicted, jacobian, dual, most_iterations, False)


def leverages(problem: Problem, term: Term, solution: Solution) -> Array:
    """How closely each prediction follows its own datum, 0 to 1. Their sum is the number of
    degrees of freedom that the solution has taken from the data."""
    parameters, jacobian = solution.parameters, solution.jacobian
    damping = _LEAST_DAMPING * column_strength(jacobian, problem.scale)
    hessian = _hessian(problem, term, parameters, jacobian, term.signs(parameters), damping)
    return hessian.leverages((parameters > problem.lower) & (parameters < problem.upper))


def _just_inside(problem: Problem, parameters: Array) -> tuple[Array, Jacobian]:
    return problem.model(np.clip(parameters, problem.lower + _INSIDE, problem.upper))


def _one_sided(gradient: Array, problem: Problem, term: Term, parameters: Array) -> Iterator[Array]:
    """The gradient, and then the one just inside the bounds. They differ at a kink: a station
    on the corner of a prism of no thickness sees a right angle as soon as it has any."""
    yield gradient
    yield term.gradient(parameters) + problem.misfit_gradient(*_just_inside(problem, parameters))


def _cauchy_reduction(
    hessian: Hessian, added: Array, gradient: Array, least: Array, most: Array
) -> float:
    """The size of the projected gradient, as the fall of the objective along it to the Cauchy
    point (Nocedal and Wright 2006), with the `added` diagonal taken out of the Hessian."""
    blocked = np.where(gradient > 0, least, most) == 0
    descent = np.where(blocked, 0, -gradient)
    bend = float(descent @ (hessian.times(descent) - added * descent))
    # Rounding in `added` can leave no curvature at all, and then no length is too long.
    length = float(descent @ descent) / max(bend, 1e-12 * float(descent**2 @ added), 1e-300)
    return -float(gradient @ np.clip(length * descent, least, most))


def _secant_curvature(last: Array, turned: Array, moved: Array) -> Array:
    """The part of the second derivative that Gauss-Newton leaves out, where it is positive.

    Without it a thin prism between two stations, whose gravity grows as its depth squared,
    stalls the iteration. Each prism adds its gravity alone, so this part is diagonal and one
    step reveals it.
    """
    usable = np.abs(moved) > 1e-9 * np.abs(moved).max()
    return np.maximum(np.divide(turned, moved, out=last.copy(), where=usable), 0)


def _hessian(
    problem: Problem,
    term: Term,
    parameters: Array,
    jacobian: Jacobian,
    dual: Array,
    damping: Array | float,
) -> Hessian:
    diagonal = np.zeros(parameters.size) + damping + 2 * term.pull
    stiffness = term.curvature(parameters, dual)
    return gauss_newton_hessian(jacobian, problem.scale, term.differences, stiffness, diagonal)


def _active_set_step(hessian: Hessian, gradient: Array, least: Array, most: Array) -> Array | None:
    """Minimise gradient·s + s·Hs/2 for least ≤ s ≤ most, by guessing which bounds hold and
    correcting the guess (Hintermüller, Ito and Kunisch 2002).

    The guesses can go round in circles when H is nearly singular. None asks for more damping.
    """
    fixed = least == most
    at_least: Mask = fixed | ((least == 0) & (gradient > 0))
    at_most: Mask = ~fixed & (most == 0) & (gradient < 0)
    nearly = None
    for _ in range(_ACTIVE_SET_ROUNDS):
        free = ~(at_least | at_most)
        step = np.where(at_least, least, np.where(at_most, most, 0.0))
        right = gradient + hessian.times(step) if step.any() else gradient
        step[free] = hessian.solve(-right[free], free)
        slope = gradient + hessian.times(step)
        next_least = fixed | (at_least & (slope > 0)) | (step < least)
        next_most = (at_most & (slope < 0)) | (step > most)
        next_most &= ~fixed
        if (next_least == at_least).all() and (next_most == at_most).all():
            return step
        # Guesses that differ only on bounds that hardly matter are as good as right.
        clipped = np.clip(step, least, most)
        if (
            clipped @ (gradient + hessian.times(clipped) / 2)
            <= 0.45 * step @ (gradient + slope)
            < 0
        ):
            nearly = clipped
            if not hessian.exact:
                break
        at_least, at_most = next_least, next_most
    return nearly
