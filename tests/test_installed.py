"""The commands as a new user meets them. `GRAVWIDGETS_COMMAND` names an install to try."""

import os
import subprocess

import pandas as pd
import pytest

from .browsing import GRAVWIDGETS, LESSONS, PICTURES_IN_INDEX, open_lesson, running
from .sample_values import SAMPLES

pytestmark = pytest.mark.slow
PLAIN = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONPATH": ""}


def test_invert_runs_with_no_utf8_locale_in_a_path_with_spaces(tmp_path):
    output = tmp_path / "my depths.csv"
    arguments = ["invert", SAMPLES / "profile.csv", "--density=-450", "--output", output]
    subprocess.run([*GRAVWIDGETS, *arguments], cwd=tmp_path, env=os.environ | PLAIN, check=True)
    assert pd.read_csv(output).depth_m.max() > 500


def test_lab_starts_on_every_lesson(tmp_path):
    with running([*GRAVWIDGETS, "lab", "my lessons"], tmp_path, PLAIN):
        assert sorted(path.stem for path in tmp_path.glob("my lessons/*.ipynb")) == LESSONS


@pytest.mark.browser
def test_serve_draws_the_index_with_no_downloads(page, tmp_path):
    with running(
        [*GRAVWIDGETS, "serve"], tmp_path, PLAIN | {"GRAVWIDGETS_DATA": str(tmp_path)}
    ) as at:
        assert "Steptoe" in open_lesson(page, at, LESSONS[0]).first.inner_text()
        widths = page.eval_on_selector_all("a img", "all => all.map(each => each.naturalWidth)")
        assert widths == [320] * PICTURES_IN_INDEX
