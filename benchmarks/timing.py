import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    """After one run to compile and fill caches."""
    work()
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def seconds_for(work: Callable[[], object], spell: float = 0.1) -> float:
    """The median of as many runs as fill a `spell`, and at least one."""
    seconds: list[float] = []
    while sum(seconds) < spell:
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def own_peak_megabytes() -> float:
    """Imports included. Linux only: elsewhere a child's count starts from its parent's."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024 if status.exists() else 0


def peak_megabytes(code: str) -> float:
    """Of a fresh process that runs `code`."""
    report = "\nfrom benchmarks import timing; print(timing.own_peak_megabytes())"
    done = subprocess.run([sys.executable, "-c", code + report], stdout=subprocess.PIPE, check=True)
    return float(done.stdout.split()[-1])
