"""Compile every kernel before a lesson needs it, so that no page seems to hang."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator

import numpy as np

from .. import basin, geodesy, magnetic, profile, reduction, salt, section
from ..core import collect_warnings, new_grid, reporter
from ..geodesy import TOLERANCE, System, Tree, check_places
from ..inversion import Ribbons, Smooth
from ..physics import mark_of_compilation, point_mass, prism_gravity
from ._openings import mark_of_openings, work_out_openings

_AXIS = np.arange(0, 6000, 500.0)
_LOWEST_PRIORITY = 19
_FIRST_PAGE_SECONDS = 8


def _profiles() -> None:
    for ribbons in (None, Ribbons()):
        profile.forward([50.0, 60.0], [0, 100], 50, -300, ribbons=ribbons)
    profile.forward([50.0], [0, 100], 50, -300, ribbons=Ribbons())
    profile.forward([50.0], [0, 100], 50, -300, strike=(-500, 500))
    profile.simulate([0, 100], [(0, 50), (100, 50)], -300)


def _salt() -> None:
    body = salt.Body(centre=(3000, 400), contrast=-400, radius=100, directions=(0, 180))
    salt.invert(_AXIS, -10 - np.sin(_AXIS / 2000), -300, [body], Smooth(1), 6, 0.1)


def _sections() -> None:
    body = section.Body([(2000, 300), (3000, 300), (2500, 900)], 200, 0.01)
    drawn = section.Section((body,), _AXIS, np.sin(_AXIS), _AXIS, field=(5e4, 60, 0), azimuth=0)
    section.fit(drawn, section.Free(0, [2], distance=False))


def _maps() -> None:
    depth = new_grid(_AXIS, _AXIS, 500 + np.add.outer(_AXIS, _AXIS) / 20, "depth")
    field = basin.forward(depth, -300).drop_attrs()
    basin.forward(depth, -300, coordinates=(_AXIS, _AXIS, 0))
    stations = _AXIS, np.roll(_AXIS, 5), 0
    basin.invert_stations(stations, -np.sin(_AXIS / 2000), -300, method=Smooth(1), noise=1)
    magnetic.continue_to(field, 0, -depth.rename("height"), noise=1, weight=0.01, cutoff=2)
    magnetic.forward((_AXIS, _AXIS, 0), [[0, 100, 0, 100, -200, -100]], 1, 45, 0)


def _geodesy() -> None:
    at = _AXIS / 1e4, np.cos(_AXIS), _AXIS
    geodesy.egm2008(10).disturbance(at)
    ones = np.ones(_AXIS.size)
    system = System(check_places(at).points, 1000 * ones)
    system.there_and_back(ones, ones, ones)
    system.matrix()
    system.field(ones)
    Tree(system.points, system.sources, TOLERANCE).product(point_mass.ATTRACTION, ones)


def _terrain() -> None:
    reduction.terrain((3000, 3000, 10), new_grid(_AXIS, _AXIS, np.zeros((12, 12)), "height"))


JOBS = _profiles, _salt, _maps, _geodesy, _terrain, _sections
"""Between them these run every kernel."""


def is_compiled() -> bool:
    mark = mark_of_compilation(prism_gravity)
    return mark is not None and mark.exists()


def compile_kernels() -> None:
    with reporter(True, "Compiling") as report, collect_warnings():
        for done, job in enumerate(JOBS, 1):
            job()
            report(done / len(JOBS))
    if mark := mark_of_compilation(prism_gravity):
        with contextlib.suppress(OSError):
            mark.touch()


@contextlib.contextmanager
def compiling_behind(*, lessons: bool = False) -> Iterator[None]:
    """Fill numba's cache, and work out what the `lessons` open with, in a process that gives way
    to visitors. A page that opens first computes only what it needs.
    """
    marks = {
        compile_kernels: mark_of_compilation(prism_gravity),
        work_out_openings: mark_of_openings() if lessons else None,
    }
    calls = [f"warm.{job.__name__}()" for job, mark in marks.items() if mark and not mark.exists()]
    if not calls:
        yield
        return
    if lessons and not is_compiled():
        # The first page compiles the first kernel itself, and would be slowed by a rival.
        calls.insert(0, f"import time; time.sleep({_FIRST_PAGE_SECONDS})")
    nothing = subprocess.DEVNULL
    command = [sys.executable, "-P", "-c", "; ".join([f"import {__name__} as warm", *calls])]
    with subprocess.Popen(command, stdin=nothing, stdout=nothing, stderr=nothing) as compiler:
        with contextlib.suppress(AttributeError, OSError):  # Windows has no such priorities.
            os.setpriority(os.PRIO_PROCESS, compiler.pid, _LOWEST_PRIORITY)
        try:
            yield
        finally:
            compiler.terminate()
