import base64
import copy
import html
import io
import os
import pickle
import re
from collections.abc import Mapping, MutableMapping
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gravwidgets as gw
from gravwidgets.core.result import Result
from gravwidgets.core.stored import STORED
from gravwidgets.storage import codec, result_file

from ..results import SAVED, assert_same, examples

pytestmark = pytest.mark.filterwarnings("ignore::gravwidgets.DataWarning")
KINDS = sorted(name for name in STORED if Result in STORED[name].__mro__[1:])
MARKUP = "<script>alert(1)</script> =1+1 $\\frac$ '\"\\ 重力"


def oldest_sample(kind):
    first = SAVED / f"{kind}.nc"
    return first if first.exists() else SAVED.with_name("version_2") / first.name


def subclasses(kind):
    return {each for child in kind.__subclasses__() for each in (child, *subclasses(child))}


def test_every_kind_of_result_has_an_example_and_a_sample():
    assert {kind.__name__ for kind in subclasses(Result)} == set(KINDS) == set(examples())
    assert all(oldest_sample(kind).exists() for kind in KINDS)


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_is_saved_and_loaded_whole_and_is_plain_netcdf(kind, tmp_path):
    result = examples()[kind]
    result.save(path := tmp_path / "ação 1.nc")
    assert_same(result, gw.load(path))
    assert xr.load_dataset(path).attrs["gravwidgets_format"] == 1 + (
        kind in ("Adjustment", "Anomalies", "MarineLine", "Readings", "StationResult")
        or kind.startswith("Section")
    )
    result.save(tmp_path / "table.csv")
    assert len(pd.read_csv(tmp_path / "table.csv")) > 1


@pytest.mark.parametrize("kind", KINDS)
def test_the_oldest_file_opens_in_a_panel_with_the_numbers_that_any_reader_sees(kind):
    path = oldest_sample(kind)
    result, plain = gw.load(path), xr.load_dataset(path)
    name, ours = next(iter(result.to_dataset().data_vars.items()))
    assert type(result).__name__ == kind
    both = np.sort(ours, axis=None), np.sort(plain[name.replace("₁", "u2081")], axis=None)
    if kind.startswith("Section"):
        # Its anomaly is computed from the stored bodies, so it may be rounded differently.
        assert_allclose(*both, rtol=0, atol=1e-12)
    else:
        assert_array_equal(*both)
    panel = gw.panels.reopen(path)
    assert panel.error == ""
    assert "result.nc" in panel._links()


def test_a_screen_of_version_1_is_restored():
    panel = gw.panels.reopen(SAVED / "screen.nc")
    assert (panel.settings["contrast"], panel.settings["method"]) == (-380, "smooth")
    saved = panel.result.depth
    panel.set()
    assert_allclose(panel.result.depth, saved, atol=1)


@pytest.mark.parametrize(
    "kind", ["ProfileResult", "SaltResult", "BasinResult", "Separation", "Continuation"]
)
def test_a_reopened_result_is_computed_again_exactly_and_then_follows_its_controls(kind):
    def first(result):
        return next(iter(result.values())) if isinstance(result, dict) else result

    panel = gw.panels.reopen(result := examples()[kind])
    assert first(panel.result) is result
    panel.set()
    assert panel.error == ""
    assert first(panel.result) is not result
    assert first(panel.result).to_dataset().equals(result.to_dataset())
    panel.set(**{"height": 900} if kind == "Continuation" else {"contrast": -520})
    assert not first(panel.result).to_dataset().equals(result.to_dataset())


@settings(max_examples=25)
@given(
    st.lists(st.floats(allow_infinity=False, width=32) | st.just(np.nan), min_size=1, max_size=9),
    st.text(max_size=12),
    st.sampled_from([None, -300, gw.Quadratic(-300, 0.1, 1e-7)]),
)
def test_any_numbers_and_words_survive(tmp_path_factory, values, words, density):
    path, gravity = tmp_path_factory.mktemp("saved") / "x.nc", [1.0, *values]
    line = gw.datasets.Profile(range(len(gravity)), gravity, name=words, density=density)
    survey = gw.Survey(
        easting=gravity, northing=gravity, magnetic=gravity, names=(words,) * len(gravity)
    )
    for data in (line, survey):
        data.save(path)
        assert_same(data, gw.load(path))


def test_a_loaded_result_goes_on_working(tmp_path):
    for kind, more in (
        ("ProfileResult", gw.profile),
        ("SaltResult", gw.profile),
        ("Separation", gw.basin),
    ):
        examples()[kind].save(tmp_path / "x.nc")
        assert_same(
            more.ensemble(examples()[kind], 2), more.ensemble(gw.load(tmp_path / "x.nc"), 2)
        )
    examples()["RefinedModel"].save(tmp_path / "x.nc")
    at = (-45, -21, 5000)
    assert gw.load(tmp_path / "x.nc").gravity(at) == examples()["RefinedModel"].gravity(at)


def test_a_newer_file_another_file_and_an_unlisted_class_are_refused(tmp_path, monkeypatch):
    path = tmp_path / "x.nc"
    with monkeypatch.context() as patch:
        patch.setattr(codec, "oldest_form", lambda name, fields: (99, fields))
        examples()["Profile"].save(path)
    with pytest.raises(gw.InputError, match=r"version 99.*newer"):
        gw.load(path)
    with monkeypatch.context() as patch:
        patch.setattr(
            result_file.Encoder, "__call__", lambda self, value: {"object": "Path", "fields": {}}
        )
        examples()["Profile"].save(path)
    with pytest.raises(gw.InputError, match="holds a Path, which this gravwidgets does not know"):
        gw.load(path)
    examples()["BasinResult"].save(path, "depth")
    with pytest.raises(gw.InputError, match="read_grid"):
        gw.load(path)


