"""Everything that defines one day's problem."""

from dataclasses import dataclass
from pathlib import Path

from deedev_cli.model.arrays import Floats
from deedev_cli.model.day import Day
from deedev_cli.model.fleet import Cohort
from deedev_cli.model.grid import Losses, Renewable, Reserve, Unit


@dataclass(frozen=True, eq=False)
class Scenario:
    """`notes` say what was read and assumed on the way here, for the summary; `input_files`, from where."""

    name: str
    day: Day
    load_mw: Floats
    price_per_mwh: Floats
    units: tuple[Unit, ...]
    cohorts: tuple[Cohort, ...] = ()
    renewables: tuple[Renewable, ...] = ()
    losses: Losses | None = None
    reserve: Reserve | None = None
    valve_points: bool = False
    currency: str = "$"
    emission_unit: str = "lb"
    notes: tuple[str, ...] = ()
    input_files: tuple[Path, ...] = ()

    @property
    def vehicles(self) -> int:
        return sum(cohort.vehicles for cohort in self.cohorts)
