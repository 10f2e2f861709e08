import hashlib
import json
import socket
import urllib.error
import urllib.request

import pytest
from typer.testing import CliRunner

from gravwidgets.cli import app
from gravwidgets.cli._dashboard import token_for
from gravwidgets.cli._notebooks import copy_notebooks

from .browsing import GRAVWIDGETS, LESSONS, NOTEBOOKS, running


def test_lab_never_copies_over_a_changed_file_and_updates_an_untouched_one(tmp_path):
    folder = tmp_path / "my lessons"
    assert copy_notebooks(folder) == []
    changed, lost, outdated = (folder / f"{name}.ipynb" for name in LESSONS[:3])
    changed.write_text("my work")
    lost.unlink()
    outdated.write_text("an older lesson")
    record = json.loads((folder / ".gravwidgets.json").read_text())
    record[outdated.name] = hashlib.sha256(b"an older lesson").hexdigest()
    (folder / ".gravwidgets.json").write_text(json.dumps(record))

    assert copy_notebooks(folder) == [changed.name]
    for path in (lost, outdated):
        assert path.read_bytes() == (NOTEBOOKS / path.name).read_bytes()
    (folder / ".gravwidgets.json").write_text("{damaged")
    assert copy_notebooks(folder) == [changed.name]
    assert changed.read_text() == "my work"


def test_lab_on_a_file_says_so(tmp_path):
    (tmp_path / "file").touch()
    outcome = CliRunner().invoke(app, ["lab", str(tmp_path / "file")])
    assert outcome.exit_code == 1
    assert "Name another folder" in outcome.output


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = CliRunner().invoke(app, ["serve", f"--port={taken.getsockname()[1]}"])
    assert outcome.exit_code == 1
    assert "another --port" in outcome.output


def test_only_loopback_goes_without_a_token():
    assert {token_for(ip, None) for ip in ("127.0.0.1", "::1", "localhost")} == {""}
    made = [
        token_for(ip, given) for ip in ("0.0.0.0", "", "::", "example.org") for given in (None, "")
    ]
    assert len(set(made)) == 8
    assert min(map(len, made)) >= 32
    assert token_for("0.0.0.0", "mine") == "mine"


def fetch(url, **headers):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(urllib.request.Request(url, headers=headers), timeout=120) as response:
        return response.url, response.read().decode()


def test_a_token_is_enforced(tmp_path):
    with running([*GRAVWIDGETS, "serve", "--token=sesame"], tmp_path) as address:
        for name in LESSONS[:2]:
            for query in ("", "?token=wrong"):
                url, text = fetch(f"{address}/voila/render/{name}.ipynb{query}")
                assert "/login" in url
                assert "anomaly" not in text
        assert "Steptoe" in fetch(f"{address}/?token=sesame")[1]


def test_with_no_token_the_front_page_is_the_index_under_loopback_names_only(tmp_path):
    with running([*GRAVWIDGETS, "serve"], tmp_path) as address:
        assert fetch(address)[0].endswith("/voila/render/00_start_here.ipynb")
        with pytest.raises(urllib.error.HTTPError, match="403"):
            fetch(f"{address}/voila/render/00_start_here.ipynb", Host="elsewhere.invalid")
