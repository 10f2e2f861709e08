"""What each method recovers."""

import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog, minimize

import gravwidgets as gw

from .. import basins

STEPTOE = gw.datasets.steptoe()
METHODS = [
    gw.Smooth(),
    gw.TotalVariation(),
    gw.Entropic(),
    gw.WeightedSmooth(floor=3000),
    gw.TwoStage(),
    gw.Bott(),
]
every_method = pytest.mark.parametrize("method", METHODS, ids=repr)


def steptoe(method, **options):
    options = {"prisms": 61, "noise": 0.35} | options
    return gw.profile.invert(STEPTOE.distance, STEPTOE.gravity, -300, method, **options)


def test_steptoe_is_as_deep_as_published_by_prisms_and_by_ribbons():
    prisms, ribbons = steptoe(gw.TwoStage(5)), steptoe(gw.TwoStage(5, gw.Ribbons()))
    assert 2950 < prisms.depth.max() < 3300
    assert prisms.rms < 0.4
    assert 0 < np.abs(ribbons.depth - prisms.depth).max() < 30


def test_a_narrow_operator_is_named():
    with pytest.warns(gw.DataWarning, match="more columns"):
        steptoe(gw.TwoStage(5, gw.Ribbons(63)))


def test_stage_one_solves_the_stated_linear_programme():
    stage = steptoe(gw.TwoStage(5, steps=0))
    two_g = 2 * 6.6743e-11 * 1e8 * -300
    layer = 1000 * STEPTOE.gravity[:, None] / (np.pi * two_g)
    matrix = -two_g * np.diff(np.arctan2(STEPTOE.distance[:, None] - stage.edges, layer))
    system = np.r_[matrix, 5 * np.diff(np.eye(61), axis=0)]
    right, slack = np.r_[STEPTOE.gravity, np.zeros(60)], np.eye(91)
    primal = linprog(
        np.r_[np.zeros(61), np.ones(182)], A_eq=np.c_[system, slack, -slack], b_eq=right
    )
    assert np.abs(system @ stage.depth / 1000 - right).sum() == pytest.approx(primal.fun, rel=1e-6)


def test_a_bott_step_adds_the_residual_over_the_slab_constant():
    slab = 2 * np.pi * 6.6743e-11 * 1e5 * -300
    result = steptoe(gw.Bott(steps=1))
    observed = np.interp(result.centres, STEPTOE.distance, STEPTOE.gravity)
    residual = observed - gw.profile.forward(result.centres, result.edges, observed / slab, -300)
    assert_allclose(result.history, [observed / slab, (observed + residual) / slab])


@pytest.mark.parametrize("noise", [0.1, None])
@pytest.mark.parametrize(
    ("shape", "method", "percent"),
    [(basins.faulted, gw.TotalVariation(), 2.0), (basins.smooth, gw.Smooth(), 0.5)],
)
def test_automatic_weights_recover_basins_under_uneven_stations(shape, method, percent, noise):
    surveys = [basins.survey(shape, seed) for seed in range(100, 120)]
    results = [gw.profile.invert(d.distance, d.gravity, -300, method, 120, noise) for d in surveys]
    assert np.median(list(map(basins.percent_error, surveys, results))) < percent
    assert np.median([result.noise for result in results]) == pytest.approx(0.1, rel=0.2)
    assert all(result.converged for result in results)


@pytest.mark.parametrize(
    "law",
    [gw.Hyperbolic(-500, 4000), gw.Exponential(-450, 5000), gw.Quadratic(-400, 0.05, -1e-6), 250],
)
@pytest.mark.parametrize(
    "method", [gw.Smooth(), gw.TwoStage(), gw.TwoStage(ribbons=gw.Ribbons()), gw.Bott()]
)
def test_every_law_and_sign_is_inverted(law, method):
    data = basins.survey(basins.smooth, 4, law)
    result = gw.profile.invert(data.distance, data.gravity, law, method, 120, 0.1)
    assert basins.percent_error(data, result) < 3


