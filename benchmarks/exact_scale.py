"""How the exact solver's time and memory grow with units, periods and cohorts, on one core.

    python benchmarks/exact_scale.py [--points 10] [CASE ...]

Each case runs in a process of its own, and every point must pass the checker. Time is the CPU time of
`planning.optimize`; memory is the process's peak.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from scaled import scaled_scenario
from threadpoolctl import threadpool_limits

from deedev_cli import planning
from deedev_cli.model.settings import Settings

MOST_MEGABYTES = 2000
MOST_GROWTH = 15

CASES = {
    "default": {},
    "10-units": {"losses": False},
    "100-units": {"units": 100, "losses": False},
    "1000-units": {"units": 1000, "losses": False},
    "240-periods": {"step_minutes": 6},
    "690-cohorts": {"cohort_copies": 10},
    "100-units-96-periods": {"units": 100, "step_minutes": 15, "vehicles": 500_000},
}
TENFOLD = [
    ("10-units", "100-units"),
    ("100-units", "1000-units"),
    ("default", "240-periods"),
    ("default", "690-cohorts"),
]


def measure(case, points):
    scenario = scaled_scenario(**CASES[case])
    started = time.process_time()
    with threadpool_limits(1):
        front = planning.optimize(scenario, Settings("exact", points=points, jobs=1))
    seconds = time.process_time() - started
    assert len(front.points) == points, front.notes
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), front.evaluations


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--points", type=int, default=10)
    options = parser.parse_args()
    results, missed = {}, False
    for case in options.cases or CASES:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            seconds, megabytes, programs = results[case] = pool.submit(measure, case, options.points).result()
        print(f"{case:22} {seconds:7.1f} s {megabytes:6.0f} MB {programs:5} programs", flush=True)
        missed |= megabytes > MOST_MEGABYTES
    for small, large in TENFOLD:
        if small in results and large in results:
            slower, larger = (results[large][index] / results[small][index] for index in (0, 1))
            print(f"{small} to {large}: {slower:.1f} times the time, {larger:.1f} times the memory")
            missed |= max(slower, larger) > MOST_GROWTH
    print(f"targets: at most {MOST_MEGABYTES} MB, and {MOST_GROWTH} times for ten times the size")
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
