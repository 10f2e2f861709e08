"""Scattered stations on uneven ground, the regional field on maps, and wells that calibrate."""

import harmonica
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gravwidgets as gw
from gravwidgets.basin._hanging import HangingPrisms, StationSensitivity
from gravwidgets.core import Grid
from gravwidgets.physics import as_law

from ..map_basins import miscalibrated
from ..results import assert_same
from ..station_basins import CONTRAST, error_of, rugged

AXIS = 400.0 * np.arange(24)
X, Y = np.meshgrid(AXIS, AXIS)
DEPTH = 1800 * np.maximum(1 - ((X - 4600) ** 2 + (Y - 4400) ** 2) / 3800**2, 0)
QUICK = {"method": gw.Smooth(1), "noise": 0.1}


def small():
    return rugged(stations=300, fine=400.0)


def inverted(gravity=None, coordinates=None, density=CONTRAST, **options):
    survey = small()
    gravity = survey.gravity if gravity is None else gravity
    at = survey.coordinates if coordinates is None else coordinates
    return gw.basin.invert_stations(at, gravity, density, **QUICK | options)


def places(count=40):
    return np.random.default_rng(1).uniform(1200, 8000, (count, 2))


@pytest.mark.parametrize("law", [-400, gw.Hyperbolic(-500, 2000), gw.Exponential(-500, 700)])
def test_under_level_ground_the_prisms_give_the_direct_sum_at_any_height(law):
    height = np.r_[np.zeros(20), np.linspace(0, 700, 20)]
    stations, ground = np.c_[places(), height + 900], Grid(AXIS, AXIS, 900 + 0 * X)
    prisms = HangingPrisms(ground, stations, np.full(40, 900.0), 10_000)
    depth = gw.core.new_grid(AXIS, AXIS, DEPTH, "depth")
    direct = gw.basin.forward(depth, law, coordinates=(*places().T, height))
    assert_allclose(prisms.gravity(DEPTH, as_law(law))[0], direct, atol=0.01)


def test_on_a_slope_the_prisms_give_the_gravity_of_much_finer_ones():
    fine = 80.0 * (np.arange(120) - 2)
    x, y = np.meshgrid(fine, fine)
    top, depth = 0.3 * x, np.kron(DEPTH, np.ones((5, 5)))
    east, north = 80 * np.rint(places().T / 80)
    sides = np.stack([x - 40, x + 40, y - 40, y + 40, top - depth, top], axis=-1)[depth > 0]
    at = east, north, 0.3 * east
    true = harmonica.prism_gravity(at, sides, np.full(len(sides), -400), "g_z", parallel=False)
    prisms = HangingPrisms(Grid(AXIS, AXIS, 0.3 * X), np.transpose(at), at[2], 10_000)
    assert_allclose(prisms.gravity(DEPTH, as_law(-400))[0], true, atol=0.015 * np.ptp(true))


def test_the_jacobian_is_the_slope_of_the_gravity_and_its_transpose_is_true():
    rng, law, depth = np.random.default_rng(2), gw.Hyperbolic(-500, 3000), DEPTH + 100
    stations = np.c_[places(), 0.1 * places()[:, 0]]
    prisms = HangingPrisms(Grid(AXIS, AXIS, 0.1 * X), stations, stations[:, 2], 10_000)
    jacobian = StationSensitivity(prisms, depth, law, prisms.gravity(depth, law)[1], np.ones(40))
    change, residual = rng.normal(size=X.shape), rng.normal(size=40)
    deeper, shallower = (prisms.gravity(depth + step * change, law)[0] for step in (5, -5))
    assert_allclose(jacobian @ change.ravel(), (deeper - shallower) * 100, atol=0.03)
    there, back = residual @ (jacobian @ change.ravel()), change.ravel() @ (jacobian.T @ residual)
    assert there == pytest.approx(back, rel=1e-4)