@pytest.mark.parametrize(
    ("throw", "midpoint", "width"),
    [(600, 300, 20), (750, 4000, 20), (2000, 2000, 12), (3000, 4000, 30), (5000, 4000, 20)],
)
@pytest.mark.filterwarnings("ignore:The anomaly is far from zero")  # Sediment covers both ends.
def test_entropic_recovers_buried_grabens_to_30_m(throw, midpoint, width):
    edges = np.linspace(0, 60_000, 61)
    for seed in range(6):
        data = gw.experiments.buried_graben(throw, midpoint, width=1000 * width, seed=seed)
        result = gw.profile.invert(data.distance, data.gravity, -300, gw.Entropic(), edges, 0.1)
        assert data.depth_error(edges, result.depth) < 30


def test_entropies_count_prisms_and_faults():
    assert_allclose(gw.profile.entropies([0, 5, 5, 5, 0]), np.log([3, 2]), atol=1e-6)
    assert_allclose(gw.profile.entropies([[0, 9, 0], [1, 1, 1]])[0], np.log([1, 3]), atol=1e-6)


def test_the_published_solver_stops_by_the_published_rule():
    result = steptoe(gw.Entropic(0, 0.0465, solver="bfgs"), prisms=50)
    q1 = gw.profile.entropies(result.history)[1]
    steady = np.abs(np.diff(q1)) < 0.005 * q1[:-1]
    runs = np.convolve(steady, np.ones(5), "valid")
    assert runs[-1] == 5
    assert runs[:-1].max() < 5


def test_the_entropic_gradient_agrees_with_finite_differences():
    from gravwidgets.inversion.methods.entropic import entropy

    values = np.random.default_rng(0).uniform(0.1, 3, 9)
    slopes = [
        (entropy(values + h, 0)[0] - entropy(values - h, 0)[0]) / 2e-6 for h in 1e-6 * np.eye(9)
    ]
    assert_allclose(entropy(values, 0)[1], slopes, atol=1e-8)


def test_weighted_smoothness_frees_faults_and_follows_a_varying_floor():
    data, edges = gw.experiments.basin("marginal"), np.linspace(0, 60_000, 61)

    def invert(method):
        return gw.profile.invert(data.distance, data.gravity, -300, method, edges, 0.1).depth

    errors = [
        data.depth_error(edges, invert(m)) for m in (gw.WeightedSmooth(floor=5000), gw.Smooth())
    ]
    assert errors[0] < errors[1] / 2
    floor = np.linspace(500, 4000, 60)
    assert_allclose(invert(gw.WeightedSmooth(1, floor=floor, pull=1e8)), floor, atol=1)


FIELD_SITES = [
    (gw.datasets.ponte_do_poema, 43),
    (gw.datasets.steptoe, 50),
    (gw.datasets.san_jacinto, 36),
    (gw.datasets.buyuk_menderes, 35),
]


def by_quadrature(data, edges, depth):
    """Gravity and its Jacobian, from thin ribbons that crowd towards the surface."""
    nodes, shares = np.polynomial.legendre.leggauss(40)
    root, x = (nodes + 1) / 2, data.distance[:, None, None]
    z = depth[:, None] * np.r_[root**2, 1]
    contrast = data.density(z) if callable(data.density) else data.density
    angle = np.arctan2(edges[1:, None] - x, z) - np.arctan2(edges[:-1, None] - x, z)
    ribbons = 2 * 6.6743e-6 * contrast * angle
    return ribbons[..., :-1] @ (shares * root) @ depth, ribbons[..., -1]


# Older versions of SciPy's SLSQP say so whenever they clip a step of their own.
@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")
@pytest.mark.parametrize("kind", [gw.Smooth, gw.TotalVariation])
@pytest.mark.parametrize(("site", "prisms"), FIELD_SITES)
def test_every_field_depth_is_that_of_scipy_on_quadrature(site, prisms, kind):
    data = site()
    ours = gw.profile.invert(data.distance, data.gravity, data.density, kind(), prisms, data.noise)
    unit, steps = ours.depth.max(), np.diff(np.eye(prisms), axis=0)

    def objective(scaled):
        gravity, jacobian = by_quadrature(data, ours.edges, unit * scaled)
        step, misfit = steps @ scaled, gravity - data.gravity
        if kind is gw.Smooth:
            rough, slope = unit / 1000 * step**2, unit / 500 * step
        else:
            rough = np.hypot(step, 2e-4)
            slope = step / rough
        weight = ours.weight * unit / 1000
        value = misfit @ misfit + weight * rough.sum()
        gradient = 2 * unit * misfit @ jacobian + weight * slope @ steps
        return value / data.noise**2 / 1e3, gradient / data.noise**2 / 1e3

    theirs = minimize(
        objective,
        np.full(prisms, 0.5),
        jac=True,
        bounds=[(1e-9, 3)] * prisms,
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 2000},
    )
    assert_allclose(ours.depth, unit * theirs.x, atol=0.01 * unit)


