"""The experiments give what their tables and lessons say of them."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gravwidgets as gw
from gravwidgets.experiments import _validity, entropic, ribbons
from gravwidgets.experiments._table import bounded, listed, measured


def test_55_ribbons_meet_the_published_error_and_mid_depth_is_far_better():
    table = ribbons.compare("ribbon count")
    assert 0.5 < table["Largest error, angle at the top"] < 0.8
    assert table["Largest error, angle at mid-depth"] < 0.05
    for at, order in (("top", 1), ("middle", 2)):
        worst = ribbons.ribbon_count(at, [100, 200]).curves["Smallest"]
        assert worst[0] / worst[1] == pytest.approx(2**order, rel=0.1)


def test_the_published_operators_are_too_narrow_for_our_synthetic_basins():
    table = ribbons.compare("operator width")
    assert table["Isolated graben: columns needed"] > 61
    assert table["Passive margin: columns needed"] > 181


@pytest.mark.parametrize(("case", "published"), [("graben", 20), ("passive margin", 60)])
def test_two_stages_come_near_the_published_depth_errors(case, published):
    table = ribbons.compare(case)
    assert table["Depth error, general solver"] < table["Depth error, prisms"] < 2 * published
    assert table["Largest difference, full operator"] < 10
    assert table["Largest difference, published operator"] > 10


def test_the_steptoe_agreement_needs_a_wider_operator():
    table = ribbons.compare("steptoe")
    assert table["Greatest depth, prisms"] == pytest.approx(3.1, abs=0.1)
    assert table["Largest difference, 101 columns"] < 30 < table["Largest difference, 63 columns"]


@pytest.mark.parametrize("case", ["faulted", "faulted, compacted", "marginal"])
def test_on_faults_our_entropic_solver_beats_smoothness_and_the_published_solver(case):
    table = entropic.compare(case)
    rivals = (table["Smooth, automatic weights"], table["Entropic, published weights"])
    assert table["Entropic, automatic weights"] < min(rivals) / 2


@pytest.mark.parametrize("case", ["smooth", "smooth, compacted"])
def test_at_the_published_weights_all_three_methods_recover_smooth_relief(case):
    errors = [row.ours for row in entropic.compare(case) if "published weights" in row.quantity]
    assert len(errors) == 3
    assert max(errors) < 60


def test_the_bridge_is_as_deep_as_published_with_its_wall_in_place():
    table = entropic.compare("ponte do poema")
    assert table["Entropic, published weights"] == pytest.approx(3.5, abs=0.25)
    assert table["Entropic: the wall"].endswith(("at 2.5 m", "at 3.0 m", "at 3.5 m"))


def test_a_prisms_true_depth_is_its_mean_across_a_fault():
    data = gw.profile.simulate([0, 4000], [(0, 0), (1000, 0), (1000, 600), (4000, 1200)], -300)
    assert_allclose(data.true_depth([0, 2000, 4000]), [350, 1000])


@pytest.mark.parametrize(
    ("changes", "recovered"),
    [
        ({}, True),
        ({20: 1000}, True),
        ({20: 1000, 21: 1000}, False),
        ({20: 2000}, False),
        ({5: 1500}, False),
        ({5: 1300}, True),
    ],
)
def test_the_rule_for_recovered(changes, recovered):
    depth = np.repeat([1000.0, 3000, 1000], 20)
    depth[list(changes)] = list(changes.values())
    result = replace(gw.experiments.validity_cell(2000, 2000).result, depth=depth)
    assert _validity.is_recovered(result, 2000, 20_000) == recovered


def test_the_map_runs_coarse_to_fine_over_the_whole_grid():
    seen = []
    outline = gw.experiments.validity_map(gw.Smooth(), cells=14, on_update=seen.append)
    assert outline.region.size == 636
    assert [np.count_nonzero(step.region) for step in seen] == list(range(1, 15))
    done = outline.region != 0
    assert np.ptp(outline.throw[done]) == 4500
    assert np.ptp(outline.midpoint[done]) > 6000


def test_processes_give_the_serial_map_and_the_solvers_differ():
    serial = gw.experiments.validity_map(throws=[3000])
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert_array_equal(
            gw.experiments.validity_map(throws=[3000], executor=executor).region, serial.region
        )
        published = gw.experiments.validity_map(
            gw.Entropic(solver="bfgs"), throws=[3000], executor=executor
        )
    assert (serial.region == 1).all()
    assert (published.region[0], published.region[-1]) == (1, 3)
    points = {row.quantity.split(":")[0]: row for row in entropic.published_points(published)}
    assert len(points) == 10
    assert "d = 3 km" in points["P2"].note


def test_a_failed_cell_is_marked_and_the_rest_finish(monkeypatch):
    real = _validity.validity_cell

    def fragile(throw, midpoint, *arguments, **options):
        if midpoint == 3500:
            raise FloatingPointError("overflow")
        return real(throw, midpoint, *arguments, **options)

    monkeypatch.setattr(_validity, "validity_cell", fragile)
    with ThreadPoolExecutor(2) as executor:
        for where in (None, executor):
            result = gw.experiments.validity_map(gw.Smooth(), throws=[5000], executor=where)
            assert_array_equal(result.region < 0, result.midpoint == 3500)
            assert result.region.all()
            assert result.errors == {2: "FloatingPointError: overflow"}
    assert "Failed" in [mark.label for mark in result.plot()._charts[0].marks]


def test_a_verdict_follows_the_number_and_a_stand_in_gets_none():
    assert [measured("", 10, x, "").verdict for x in (8.9, 9.1, 11.1)] == [
        "differs",
        "reproduced",
        "differs",
    ]
    assert [bounded("", 10, x, "", "why").note for x in (1, 12)] == ["", "why"]
    assert listed("", (1, 2), [1], "", "why").verdict == "differs"
    assert {row.verdict for row in gw.experiments.basins.compare("guitiriz")} == {"not testable"}
