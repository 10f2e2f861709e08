"""Ten visitors at once on one `gravwidgets serve`: their wait, and the server's memory."""

import contextlib
import tempfile
import time
from typing import NamedTuple

import psutil

from tests import browsing

from .pages import until_openings_are_ready

_VISITORS = 10
_LESSONS = "04_steptoe_comparison", "08_heterogeneous_basement"


class _Use(NamedTuple):
    megabytes: float
    core_seconds: float
    kernels: int


def _server_use() -> _Use:
    """Memory is the proportional share, so that shared libraries count once."""
    server = next(each for each in psutil.Process().children() if "serve" in each.cmdline())
    family = [server, *server.children(recursive=True)]
    memory = seconds = 0
    for each in family:
        with contextlib.suppress(psutil.NoSuchProcess):
            memory += each.memory_full_info().pss
            seconds += sum(each.cpu_times()[:2])
    return _Use(memory / 2**20, seconds, len(family) - 1)


def main() -> None:
    print("| Lesson | First plots | Core seconds each | MB each | MB before, with all, after |")
    print("| --- | --- | --- | --- | --- |")
    with (
        tempfile.TemporaryDirectory() as folder,
        browsing.chromium() as browser,
        browsing.running([*browsing.GRAVWIDGETS, "serve"], folder) as address,
    ):
        until_openings_are_ready()
        for name in _LESSONS:
            time.sleep(15)
            before = _server_use()
            pages, start = [browsing.new_page(browser) for _ in range(_VISITORS)], time.monotonic()
            for page in pages:
                page.evaluate(f"setTimeout(() => location = '{address}/voila/render/{name}.ipynb')")
            waiting, waits = list(pages), []
            while waiting and time.monotonic() < start + 600:
                time.sleep(1)
                for page in [page for page in waiting if page.locator(browsing.A_MARK).count()]:
                    waiting.remove(page)
                    waits.append(time.monotonic() - start)
            assert not waiting, f"{len(waiting)} visitors saw no plot"
            for page in pages:
                browsing.wait_until_drawn(page, name)
            full = _server_use()
            for page in pages:
                browsing.leave(page)
            deadline = time.monotonic() + 400
            while time.monotonic() < deadline:
                time.sleep(2)
                if (after := _server_use()).kernels <= before.kernels:
                    break
            print(
                f"| {name} | {waits[0]:.0f} to {waits[-1]:.0f} s "
                f"| {(full.core_seconds - before.core_seconds) / _VISITORS:.1f} "
                f"| {(full.megabytes - before.megabytes) / _VISITORS:.0f} "
                f"| {before.megabytes:,.0f}, {full.megabytes:,.0f}, {after.megabytes:,.0f} |",
                f"Freed in {time.monotonic() - deadline + 400:.0f} s.",
                flush=True,
            )
            for page in pages:
                page.close()
