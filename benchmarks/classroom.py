"""Ten visitors at once on one `gravwidgets serve`: their wait, and the server's memory."""

import contextlib
import tempfile
import time

import psutil

from tests import browsing

from .pages import A_PLOT

_VISITORS = 10
_LESSONS = "04_steptoe_comparison", "08_heterogeneous_basement"


def _server_megabytes() -> tuple[float, int]:
    """Its proportional share of memory, so that shared libraries count once; and its kernels."""
    server = next(each for each in psutil.Process().children() if "serve" in each.cmdline())
    family = [server, *server.children(recursive=True)]
    total = 0
    for each in family:
        with contextlib.suppress(psutil.NoSuchProcess):
            total += each.memory_full_info().pss
    return total / 2**20, len(family) - 1


def main() -> None:
    print("| Lesson | First plot, first to last visitor | MB each | MB before, with all, after |")
    print("| --- | --- | --- | --- |")
    with (
        tempfile.TemporaryDirectory() as folder,
        browsing.chromium() as browser,
        browsing.running([*browsing.GRAVWIDGETS, "serve"], folder) as address,
    ):
        time.sleep(15)
        for name in _LESSONS:
            before, kernels = _server_megabytes()
            pages, start = [browsing.new_page(browser) for _ in range(_VISITORS)], time.monotonic()
            for page in pages:
                page.evaluate(f"setTimeout(() => location = '{address}/voila/render/{name}.ipynb')")
            waiting, waits = list(pages), []
            while waiting and time.monotonic() < start + 600:
                time.sleep(1)
                for page in [page for page in waiting if page.locator(A_PLOT).count()]:
                    waiting.remove(page)
                    waits.append(time.monotonic() - start)
            assert not waiting, f"{len(waiting)} visitors saw no plot"
            for page in pages:
                browsing.wait_until_drawn(page, name)
            full = _server_megabytes()[0]
            for page in pages:
                page.close(run_before_unload=True)
            deadline = time.monotonic() + 400
            while time.monotonic() < deadline:
                time.sleep(2)
                if (after := _server_megabytes())[1] <= kernels:
                    break
            print(
                f"| {name} | {waits[0]:.0f} to {waits[-1]:.0f} s "
                f"| {(full - before) / _VISITORS:.0f} "
                f"| {before:,.0f}, {full:,.0f}, {after[0]:,.0f} |",
                f"Freed in {time.monotonic() - deadline + 400:.0f} s.",
                flush=True,
            )
