"""Samples of format version 2, and the version that each result is written in."""

import json
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import gravwidgets as gw

from ..results import SAVED, assert_same, examples

pytestmark = pytest.mark.filterwarnings("ignore::gravwidgets.DataWarning")
LATER = SAVED.with_name("version_2")


def sample(kind):
    return gw.load(LATER / f"{kind}.nc")


def version_of(path):
    return xr.load_dataset(path).attrs["gravwidgets_format"]


def fields_in(path):
    """Each class and field that a file names."""
    found = set()

    def note(node):
        found.update((node["object"], field) for field in node.get("fields", ()))
        return node

    json.loads(xr.load_dataset(path).attrs["gravwidgets_contents"], object_hook=note)
    return found


@pytest.mark.parametrize("path", sorted(LATER.iterdir()), ids=lambda path: path.stem)
def test_a_sample_of_version_2_opens_in_a_panel_and_still_needs_that_version(path, tmp_path):
    (result := gw.load(path)).save(again := tmp_path / "again.nc")
    assert (type(result).__name__, version_of(path), version_of(again)) == (path.stem, 2, 2)
    assert_same(result, gw.load(again))
    assert gw.panels.reopen(path).error == ""


@pytest.mark.parametrize("path", sorted(SAVED.glob("[A-Z]*")), ids=lambda path: path.stem)
def test_what_version_1_could_hold_is_written_with_no_field_that_it_lacks(path, tmp_path):
    gw.load(path).save(again := tmp_path / "again.nc")
    assert (version_of(again), fields_in(again)) == (1, fields_in(path))


def test_salt_on_a_hard_floor_needs_version_2(tmp_path):
    result = replace(examples()["SaltResult"], method=gw.WeightedSmooth(1, floor=3000))
    result.save(tmp_path / "x.nc")
    assert version_of(tmp_path / "x.nc") == 2


def test_a_stored_terrain_term_is_added_on_the_ground_only():
    fit = sample("PointMasses")
    at = fit.longitude, fit.latitude, fit.height
    # The data were 0.08 mGal for each metre of height, which is a slab of 1,908 kg/m³.
    assert fit.terrain_density == pytest.approx(1908, rel=0.05)
    assert_allclose(fit.predict(at, on_ground=True), fit.predicted, atol=1e-3)
    assert np.abs(fit.predict(at) - fit.predicted).max() > 1


def test_a_stored_model_keeps_its_tide_system():
    refined, at = sample("RefinedModel"), (-45, -21, 5000)
    assert refined.model.tide_system == "zero_tide"
    assert refined.model.gravity(at) == pytest.approx(977_149.933, abs=1e-3)


def test_a_stored_sea_floor_bounds_the_section_in_an_ensemble_and_in_a_panel():
    result = sample("SaltResult")
    # The data came from a basement that rises to 100 m, under 800 m of water.
    assert result.depth.min() == pytest.approx(800)
    assert gw.profile.ensemble(result, 2).shallow.min() >= 799.999
    panel = gw.panels.reopen(result)
    panel.set()
    assert panel.result["with salt"] is not result
    assert_allclose(panel.result["with salt"].depth, result.depth, atol=1)


def test_a_stored_section_by_the_dense_solver_explains_its_data():
    result = sample("ProfileResult")
    assert result.method == gw.Entropic(0, 1, solver="dense")
    gravity = gw.profile.forward(result.distance, result.edges, result.depth, -300)
    assert_allclose(gravity, result.settings["gravity"], atol=0.3)


def test_a_stored_continuation_with_its_trend_left_in_is_repeated():
    result = sample("Continuation")
    assert result.settings["detrend"] is False
    # The solver stops within a thousandth of the peak, and the stored field is no nearer than that.
    within = 1e-3 * float(abs(result.field).max())
    assert_allclose(gw.magnetic.continue_to(**result.settings).field, result.field, atol=within)


def test_stored_thicknesses_lineaments_and_regions():
    assert_allclose(
        sample("MarineLine").sediment_thickness,
        [2960, 3197, 3705, 4288, 4859, 5455, 5852, 5870],
        atol=1,
    )
    assert_array_equal(sample("Flight").lineaments, [[[502e3, 7003e3], [507e3, 7004e3]]])
    control = sample("ValidityMap")
    assert (control.settings["control"], control.settings["draws"]) == (True, 3)
    assert_array_equal(control.region, [1, 3, 1, 3, 2, 3, 3, 3, 2, 1, 1, 1, 1, 2, 3, 1])
