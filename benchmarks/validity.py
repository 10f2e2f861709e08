"""The whole validity map on two processes, with the memory of all three processes."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil

import gravwidgets as gw


def _run(solver: str) -> str:
    start, outline, peak = time.perf_counter(), 0.0, 0

    def watch(so_far: gw.experiments.ValidityMap) -> None:
        nonlocal outline, peak
        if np.count_nonzero(so_far.region) == 14:
            outline = time.perf_counter() - start
        family = [psutil.Process(), *psutil.Process().children()]
        peak = max(peak, sum(process.memory_info().rss for process in family))

    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        method = gw.Entropic(solver=solver)
        result = gw.experiments.validity_map(method, executor=executor, on_update=watch)
    return (
        f"{solver}: outline in {outline:.1f} s, {result.region.size} cells in "
        f"{time.perf_counter() - start:.0f} s, {peak / 1e6:.0f} MB; "
        f"R1, R2, R3 = {np.bincount(result.region, minlength=4)[1:].tolist()}"
    )


def main() -> None:
    # In a fresh process, so that other benchmarks' libraries do not count as its memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        for line in fresh.map(_run, ("reweighted", "unguarded", "bfgs")):
            print(line, flush=True)
