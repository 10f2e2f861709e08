"""Servers that these tests start on loopback: what they read, and whom they answer."""

import contextlib
import http.client
import json
import os
import re
import shutil
import socket
import subprocess
import sys
from urllib.parse import urlencode, urlsplit

import pytest
from voila.configuration import VoilaConfiguration

from gravwidgets.cli._dashboard import _configuration, _Server

from ..browsing import (
    GRAVWIDGETS,
    LESSONS,
    NOTEBOOKS,
    PICTURES_IN_INDEX,
    ROOT,
    open_lesson,
    running,
)

INDEX, LESSON = (f"/voila/render/{name}.ipynb" for name in LESSONS[:2])
KERNEL = "a-b-c-d-e"
SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c2l4dGVlbiBieXRlcyEhIQ==",
}


def ask(address, path, method="GET", body=None, **headers):
    with contextlib.closing(http.client.HTTPConnection(urlsplit(address).netloc)) as connection:
        connection.request(method, path, body, headers)
        answer = connection.getresponse()
        return answer.status, answer.headers, answer.read().decode(errors="replace")


def cookies_in(headers):
    return "; ".join(line.split(";")[0] for line in headers.get_all("Set-Cookie"))


def fill_with_intruders(folder):
    """Were any of these read, it would leave a mark, or move the server to 127.0.0.2."""
    folder.mkdir(exist_ok=True)
    settings = {"Voila": {"ip": "127.0.0.2", "token": ""}, "ServerApp": {"ip": "127.0.0.2"}}
    settings["VoilaConfiguration"] = {"strip_sources": False}
    for name in ("voila", "jupyter_config", "jupyter_server_config", "ipython_kernel_config"):
        (folder / f"{name}.json").write_text(json.dumps(settings))
        (folder / f"{name}.py").write_text(f"open({str(folder / name)!r} + '.ran', 'w').close()")
    for name in ("typer", "jupyterlab", "ipykernel_launcher", "bqplot", "xarray"):
        (folder / f"{name}.py").write_text(f"open({str(folder / name)!r} + '.ran', 'w').close()")
    (folder / "lab").mkdir()
    (folder / "lab/index.html.j2").write_text("An intruder")
    (folder / "lab/conf.json").write_text("An intruder")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    fill_with_intruders(folder := tmp_path_factory.mktemp("downloads"))
    return folder


@pytest.fixture(scope="module")
def address(folder):
    # A user's own settings, for some other use of Voilà, must not count either.
    (settings := folder / "settings").mkdir()
    for path in folder.glob("voila.*"):
        shutil.copy(path, settings)
    environment = {"JUPYTER_CONFIG_DIR": str(settings)}
    with running([*GRAVWIDGETS, "serve", "--token=sesame"], folder, environment) as address:
        yield address


def test_files_in_the_current_folder_have_no_effect_on_serve(address, folder):
    assert ask(address, INDEX)[0] == 302
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.2", urlsplit(address).port)) != 0
    text = ask(address, f"{INDEX}?token=sesame")[2]
    assert "widget-view" in text
    assert not re.search("intruder|ExecutionError|jp-CodeMirrorEditor", text.split("<body")[-1])
    assert list(folder.glob("*.ran")) == []


def registered_paths():
    """An address for every route of a server like the one that is running."""
    server = _Server(config=_configuration("127.0.0.1", None, "sesame"), config_file_paths=[])
    server.root_dir = str(NOTEBOOKS)
    server.voila_configuration = VoilaConfiguration(parent=server)
    server.server_url = "/"
    server.identity_provider = server.identity_provider_class(token="sesame")
    for pattern, *_ in server.init_handlers():
        path = re.sub(r"\(\?P<kernel_id>.*?\)", KERNEL, pattern)
        path = re.sub(r"\(\?P<path>.*", "", path).replace("(.*)", "lab/static/voila-style.js")
        path = re.sub(r"[()\\]", "", path)
        assert re.fullmatch(pattern, path)
        yield path


