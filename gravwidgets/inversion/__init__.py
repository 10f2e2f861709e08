"""Private. The methods, and the one solver that serves every regularised inversion."""

from . import plausibility
from .calibration import WellFit, fit_with_wells
from .conjugate_gradient import Operator, conjugate_gradient_steps
from .constraints import Well, check_wells, depth_bounds
from .ensemble import (
    band,
    check_ensemble,
    contrast_factors,
    perturbed_models,
    reaches,
    with_drawn_wells,
)
from .gauss_newton import Solution, leverages, minimise
from .methods import (
    LEAST_EPSILON,
    METHODS,
    Bott,
    Columns,
    CordellHenderson,
    Entropic,
    Fit,
    Method,
    Ribbons,
    Smooth,
    TotalVariation,
    TwoStage,
    WeightedSmooth,
    check_method,
    entropy,
    estimate_noise,
    first_stage,
    has_levelled,
    methods_for,
)
from .model import DepthProblem, MatrixFreeJacobian, Problem
from .near_and_far import NearAndFar, Rows
from .plausibility import check_level, check_outcome, check_section, check_sign, check_strength
from .robust import trust_in_stations
from .term import Differences, Term
from .wells import PlacedWells, check_calibrate, outside_hint, place_wells
