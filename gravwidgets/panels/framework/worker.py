"""Run a panel's work off the kernel's main thread, keeping only the newest request.

Slider events queue behind a busy kernel, so computing in their callback would replay every
position that the slider passed through.
"""

import threading
import time
import traceback
from collections.abc import Callable

SLOW_SECONDS = 0.5


class Cancelled(BaseException):
    """Unwinds a computation. It is no `Exception`, so that nothing on the way swallows it."""


class Run:
    """One request, from which its computation can ask whether to go on."""

    def __init__(self, work: Callable[["Run"], None]) -> None:
        self.work = work
        self._superseded = threading.Event()
        self._gives_way = False
        self.cancelled = False
        self.started = time.monotonic()

    @property
    def superseded(self) -> bool:
        return self._superseded.is_set()

    def supersede(self) -> None:
        self._superseded.set()

    def rest(self, seconds: float) -> None:
        """Something has been drawn, so wait for the hand, and from now on give way to it."""
        self._gives_way = True
        self._superseded.wait(seconds)
        self.check()

    @property
    def is_slow(self) -> bool:
        return time.monotonic() - self.started > SLOW_SECONDS

    def check(self) -> None:
        # Quick work finishes even when superseded, or nothing would be drawn during a drag.
        if self.cancelled or (self.superseded and (self._gives_way or self.is_slow)):
            raise Cancelled


class Worker:
    """Its thread lives only while there is work, so an idle panel costs nothing."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: Run | None = None
        self._running: Run | None = None
        self._deferred: Callable[[Run], None] | None = None
        self._idle = threading.Event()
        self._idle.set()

    def submit(self, work: Callable[[Run], None]) -> None:
        with self._lock:
            self._waiting, self._deferred = Run(work), None
            if self._running:
                self._running.supersede()
            if self._idle.is_set():
                self._idle.clear()
                threading.Thread(target=self._serve, name="gravwidgets panel", daemon=True).start()

    def defer(self, work: Callable[[Run], None]) -> None:
        """Do this only if someone waits for it, and no other request comes first."""
        self._deferred = work

    def cancel(self) -> None:
        with self._lock:
            for run in (self._running, self._waiting):
                if run:
                    run.cancelled = True

    def wait(self) -> None:
        if self._deferred:
            self.submit(self._deferred)
        # In short spells, so that the kernel's interrupt gets through on every platform.
        while not self._idle.wait(0.1):
            pass

    def _serve(self) -> None:
        while True:
            with self._lock:
                run = self._running = self._waiting
                self._waiting = None
                if run is None:
                    self._idle.set()
                    return
            run.started = time.monotonic()
            try:
                run.work(run)
            except Exception:
                # The thread must live to mark itself idle, or `wait` would never return.
                traceback.print_exc()
