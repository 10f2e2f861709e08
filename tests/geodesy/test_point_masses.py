"""Point masses, the refined model and its scores."""

import boule
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gravwidgets as gw
from gravwidgets import geodesy
from gravwidgets.experiments import point_masses as study
from gravwidgets.geodesy import _forward, _model, _tree
from gravwidgets.geodesy._checks import check_places
from gravwidgets.geodesy._cross_validation import _left_out
from gravwidgets.physics.kernels import point_mass

from ..references import CHECKS

fit = geodesy.fit_point_masses


def stations(count=300, seed=0, noise=0.3):
    rng = np.random.default_rng(seed)
    at = rng.uniform(-46, -43, count), rng.uniform(-17, -14, count), rng.uniform(0, 1500, count)
    return at, study.linear_bodies(at) + rng.normal(0, noise, count)


def xyz(longitude, latitude, height):
    return np.column_stack(boule.WGS84.geodetic_to_cartesian((longitude, latitude, height)))


def sensitivity(at, sources):
    """By central differences of the potential along the vertical, in mGal/kg."""
    low, high = (
        1 / np.linalg.norm(xyz(*at[:2], at[2] + step)[:, None] - xyz(*sources), axis=2)
        for step in (-1, 1)
    )
    return 6.6743e-6 * (low - high) / 2


@pytest.mark.parametrize(("count", "damping"), [(200, 0.1), (1500, 0.1), (1500, 1e-5)])
@pytest.mark.parametrize("below", ["station", "ellipsoid"])
def test_the_fit_is_damped_least_squares(count, damping, below):
    at, data = stations(count)
    sources = *at[:2], at[2] * (below == "station") - 15_000
    matrix = sensitivity(at, sources)
    normal = matrix.T @ matrix
    masses = np.linalg.solve(
        normal + damping * normal.trace() / count * np.eye(count), matrix.T @ data
    )
    result, elsewhere = fit(at, data, 15_000, damping, False, below=below), stations(50, 1)[0]
    assert result.converged
    assert_allclose(result.predicted, matrix @ masses, atol=1e-3)
    assert_allclose(result.predict(elsewhere), sensitivity(elsewhere, sources) @ masses, atol=5e-3)
    assert_allclose(result.layers[0].masses, masses, atol=2e-3 * np.abs(masses).max())
    potential = (
        6.6743e-6 / np.linalg.norm(xyz(*elsewhere)[:, None] - xyz(*sources), axis=2) @ masses
    )
    assert_allclose(
        result.geoid(elsewhere), potential / boule.WGS84.normal_gravity(elsewhere), atol=1e-4
    )


def test_left_out_errors_are_those_of_fitting_without_the_station_and_its_mass():
    rng = np.random.default_rng(0)
    matrix, data = rng.normal(size=(9, 9)), rng.normal(size=9)
    found = _left_out(matrix, data[:, None], np.array([0.3]))[:, 0]
    for index in range(9):
        kept = np.arange(9) != index
        rest = matrix[kept][:, kept]
        masses = np.linalg.solve(rest.T @ rest + 0.3 * np.eye(8), rest.T @ data[kept])
        assert found[index] == pytest.approx(data[index] - matrix[index, kept] @ masses)


@pytest.mark.parametrize("seed", range(3))
def test_the_default_beats_the_noise_and_names_the_blunders_that_the_published_scheme_follows(seed):
    at, data = stations(700, seed, noise=1.0)
    data[[5, 77]] += [150, -60]
    default, exact = fit(at, data), fit(at, data, 20_000, scheme="reweighted")
    assert default.converged
    assert default.suspects[:2].tolist() == [5, 77]
    assert default.suspects.size < 6
    assert exact.rms < 0.1
    probe = (*np.meshgrid(np.linspace(-45.7, -43.3, 15), np.linspace(-16.7, -14.3, 15)), 3000)
    errors = [np.std(each.predict(probe) - study.linear_bodies(probe)) for each in (default, exact)]
    assert errors[0] < min(1.0, errors[1] / 3)


