"""Voilà, set up to open on the index and to be safe by default."""

import errno
import ipaddress
import logging
import os
import re
import secrets
import signal
import socket
import tempfile
import webbrowser
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from tornado.ioloop import IOLoop
from tornado.web import RedirectHandler
from traitlets.config import Config
from voila.app import Voila
from voila.configuration import VoilaConfiguration
from voila.request_info_handler import RequestInfoSocketHandler
from voila.tornado.handler import TornadoVoilaHandler

from ..core import InputError, bundled, limits
from ._folder import neutral_folder
from ._forked import forked_from
from ._notebooks import INDEX, write_result_page
from ._page import as_dashboard
from ._spare import KernelsWithASpare
from ._template import Template
from ._token import guarded
from ._warm import compiling_behind

_INDEX_PATH = f"/voila/render/{INDEX}"
_USUAL_PORT = 8866
_IDLE_SECONDS = 300
_SLOWEST_LESSON_SECONDS = 900
_REMOTE_STYLE = re.compile(r'<link rel="stylesheet" href="https://[^>]*>')


def is_loopback(ip: str) -> bool:
    try:
        return ip == "localhost" or ipaddress.ip_address(ip).is_loopback
    except ValueError:
        return False


def token_for(ip: str, token: str | None) -> str:
    """Voilà has no login of its own accord, so any address but loopback gets a token."""
    return token or ("" if is_loopback(ip) else secrets.token_urlsafe(24))


def run_dashboard(
    result: Path | None,
    ip: str,
    port: int | None,
    token: str | None,
    browser: bool,
    template: Template | None,
) -> None:
    if port:
        _check_free(ip, port)
    with tempfile.TemporaryDirectory(prefix="gravwidgets-") as scratch:
        folder = write_result_page(result, Path(scratch)) if result else bundled("notebooks")
        with neutral_folder(), compiling_behind(lessons=result is None):
            _serve(folder, ip, port, token_for(ip, token), browser, template)


def _serve(
    folder: Path, ip: str, port: int | None, token: str, browser: bool, template: Template | None
) -> None:
    # A preheated kernel has had no request to learn this from.
    os.environ["SERVER_SOFTWARE"] = "voila"
    # Kernels import nothing from beside the notebooks.
    os.environ["PYTHONSAFEPATH"] = "1"
    config = _configuration(ip, port, token)
    kernels = forked_from(template) if template else KernelsWithASpare
    config.VoilaConfiguration.multi_kernel_manager_class = kernels
    # Any voila.json would outrank our settings, even one that the user wrote for another purpose.
    server = _Server(config=config, config_file_paths=[])
    server.initialize([str(folder)])
    server.log.setLevel(logging.WARNING)
    # Tornado takes Jupyter's milliseconds for seconds, and complains of a limit that it never uses.
    logging.getLogger("tornado.general").addFilter(lambda said: "ping_timeout" not in str(said.msg))

    def announce() -> None:
        host = socket.gethostname() if ip in ("", "0.0.0.0", "::") else ip
        address = f"http://{f'[{host}]' if ':' in host else host}:{server.port}{_INDEX_PATH}"
        address += f"?{urlencode({'token': token})}" if token else ""
        print(f"gravwidgets is at {address}\nPress Ctrl+C to stop.", flush=True)
        if browser:
            IOLoop.current().run_in_executor(None, webbrowser.open, address)

    IOLoop.current().add_callback(announce)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        server.start()
    except OSError as error:
        raise InputError(f"Cannot listen on {ip}: {error.strerror}. Check --ip.") from None


def _check_free(ip: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in ip else socket.AF_INET
        socket.create_server((ip, port), family=family).close()
    except OSError as error:
        advice = "Choose another --port." if error.errno == errno.EADDRINUSE else "Check --ip."
        raise InputError(
            f"Cannot listen on {ip}, port {port}: {error.strerror}. {advice}"
        ) from None


def _configuration(ip: str, port: int | None, token: str) -> Config:
    config = Config()
    config.Voila.update(ip=ip, port=port or _USUAL_PORT, token=token or None, open_browser=False)
    if port:
        config.Voila.port_retries = 0
    # With no token, a page elsewhere must not reach the server under a name of its own.
    config.Voila.tornado_settings = {
        "allow_remote_access": bool(token),
        "websocket_max_message_size": limits.MOST_MESSAGE_BYTES,
        # Voilà reads no answer to a ping while a lesson runs, so it would cut off a slow one.
        "ws_ping_timeout": 1000 * _SLOWEST_LESSON_SECONDS,
    }
    config.VoilaConfiguration.update(preheat_kernel=True, default_pool_size=0)
    config.VoilaKernelManager.kernel_pools_config = {
        "default": {"pool_size": 0},
        INDEX: {"pool_size": 1},
    }
    # On a busy server a panel's messages outlast the usual 4 s, and the panel is then left out.
    config.VoilaExecutor.iopub_timeout = limits.SLOWEST_OUTPUT_SECONDS
    # For pages that vanish with no word. A kernel whose page is still open is never culled.
    config.MappingKernelManager.update(cull_idle_timeout=_IDLE_SECONDS, cull_interval=60)
    return config


class _Page(TornadoVoilaHandler):
    async def get(self, path: str | None = None) -> None:
        # Reading it sets the cookie without which a closing page may not stop its kernel.
        _ = self.xsrf_token
        await super().get(path)

    def write(self, chunk: Any) -> None:
        """Voilà links to icons that it also bundles, and a page waits for them if the way to
        their host is slow or blocked."""
        super().write(_REMOTE_STYLE.sub("", chunk) if isinstance(chunk, str) else chunk)


class _Server(Voila):
    voila_configuration: VoilaConfiguration

    def init_handlers(self) -> list[Any]:
        """The index comes from a preheated kernel. A lesson is drawn cell by cell, so that its
        first panel need not wait for its last. Voilà offers only one or the other."""
        render = next(route for route in super().init_handlers() if "/voila/render/" in route[0])
        preheated = self.voila_configuration
        # Voilà takes no hook at its start, as a preheated page has no request. Ours needs none.
        preheated.prelaunch_hook = as_dashboard
        self.voila_configuration = VoilaConfiguration(
            parent=self, progressive_rendering=True, prelaunch_hook=as_dashboard
        )
        lessons = super().init_handlers()
        self.voila_configuration = preheated
        # Voilà's own front page is a bare list of files.
        front = ("/", RedirectHandler, {"url": _INDEX_PATH, "permanent": False})
        index = (f"/voila/render/({re.escape(INDEX)})", *render[1:])
        routes: list[Any] = [front, index, *lessons]
        return [
            (pattern, guarded(_Page if handler is TornadoVoilaHandler else handler), *options)
            for pattern, handler, *options in routes
            # It repeats a visitor's address, token and all, and no lesson asks for that.
            if handler is not RequestInfoSocketHandler
        ]
