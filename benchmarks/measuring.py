"""Time and peak memory of a case in a process of its own, and their growth with size."""

import resource
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from threadpoolctl import threadpool_limits

MOST_MEGABYTES = 2000
MOST_GROWTH = 15
TENFOLD = [
    ("10-units", "100-units"),
    ("100-units", "1000-units"),
    ("default", "240-periods"),
    ("default", "690-cohorts"),
]


def in_own_process(measure: Callable[..., float], *arguments: object) -> tuple[float, float]:
    """The time that `measure` returns, and the process's peak megabytes."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak, measure, *arguments).result()


def _with_peak(measure: Callable[..., float], *arguments: object) -> tuple[float, float]:
    with threadpool_limits(1):
        taken = measure(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return taken, peak / (2**20 if sys.platform == "darwin" else 2**10)


def report_growth(results: Mapping[str, tuple[float, float]]) -> bool:
    """True if a target is missed."""
    missed = any(megabytes > MOST_MEGABYTES for _, megabytes in results.values())
    for small, large in TENFOLD:
        if small in results and large in results:
            slower, larger = (results[large][index] / results[small][index] for index in (0, 1))
            print(f"{small} to {large}: {slower:.1f} times the time, {larger:.1f} times the memory")
            missed |= max(slower, larger) > MOST_GROWTH
    print(f"targets: at most {MOST_MEGABYTES} MB, and {MOST_GROWTH} times for ten times the size")
    return missed