def test_no_route_but_the_login_form_answers_without_the_token(address):
    paths = set(registered_paths()) - {"/login"}
    assert len(paths) >= 14
    for path in paths:
        for method in ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"):
            for query, headers in (("", {}), ("?token=wrong", {}), ("", SOCKET)):
                status, sent, text = ask(address, path + query, method, **headers)
                assert (text, sent["Set-Cookie"]) == ("", None), (method, path)
                assert status == 403 or sent["Location"].startswith("/login?"), (method, path)
    assert ask(address, "/voila/static/voila.js?token=sesame")[0] == 200


def test_no_socket_repeats_a_visitors_address(address):
    text = ask(address, f"{INDEX}?token=sesame")[2]
    (kernel,) = re.findall(r'"kernelId": "([\w-]+)"', text)
    for query in ("", "?token=sesame"):
        assert ask(address, f"/voila/query/{kernel}{query}", **SOCKET)[0] == 404


def test_the_login_form_takes_the_token_and_no_other_word(address):
    _, headers, form = ask(address, "/login")
    assert "sesame" not in form
    fields = {"_xsrf": re.search(r'name="_xsrf" value="(.*?)"', form)[1]}
    sent = {"Cookie": cookies_in(headers), "Content-Type": "application/x-www-form-urlencoded"}
    wrong, right = (
        ask(address, f"/login?next={LESSON}", "POST", urlencode(fields | {"password": w}), **sent)
        for w in ("barley", "sesame")
    )
    assert (wrong[0], "not the token" in wrong[2]) == (401, True)
    assert right[1]["Location"] == LESSON
    assert ask(address, "/voila/static/voila.js", Cookie=cookies_in(right[1]))[0] == 200


def assert_drawn_without_exercises(page, address, name, query):
    received = []
    page.on("websocket", lambda s: s.on("framereceived", lambda frame: received.append(frame)))
    assert open_lesson(page, address, name, query).count()
    page.get_by_role("heading", name="References").wait_for()
    for _ in range(600):
        cells = [json.loads(f)["payload"] for f in received if "execution_result" in str(f)[:40]]
        if cells and len(cells) == cells[0]["total_cell"]:
            break
        page.wait_for_timeout(200)
    assert len(cells) == cells[0]["total_cell"]
    assert not re.search("Exercises|run gives", page.inner_text("body") + str(cells))
    images = page.eval_on_selector_all(
        ".jp-RenderedMarkdown img", "a => a.map(i => i.naturalWidth)"
    )
    assert all(images)


@pytest.mark.browser
def test_a_lesson_opens_with_the_token_and_no_answer_is_sent(address, folder, page):
    assert_drawn_without_exercises(page, address, LESSONS[1], "?token=sesame")
    assert list(folder.glob("*.ran")) == []


@pytest.mark.slow
def test_files_in_its_folder_have_no_effect_on_lab_and_its_preview_ends(tmp_path):
    fill_with_intruders(tmp_path)
    for name in ("bqplot", "xarray", "ipykernel_launcher"):
        # A notebook may import from its own folder.
        (tmp_path / f"{name}.py").unlink()
    with running([*GRAVWIDGETS, "lab", "."], tmp_path, {"JUPYTER_TOKEN": "sesame"}) as address:
        text = ask(address, f"{INDEX}?token=sesame")[2]
    assert "References" in text
    assert list(tmp_path.glob("*.ran")) == []


@pytest.mark.slow
@pytest.mark.browser
def test_the_binder_address_draws_the_index_without_its_answers(page, tmp_path):
    shutil.copytree(NOTEBOOKS, tmp_path / "notebooks")
    environment = {"JUPYTER_CONFIG_DIR": str(tmp_path / ".jupyter"), "JUPYTER_TOKEN": "sesame"}
    subprocess.run([ROOT / "postBuild"], cwd=tmp_path, env=os.environ | environment, check=True)
    assert "SOLUTION" not in (tmp_path / f"lessons/{LESSONS[0]}.ipynb").read_text(encoding="utf-8")
    command = [sys.executable, "-m", "jupyterlab", "--allow-root", "--ip=127.0.0.1"]
    with running([*command, "--ServerApp.base_url=/user/a/"], tmp_path, environment) as address:
        at = f"{address}/user/a"
        assert_drawn_without_exercises(page, at, f"notebooks/{LESSONS[0]}", "?token=sesame")
        assert page.locator("a img").count() == PICTURES_IN_INDEX
