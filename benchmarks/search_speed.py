"""The searches against pymoo and pygmo on one core, on the default scenario at population 300.

Usage: python benchmarks/search_speed.py

Each contender gets the same CPU time, or stops at 3,000 generations. The peers are not given repaired
genes back, as neither takes them from an evaluator.
"""

import sys
import time
from dataclasses import dataclass, field

import peers
from default_front import BEST, WORST, hypervolume_ratio, scaled
from threadpoolctl import threadpool_limits

from deedev_cli import Scenario, Settings, load_scenario
from deedev_cli.model.arrays import Floats
from deedev_cli.model.settings import SEARCH_ALGORITHMS
from deedev_cli.solver.search.driver import start

SECONDS = 30
GENERATIONS = 3000
HYPERVOLUMES = (0.1, 0.5, 0.9)


@dataclass
class Race:
    seconds: float = 0.0
    evaluations: int = 0
    hypervolume: float = 0.0
    reached_s: dict[float, float] = field(default_factory=dict)

    @property
    def microseconds(self) -> float:
        return 1e6 * self.seconds / self.evaluations


def ours(scenario: Scenario, algorithm: str, plain: bool) -> peers.Stepper:
    _, run = start(scenario, Settings(algorithm, plain=plain))
    run.advance_to(0)

    def step(generations: int) -> tuple[int, Floats]:
        run.advance_to(run.generation + generations)
        return generations * peers.POPULATION, scaled(run.pool.objectives[run.answer_rows()])

    return step


def race(name: str, step: peers.Stepper, stride: int) -> Race:
    result = Race()
    while result.seconds < SECONDS and result.evaluations < GENERATIONS * peers.POPULATION:
        started = time.process_time()
        evaluations, objectives = step(stride)
        result.seconds += time.process_time() - started
        result.evaluations += evaluations
        result.hypervolume = hypervolume_ratio(objectives)
        for level in HYPERVOLUMES:
            if result.hypervolume >= level:
                result.reached_s.setdefault(level, result.seconds)
    times = "".join(
        f"{result.reached_s[v]:8.2f}" if v in result.reached_s else f"{'-':>8}" for v in HYPERVOLUMES
    )
    print(
        f"{name:20}{result.microseconds:9.2f}{result.seconds:7.1f}{result.hypervolume:7.3f}{times}",
        flush=True,
    )
    return result


def main() -> int:
    scenario = load_scenario("10unit")
    print(f"{'':20}{'µs/eval':>9}{'s':>7}{'HV':>7}   seconds to a hypervolume ratio of {HYPERVOLUMES}")
    took = {}
    for plain in (False, True):
        for algorithm in SEARCH_ALGORITHMS:
            name = algorithm + " --plain" * plain
            took[name] = race(name, ours(scenario, algorithm, plain), 20).microseconds
    evaluator = peers.Evaluator(scenario, BEST, WORST)
    for name, peer, stride in (
        ("pygmo MOEA/D", peers.pygmo_moead, 100),
        ("pymoo MOEA/D", peers.pymoo_moead, 2),
        ("pymoo NSGA-II", peers.pymoo_nsga2, 10),
    ):
        took[name] = race(name, peer(evaluator), stride).microseconds
    missed = False
    for own, peer_name, target in (
        ("moead-ss", "pygmo MOEA/D", 5),
        ("moead-ss", "pymoo MOEA/D", 200),
        ("dnsga2", "pymoo NSGA-II", 15),
    ):
        ratio, plain_ratio = (took[peer_name] / took[own + flag] for flag in ("", " --plain"))
        print(f"{own}: {ratio:.1f} times as fast as {peer_name} (target {target}); --plain {plain_ratio:.1f}")
        missed |= ratio < target
    for flag in ("", " --plain"):
        slowest = max(took[name + flag] for name in SEARCH_ALGORITHMS) / took["moead-ss" + flag]
        print(f"The slowest algorithm{flag} takes {slowest:.2f} times the time of moead-ss (target 3)")
        missed |= slowest > 3
    return int(missed)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
