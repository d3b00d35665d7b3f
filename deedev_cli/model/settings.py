"""How to solve a scenario. Light enough to import for `--help`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

SEARCH_ALGORITHMS = ("moead-ss", "vepso", "samode-ls", "nsdesa", "dnsga2")
ALGORITHMS = (*SEARCH_ALGORITHMS, "exact")


@dataclass(frozen=True)
class Settings:
    """`parameters` holds an algorithm's own values by name, or as `algorithm.name` to address just one.

    `points` and `jobs` (None: all cores) apply to `exact`. `snapshots` asks a search for its history.
    """

    algorithm: str = "moead-ss"
    population: int = 300
    generations: int = 3000
    seed: int = 1
    plain: bool = False
    parameters: Mapping[str, float] = field(default_factory=dict)
    points: int = 100
    jobs: int | None = None
    snapshots: int = 0