def test_each_layer_is_half_as_deep_and_fits_what_is_left():
    at, data = stations(200, noise=0)
    result = fit(at, data, 30_000, scheme="multi-layer", tolerance=1e-6, passes=4)
    assert [layer.depth for layer in result.layers] == [30_000, 15_000, 7500, 3750]
    for count, layer in enumerate(result.layers, 1):
        assert np.abs(data - result.predict(at, layers=count)).max() == pytest.approx(
            layer.largest_misfit
        )
    assert result.layers[-1].largest_misfit < 0.1 * result.layers[0].largest_misfit
    assert len(fit(at, data, 30_000, scheme="multi-layer", tolerance=0.1).layers) == 1


@pytest.mark.parametrize("scheme", ["multi-layer", "reweighted"])
def test_a_published_scheme_fits_only_the_first_station_at_a_position(scheme):
    at, data = stations(100)
    twice = [np.r_[x, x[4] + lift] for x, lift in zip(at, (0, 0, 0.3), strict=True)]
    options = study.published_settings("goias") | {"scheme": scheme}
    once, result = fit(at, data, **options), fit(twice, np.r_[data, data[4] + 60], **options)
    assert_array_equal(result.layers[-1].masses, once.layers[-1].masses)
    assert_allclose(result.predicted, once.predict(twice), atol=1e-9)
    assert (result.trust[100], result.suspects.tolist(), result.rms) == (0, [100], once.rms)
    assert "1 station(s) at a repeated position" in repr(result)
    with pytest.warns(gw.DataWarning, match="100 of 200 stations repeat"):
        fit([np.r_[x, x] for x in at], np.r_[data, data], **options)


def test_the_reweighted_scheme_fits_stations_a_few_metres_apart():
    (east, north, up), data = stations(100)
    east[1], north[1], up[1], data[1] = east[0] + 1e-5, north[0], up[0], data[0] + 1
    assert fit((east, north, up), data, 20_000, scheme="reweighted").rms < 1e-6


def test_without_stopping_early_layers_are_added_until_no_station_is_above_the_tolerance():
    data = gw.experiments.survey("test 2")
    options = study.published_settings("test 2") | {"scheme": "multi-layer"}
    whole = fit(data.coordinates, data.residual, **options)
    early = fit(data.coordinates, data.residual, **options | {"stop_early": True})
    assert early.layers[-1].largest_misfit > 1e-5 > whole.layers[-1].largest_misfit


def test_the_date_line_either_convention_and_repeated_positions_just_work():
    (east, north, up), data = stations(150)
    east, north, up, data = (np.r_[x, x[:3]] for x in (east, north, up, data))
    plain = fit((east, north, up), data)
    for moved in (east + 360, (east + 224.5 + 180) % 360 - 180):
        assert_allclose(fit((moved, north, up), data).predicted, plain.predicted, atol=1e-4)
        assert geodesy.score((moved, north, up), data, "blocks").left_out.size > 10
    assert fit((east, north, up), data, 10_000, 0, False).rms < 1e-3


def test_gaps_are_left_out_in_place_and_inputs_are_not_changed():
    at, data = stations(60)
    data[7], before = np.nan, at[0].copy()
    with pytest.warns(gw.DataWarning, match="1 station"):
        result = fit([pd.Series(x) for x in at], data.tolist(), 20_000, 0.1)
    assert (result.trust[7], np.isnan(result.predicted[7]), result.layers[0].masses.size) == (
        0,
        True,
        59,
    )
    assert_array_equal(at[0], before)
    assert result.to_dataset().mass.size == 59


def test_a_refined_model_restores_what_it_removed_and_takes_a_survey_without_refitting():
    (old, _), model = stations(400), geodesy.egm2008(120)
    new = old[0] + 3, *old[1:]

    def gravity(at):
        return model.gravity(at) + study.linear_bodies(at)

    first = geodesy.refine(old, gravity(old), model)
    both = first.add_survey(new, gravity(new))
    assert both.fits[0] is first.fits[0]
    probe = np.array([-44.5, -41.5]), np.array([-16.1, -15.3]), np.array([4000.0, 4000.0])
    assert_allclose(both.gravity(probe), gravity(probe), atol=1)
    assert abs(first.gravity(probe) - gravity(probe))[1] > 10
    assert_allclose(both.disturbance(probe), both.gravity(probe) - geodesy.normal_gravity(probe))
    assert_allclose(both.geoid(probe) - model.geoid(probe), sum(f.geoid(probe) for f in both.fits))
    assert both.to_dataset().survey.values.tolist() == [1] * 400 + [2] * 400
    assert both.plot()._bytes("png")


