"""How the exact solver's time and memory grow with units, periods and cohorts, on one core.

    python benchmarks/exact_scale.py [--points 10] [CASE ...]

Each case runs in a process of its own, and every point must pass the checker. Time is the CPU time of
`planning.optimize`; memory is the process's peak.
"""

import argparse
import time

from measuring import in_own_process, report_growth
from scaled import SIZES, scaled_scenario

from deedev_cli import planning
from deedev_cli.model.settings import Settings


def measure(case: str, points: int) -> float:
    scenario = scaled_scenario(**SIZES[case])
    started = time.process_time()
    front = planning.optimize(scenario, Settings("exact", points=points, jobs=1))
    seconds = time.process_time() - started
    assert len(front.points) == points, front.notes
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(SIZES))
    parser.add_argument("--points", type=int, default=10)
    options = parser.parse_args()
    results = {}
    for case in options.cases or SIZES:
        seconds, megabytes = results[case] = in_own_process(measure, case, options.points)
        print(f"{case:22} {seconds:7.1f} s {megabytes:6.0f} MB", flush=True)
    return int(report_growth(results))


if __name__ == "__main__":
    raise SystemExit(main())