@pytest.mark.parametrize("slope", [0, 0.3])
def test_the_rough_jacobian_is_close_to_the_true_one_and_its_transpose_is_true(slope):
    law, stations = gw.Hyperbolic(-500, 3000), np.c_[places(), slope * places()[:, 0]]
    prisms = HangingPrisms(Grid(AXIS, AXIS, slope * X), stations, stations[:, 2], 10_000)
    jacobian = StationSensitivity(prisms, DEPTH, law, prisms.gravity(DEPTH, law)[1], np.ones(40))
    true, rough = (
        np.array([product(row) for row in np.eye(40)])
        for product in (jacobian.rmatvec, jacobian.rough_rmatvec)
    )
    assert np.linalg.norm(rough - true, 2) < 0.01 * np.linalg.norm(true, 2)
    change = np.random.default_rng(2).normal(size=X.size)
    assert_allclose(jacobian.rough_matvec(change), rough @ change, atol=1e-3)


def test_stations_in_mountains_give_the_floor_and_the_noise():
    survey = small()
    result = inverted(method=None, noise=None)
    assert error_of(result.depth, survey.depth) < 0.04
    assert 0.07 < result.noise < 0.2
    assert result.converged
    assert np.isnan(result.depth[0, 0]) and np.isnan(result.surface[0, 0])
    assert not result.regional.any()


@pytest.mark.slow
def test_1500_stations_on_800_m_of_relief_give_the_floor_within_its_target():
    survey = rugged()
    result = gw.basin.invert_stations(survey.coordinates, survey.gravity, CONTRAST)
    assert error_of(result.depth, survey.depth) < 0.025


@pytest.mark.parametrize("outlined", [True, False])
def test_a_tilted_regional_field_is_held_by_an_outline_or_by_the_sign(outlined):
    survey = small()
    field = -20 + survey.coordinates[0] / 2000 - survey.coordinates[1] / 5000
    inside = survey.outline if outlined else None
    result = inverted(survey.gravity + field, regional="linear", inside=inside)
    assert_allclose(result.regional, field, atol=0.2)
    assert error_of(result.depth, survey.depth) < 0.04


def test_a_station_with_a_large_error_hardly_counts_and_a_blunder_is_named():
    survey = small()
    gravity, noise = survey.gravity.copy(), np.full(300, 0.1)
    worst = int(np.argmin(np.abs(gravity + 8)))
    gravity[worst], noise[worst] = gravity[worst] - 15, 15
    weighed = inverted(gravity, noise=noise, method=gw.Smooth(2), robust=False)
    with pytest.warns(gw.DataWarning, match=f"1 station.*index {worst}"):
        robust = inverted(gravity)
    for result in (weighed, robust):
        assert result.residual[worst] == pytest.approx(-15, abs=1.5)
    assert np.flatnonzero(robust.trust < 1).tolist() == [worst]


def test_repeated_and_missing_readings_keep_their_places_and_change_nothing():
    survey = small()
    order = np.r_[np.arange(300)[::-1], 0:50]
    gravity = np.r_[survey.gravity[order], np.nan]
    at = [np.r_[axis[order], 0] for axis in survey.coordinates]
    with pytest.warns(gw.DataWarning, match="Left out 1"):
        result = inverted(gravity, at, spacing=1000, surface=survey.surface)
    plain = inverted(spacing=1000, surface=survey.surface)
    assert_allclose(result.predicted[:-1], plain.predicted[order], atol=0.05)
    assert np.isnan(result.predicted[-1])


def test_wells_calibrate_stations_and_each_member_of_their_ensemble(tmp_path):
    survey = small()
    floor = survey.depth.stack(node=("easting", "northing"))
    nodes = [floor[abs(floor.values - depth).argmin()] for depth in (700, 1500)]
    wells = [gw.Well(node.node.item(), node.item(), error=10) for node in nodes]
    options = {"wells": wells, "calibrate": "contrast", "spacing": 1200}
    result = inverted(density=0.75 * CONTRAST, **options)
    assert result.density == pytest.approx(CONTRAST, rel=0.1)
    assert np.abs(result.left_out).max() < 0.2 * result.depth.max()
    result.save(tmp_path / "x.nc")
    assert_same(result, saved := gw.load(tmp_path / "x.nc"))
    band = gw.basin.ensemble(saved, 2, contrast_range=0)
    assert np.ptp(band.factors) > 0
    assert_allclose(band.factors, 1, atol=0.3)
    assert_allclose(band.volumes * band.factors, result.volume, rtol=0.1)
    assert_array_equal(np.isnan(band.deep), np.isnan(result.depth))
    band.save(tmp_path / "band.svg")