def test_a_score_never_sees_its_stations_and_blocks_are_harder():
    at, data = stations(600, noise=0)
    random, blocks = (
        geodesy.score(at, data, split, depth=25_000, damping=1e-3) for split in ("random", "blocks")
    )
    assert random.left_out.size == 120
    assert not np.isin(random.longitude, random.fit.longitude).any()
    assert random.rms < blocks.rms < blocks.baseline
    data[random.left_out] += 50
    assert_allclose(geodesy.score(at, data, depth=25_000, damping=1e-3).error, random.error + 50)


def test_the_depth_rules():
    at, _ = stations(120)
    quick, full = (geodesy.depth_criteria(at, [5000, 30_000], eigenvalues=e) for e in (False, True))
    values = np.linalg.svd(sensitivity(at, (*at[:2], at[2] - 30_000)), compute_uv=False) ** 2
    assert_allclose(full.eigenvalues[1, :50], values[:50], rtol=1e-5)
    assert_allclose([quick.quality[1], full.quality[1]], values.sum() / values[0], rtol=1e-3)
    square = geodesy.depth_criteria((*np.meshgrid(np.arange(5) / 10, np.arange(5) / 10), 0))
    assert_allclose(square.dampney, np.array([2.5, 6]) * 11_100, rtol=0.01)
    depth = square.hardy_gopfert / square.spacing
    assert 1 / depth + 2 / np.hypot(depth, 1) == pytest.approx(
        3 / np.hypot(depth, 3**-0.5), rel=1e-3
    )