@pytest.mark.parametrize(("site", "prisms"), FIELD_SITES)
def test_entropic_field_sections_fit_as_well_with_fewer_faults(site, prisms):
    data = site()
    plain, entropic = (
        gw.profile.invert(data.distance, data.gravity, data.density, method, prisms, data.noise)
        for method in (gw.TotalVariation(), gw.Entropic())
    )
    gravity = by_quadrature(data, entropic.edges, entropic.depth)[0]
    assert np.sqrt(np.mean((gravity - data.gravity) ** 2)) < 1.5 * data.noise
    faults = [np.sum(np.abs(np.diff(r.depth)) > 0.01 * r.depth.max()) for r in (entropic, plain)]
    assert faults[0] < faults[1]


@every_method
@pytest.mark.parametrize("factor", [1e-3, 3])
def test_automatic_choices_scale_from_a_bridge_to_a_margin(method, factor):
    data = gw.experiments.basin("faulted")

    def depth(k):
        scaled = (
            gw.WeightedSmooth(floor=2000 * k) if isinstance(method, gw.WeightedSmooth) else method
        )
        return gw.profile.invert(k * data.distance, k * data.gravity, -240, scaled, 59).depth / k

    assert_allclose(depth(factor), depth(1), atol=10)


@every_method
def test_order_type_and_origin_do_not_matter_and_inputs_are_kept(method):
    clean = steptoe(method)
    order = np.random.default_rng(0).permutation(31)
    table = pd.DataFrame(
        {"x": STEPTOE.distance.astype(int) + 4_000_000, "g": STEPTOE.gravity}
    ).iloc[order]
    before = table.copy()
    result = gw.profile.invert(table.x, list(table.g), -300, method, 61, 0.35)
    assert_allclose(result.depth, clean.depth, atol=5)
    assert_allclose(result.predicted, clean.predicted[order], atol=0.01)
    assert table.equals(before)


@every_method
def test_a_result_is_true_to_its_model_and_repeats_from_its_settings(method):
    result = steptoe(method, noise=None)
    assert_allclose(
        result.predicted, gw.profile.forward(STEPTOE.distance, result.edges, result.depth, -300)
    )
    assert result.rms == pytest.approx(np.sqrt(np.mean((STEPTOE.gravity - result.predicted) ** 2)))
    assert_array_equal(gw.profile.invert(**result.settings).depth, result.depth)
    # The recorded weights give the same section when they are stated outright.
    assert_allclose(steptoe(result.method, noise=None).depth, result.depth, atol=15)


def test_a_result_is_frozen_portable_and_labelled():
    result = steptoe(gw.Smooth(2))
    with pytest.raises(FrozenInstanceError):
        result.noise = 1
    with pytest.raises(ValueError, match="read-only"):
        result.depth[0] = 0
    assert_array_equal(pickle.loads(pickle.dumps(result)).depth, result.depth)
    dataset = result.to_dataset()
    assert_array_equal(dataset.depth, result.depth)
    assert (dataset.depth.units, dataset.predicted.units) == ("m", "mGal")
    assert f"{result.depth.max() / 1000:.2f} km" in result._repr_html_()


def test_progress_rises_to_one_and_raising_cancels():
    shares = []
    steptoe(gw.Entropic(), progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)

    def stop(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        steptoe(gw.Smooth(), progress=stop)


def test_progress_true_draws_a_bar(capsys):
    steptoe(gw.Smooth(), progress=True)
    assert "100%" in capsys.readouterr().err
