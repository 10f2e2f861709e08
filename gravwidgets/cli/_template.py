"""One process with everything imported and loaded, which forks to make each visitor's kernel.

A fork takes milliseconds where a start takes seconds, and the kernels share its memory. It never
runs a lesson or hears from a visitor, so there is nothing of one visitor's for another to inherit.
"""

import contextlib
import gc
import importlib
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection, Pipe
from typing import NoReturn

from ..core import collect_warnings
from ._warm import JOBS, is_compiled

_FOR_EVERY_KERNEL = ("ipykernel.kernelapp", "ipykernel.ipkernel", "gravwidgets.panels")
_FOR_SOME = ("matplotlib", "scipy.interpolate", "scipy.ndimage", "scipy.optimize", "shapely")
# The rest is loaded in pauses, when the cores are not better spent on a visitor.
_PAUSE_SECONDS = 3.0


class Template:
    """The server's end of the pipe to that process."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._lock = pipe, threading.Lock()

    def fork(self, arguments: list[str], environment: dict[str, str], folder: str) -> int:
        """The process number of a new kernel. Raises OSError or EOFError if the template died."""
        with self._lock:
            self._pipe.send((arguments, environment, folder))
            return int(self._pipe.recv())


@contextlib.contextmanager
def template() -> Iterator[Template | None]:
    """Enter this before the server has threads or sockets. It is None where forking is unsafe."""
    # numba has already settled on this folder, and a kernel works in another.
    cache_moves = not os.path.isabs(os.environ.get("NUMBA_CACHE_DIR") or "/")  # noqa: PTH117
    if sys.platform != "linux" or threading.active_count() > 1 or cache_moves:
        yield None
        return
    ours, theirs = Pipe()
    number = _forked(lambda: _serve(theirs), closing=ours)
    theirs.close()
    try:
        yield Template(ours)
    finally:
        os.kill(number, signal.SIGKILL)
        os.waitpid(number, 0)


def _forked(work: Callable[[], object], closing: Connection) -> int:
    sys.stdout.flush()
    if number := os.fork():
        return number
    _only(work, closing)


def _only(work: Callable[[], object], closing: Connection) -> NoReturn:
    """A child must never return into the code that its parent is running."""
    try:
        closing.close()
        # Ctrl+C is for the server, which then stops its kernels itself.
        os.setsid()
        work()
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


def _serve(pipe: Connection) -> None:
    # Nobody here waits for a kernel, and a dead one must not look alive.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    for name in _FOR_EVERY_KERNEL:
        importlib.import_module(name)
    later = [lambda: [*map(importlib.import_module, _FOR_SOME)], *JOBS]
    pause = _PAUSE_SECONDS
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            # Otherwise each kernel's collector would touch, and so copy, every page.
            gc.freeze()
            if pipe.poll(pause if later else None):
                pipe.send(_kernel(pipe, *pipe.recv()))
                pause = _PAUSE_SECONDS
            elif is_compiled():
                with collect_warnings():
                    later.pop(0)()
                pause = 0


def _kernel(pipe: Connection, arguments: list[str], environment: dict[str, str], at: str) -> int:
    parent = os.getpid()

    def run() -> None:
        from ipykernel.kernelapp import IPKernelApp

        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.environ.clear()
        os.environ.update(environment)
        os.chdir(at)
        options = [
            f"--IPKernelApp.parent_handle={parent}",
            "--IPKernelApp.ignore_cwd=True",
            "--HistoryManager.enabled=False",
        ]
        IPKernelApp.launch_instance([*arguments, *options])

    return _forked(run, closing=pipe)