AT, DATA = stations(40)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fit(AT, DATA + 978_000), "full gravity"),
        (lambda: fit(AT, 9.78 + DATA / 1e5), "full gravity"),
        (lambda: geodesy.refine(AT, DATA), "not an anomaly"),
        (lambda: fit(AT, DATA[1:]), "one value for each"),
        (lambda: fit(([1, 1, 2], 0, 0), [1, 2, 3]), "Too few"),
        (lambda: fit(AT, DATA, -5000), "greater than zero"),
        (lambda: fit(AT, DATA, damping=-1), "negative"),
        (lambda: fit(AT, DATA, scheme="magic"), "scheme"),
        (lambda: fit((*AT[:2], -3000), DATA, 2000, below="ellipsoid"), "at or below"),
        (lambda: fit(AT, DATA, 5000).predict((AT[0][0], AT[1][0], AT[2][0] - 5000)), "at or below"),
        (lambda: fit(AT, DATA, 5000).predict((10, 10, -6000)), "at or below"),
        (lambda: geodesy.score(AT, DATA, share=20), "share"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(gw.InputError, match=words):
        call()


def test_a_depth_in_km_gets_a_warning():
    with pytest.warns(gw.DataWarning, match="in km"):
        fit(AT, DATA, 8.5, 0.1)


def test_the_panel_and_the_table_find_the_same_peak_of_q():
    at, depths = gw.experiments.survey("test 2").coordinates, np.geomspace(1000, 10_000, 40)
    peak = gw.panels.DepthRules(data="test 2").result["criteria"].best_quality
    assert study.compare("test 2")["Depth with the greatest Q"] == peak / 1000
    dense = geodesy.depth_criteria(at, depths, below="ellipsoid")
    assert peak == pytest.approx(dense.best_quality, rel=0.1)


def test_the_studys_own_figures():
    table = study.compare("quantities")
    assert table["The same after Bouguer's slab"] == pytest.approx(
        30 * (0.3086 - 0.11197), abs=0.01
    )
    # The sideways pull peaks at 2 / √27 of the pull overhead, and adds its square over 2γ.
    overhead = 6.6743e-6 * 5000 * 4 / 3 * np.pi * 12e3**3 / 75e3**2
    expected = (2 / 27**0.5 * overhead) ** 2 / (2 * 973_600)
    assert table["Sphere: disturbance less downward pull"] == pytest.approx(expected, rel=0.03)
    assert {"16197", "16492", "13776"} <= set(
        study.compare("network")["Suspects of our default"].split(", ")
    )


@pytest.mark.slow
def test_goias_gives_the_studys_largest_effects():
    if gw.experiments.survey("goias").label != "measured":
        pytest.skip("The Goiás stations are absent.")
    found = [row.ours for row in study.compare("goias") if "largest effect" in row.quantity]
    assert found[:2] == pytest.approx([35.21, 5.66], rel=0.02)
    assert found[2:] == pytest.approx([48.39, 5.72], rel=0.1)


def test_the_stand_in_gives_way_when_the_real_stations_arrive(tmp_path, monkeypatch):
    def real():
        if not (tmp_path / "goias_stations.txt").exists():
            raise gw.datasets.DataUnavailable("Absent.")
        return gw.datasets.Stations(*AT, DATA, model_gravity=0)

    monkeypatch.setenv("GRAVWIDGETS_DATA", str(tmp_path))
    monkeypatch.setattr(gw.datasets, "goias", real)
    assert gw.experiments.survey("goias", "west").label == "stand-in"
    for name in ("goias_stations.txt", "goias_eigen6c4.dat"):
        (tmp_path / name).touch()
    assert gw.experiments.survey("goias", "west").label == "measured"


@pytest.mark.skipif(not CHECKS.is_dir(), reason="The independent station data are absent.")
@pytest.mark.parametrize("state", ["PE", "BA"])
@pytest.mark.slow
def test_the_default_is_within_a_few_percent_of_harmonica_on_real_stations(state):
    from benchmarks.left_out import errors

    found = errors(state, "random").abs().mean()
    assert found["ours"] < min(found["model"], 1.05 * found["tuned"])
    assert found["ours, terrain"] < found["ours"]


@pytest.mark.parametrize("degrees", [2, 40, 179])
def test_the_trees_products_are_the_plain_sums(degrees):
    rng = np.random.default_rng(degrees)
    east, north = degrees * np.clip(rng.normal(0, 0.3, (2, 3000)), -1, 1)
    points = check_places((east, north / 2, rng.uniform(0, 3000, 3000))).points
    sources = _model.System(points[:2500], np.full(2500, 2000.0 * degrees)).sources
    tree, matrix = _tree.Tree(points, sources, _tree.TOLERANCE), point_mass.matrix(points, sources)
    apart = np.linalg.norm(points[:, :3, None] - sources, axis=1)
    assert tree.entries < matrix.size or degrees > 100
    for kind, plain in enumerate((matrix, matrix.T, 1 / apart, matrix**2)):
        expected = plain @ (values := rng.normal(size=plain.shape[1]))
        assert_allclose(tree.product(kind, values), expected, atol=2e-5 * np.abs(expected).max())


def test_ten_times_the_stations_cost_the_tree_far_under_a_hundred_times_the_work():
    systems = [
        _model.System(check_places(stations(count)[0]).points, np.full(count, 8000.0))
        for count in (8000, 80_000)
    ]
    assert systems[1].tree.entries < 20 * systems[0].tree.entries


@pytest.mark.parametrize("damping", [0.1, 1e-4])
def test_a_fit_through_the_tree_is_the_plain_fit(damping, monkeypatch):
    (at, data), elsewhere = stations(2500), stations(500, 1)[0]
    plain = fit(at, data, 12_000, damping, False)
    expected = plain.predict(elsewhere)
    monkeypatch.setattr(_forward, "_TREE_ENTRIES_EACH", 0)
    result = fit(at, data, 12_000, damping, False)
    assert result.converged
    assert_allclose(result.predicted, plain.predicted, atol=2e-3)
    assert_allclose(result.predict(elsewhere), expected, atol=1e-2)


@pytest.mark.parametrize("seed", range(4))
def test_blocks_are_those_that_verde_leaves_out(seed):
    import verde

    (east, north, up), data = stations(200)
    north = north.mean() + (north - north.mean()) / (1 + seed)
    flat = np.c_[east * np.cos(np.radians(north.mean())), north]
    theirs = verde.BlockShuffleSplit(
        spacing=np.ptp(flat, axis=0).max() / 12,
        n_splits=1,
        test_size=0.3,
        random_state=int(np.random.default_rng(seed).integers(2**31)),
    )
    settings = {"share": 0.3, "seed": seed, "depth": 25_000, "damping": 0.1}
    ours = geodesy.score((east, north, up), data, "blocks", **settings)
    assert_array_equal(ours.left_out, next(theirs.split(flat))[1])