def test_a_fault_of_our_own_is_not_called_damage(monkeypatch):
    monkeypatch.setattr(gw.datasets.Profile, "_summary", lambda self: 1 / 0)
    with pytest.raises(gw.InputError, match=r"intact.*ZeroDivisionError.*keep the file") as caught:
        gw.load(SAVED / "Profile.nc")
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize("kind", KINDS)
def test_no_mapping_or_array_in_a_result_can_be_changed(kind):
    def locked(value):
        if isinstance(value, Mapping):
            return not isinstance(value, MutableMapping) and all(map(locked, value.values()))
        if isinstance(value, np.ndarray | xr.DataArray):
            return not np.asarray(value).flags.writeable
        return all(map(locked, value)) if isinstance(value, tuple) else True

    for result in (examples()[kind], gw.load(oldest_sample(kind))):
        assert [f.name for f in fields(result) if not locked(getattr(result, f.name))] == []


def test_settings_stay_as_they_were_and_still_make_a_changed_call():
    result = examples()["ProfileResult"]
    with pytest.raises(TypeError, match="cannot be changed"):
        result.settings["density"] = -100
    gravity, distance = result.settings["gravity"], result.settings["distance"]
    gravity[0] = distance.iloc[0] = 99
    assert_array_equal(gw.profile.invert(**result.settings).depth, result.depth)
    for own in (result.settings | {}, result.settings.copy(), copy.deepcopy(result.settings)):
        own["method"] = gw.Smooth(1)
        assert gw.profile.invert(**own).weight == 1
    assert_same(pickle.loads(pickle.dumps(result)), result)


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    for name in ("x.nc", "x.csv", "x.png"):
        (tmp_path / name).write_text("old")
        with pytest.raises(gw.InputError, match="No space"):
            examples()["ProfileResult"].save(tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"] * 3


def test_exported_depths_are_at_the_right_place_with_their_units(tmp_path):
    result, well = examples()["BasinResult"], (505_000, 7_004_000)
    off_centre = (507_000, 7_003_000)
    expected = [900, float(result.depth.sel(easting=507_000, northing=7_003_000))]
    for name, part in (("depth.tif", None), ("depth.nc", "depth"), ("whole.nc", None)):
        result.save(tmp_path / name, part)
        address = f'NETCDF:"{tmp_path / name}":depth' if "whole" in name else tmp_path / name
        with rasterio.open(address) as theirs:
            assert (theirs.crs, theirs.units) == ("EPSG:31983", ("m",))
            assert np.ravel(list(theirs.sample([well, off_centre]))).tolist() == expected
    result.save(tmp_path / "depth.csv")
    table = pd.read_csv(tmp_path / "depth.csv").set_index(["easting_m", "northing_m"])
    assert (table.depth_m[well], table.crs[well]) == (900, "EPSG:31983")
    with pytest.raises(gw.InputError, match="no grid"):
        examples()["ProfileResult"].save(tmp_path / "section.tif")


def test_the_report_stands_alone_and_its_code_reproduces_the_result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = gw.datasets.steptoe()
    result = gw.profile.invert(data.distance, np.r_[np.nan, data.gravity[1:]], -300, noise=0.35)
    result.save("report.html", label="digitised")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}
    assert all(words in page for words in ("digitised", "Left out 1 station", "0.35"))
    (tmp_path / "result.nc").write_bytes(
        base64.b64decode(re.search(r'netcdf;base64,([^"]+)', page)[1])
    )
    names = {}
    exec(html.unescape(re.search(r"(?s)<pre>(.*)</pre>", page)[1]), names)
    assert_array_equal(names["result"].depth, result.depth)


def test_a_users_text_stays_text(tmp_path):
    names = ("=1+1", "+cmd", "@SUM(A1)", "-2+3", MARKUP)
    data = gw.Survey(
        easting=range(5), northing=range(5), gravity=-np.arange(5), names=names, name=MARKUP
    )
    data.save(tmp_path / "x.csv")
    table = pd.read_csv(tmp_path / "x.csv")
    assert table.station.tolist() == [*(f"'{name}" for name in names[:4]), MARKUP]
    assert table.gravity_mgal[4] == -4
    data.save(tmp_path / "x.html")
    assert "<script" not in (tmp_path / "x.html").read_text(encoding="utf-8") + data._repr_html_()
    for kind, magic in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        data.save(tmp_path / f"x.{kind}")
        assert (tmp_path / f"x.{kind}").read_bytes().startswith(magic)


def test_a_model_from_a_gfc_file_is_carried_in_the_result(tmp_path):
    head = "earth_gravity_constant 3.986e14\nradius 6378137\nmax_degree 2\nend_of_head\n"
    (tmp_path / "m.gfc").write_text(f"{head}gfc 2 0 -4.8e-4 0\ngfc 2 1 0 0\ngfc 2 2 2e-6 -1e-6\n")
    refined = gw.geodesy.RefinedModel(
        gw.geodesy.read_gfc(tmp_path / "m.gfc"), (examples()["PointMasses"],)
    )
    refined.save(tmp_path / "x.nc")
    assert_same(refined, gw.load(io.BytesIO((tmp_path / "x.nc").read_bytes())))
