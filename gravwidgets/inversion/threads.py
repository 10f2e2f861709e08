"""Keep BLAS on one thread while small systems are solved.

NumPy and SciPy each bring a pool of spinning threads. On matrices of a few hundred rows the
two pools get in each other's way, and an inversion takes five times as long.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the pools are listed)
from threadpoolctl import ThreadpoolController

_LARGEST_SMALL_SYSTEM = 1000

_lock = threading.Lock()
_limit = ExitStack()
_users = 0
_pools = cache(ThreadpoolController)


@contextmanager
def blas_threads_for(unknowns: int) -> Iterator[None]:
    """The limit is process-wide, so the last of several threads to leave is the one to lift it."""
    global _users
    if unknowns > _LARGEST_SMALL_SYSTEM:
        yield
        return
    with _lock:
        if _users == 0:
            _limit.enter_context(_pools().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limit.close()