def test_three_wells_set_the_contrast_and_the_level_of_a_grid(tmp_path):
    site, contrast, wells = miscalibrated(3)
    options = {"wells": wells, "calibrate": ("contrast", "regional")}
    result = gw.basin.invert(site.gravity, contrast, gw.Smooth(2), 0.15, **options)
    assert result.density == pytest.approx(site.density, rel=0.08)
    assert_allclose(result.regional, site.basement, atol=0.5)
    assert site.error(result.depth) < 0.04 * site.depth.max()
    assert result.rms < 0.2
    result.save(tmp_path / "x.nc")
    assert_same(result, gw.load(tmp_path / "x.nc"))
    assert {"regional", "left_out"} <= set(result.to_dataset())
    band = gw.basin.ensemble(result, 2, contrast_range=0.5)
    assert_allclose(band.volumes, result.volume, rtol=0.25)


def test_a_grid_far_from_zero_is_named_and_a_regional_field_mends_it():
    site = miscalibrated(4)[0]
    gravity = site.gravity - site.basement - 20
    with pytest.warns(gw.DataWarning, match="far from zero.*regional='linear'"):
        gw.basin.invert(gravity, site.density, gw.Smooth(50), 0.15)
    result = gw.basin.invert(gravity, site.density, gw.Smooth(2), 0.15, regional="linear")
    assert_allclose(result.regional, -20, atol=0.2)
    assert site.error(result.depth) < 0.03 * site.depth.max()


def test_a_well_that_disagrees_with_a_grid_is_still_met_and_is_named():
    site, _, wells = miscalibrated(5)
    well = gw.Well(wells[2].position, 0.6 * wells[2].depth)
    with pytest.warns(gw.DataWarning, match="disagrees with gravity"):
        result = gw.basin.invert(site.gravity - site.basement, -350, gw.Smooth(2), 0.15, wells=well)
    assert result.depth.sel(easting=well.position[0], northing=well.position[1]) == well.depth
    assert result.left_out[0] == pytest.approx(0.4 * wells[2].depth, rel=0.25)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: {"coordinates": s.coordinates[:2]}, "easting, northing, height"),
        (lambda s: {"coordinates": [x / 1000 for x in s.coordinates]}, "degrees or km"),
        (lambda s: {"coordinates": (0, 0, 0)}, "Too few stations"),
        (lambda s: {"gravity": s.gravity[1:]}, "300 values for 299"),
        (lambda s: {"gravity": -s.gravity}, "wrong sign"),
        (lambda s: {"gravity": s.gravity + 978e3}, "full gravity"),
        (lambda s: {"noise": 0}, "greater than zero"),
        (lambda s: {"spacing": 0.5}, "wider spacing"),
        (lambda s: {"spacing": 50_000}, "too wide"),
        (lambda s: {"method": gw.Bott()}, "grid the stations first"),
        (lambda s: {"regional": "cubic"}, "regional must be"),
        (lambda s: {"surface": s.surface / 0.3048}, "under the ground"),
        (lambda s: {"surface": s.surface[:20]}, "no heights at"),
        (lambda s: {"wells": [gw.Well((9e5, 8e6), 900)]}, "another coordinate system"),
        (lambda s: {"calibrate": "contrast"}, "Too few wells"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(gw.InputError, match=words):
        inverted(**change(small()))


def test_stations_far_above_the_ground_are_named():
    with pytest.warns(gw.DataWarning, match="far off the ground"):
        inverted(surface=0, spacing=2000)
