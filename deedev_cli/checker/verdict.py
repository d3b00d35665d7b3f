"""Recomputes a schedule's objectives and constraints from the model alone."""

from dataclasses import dataclass

import numpy as np

from deedev_cli.checker.cohorts import CohortTable
from deedev_cli.checker.fleet import cohort_violations, total_violations
from deedev_cli.checker.grid import GridChecker
from deedev_cli.checker.violation import Violation
from deedev_cli.model.scenario import Scenario
from deedev_cli.model.schedule import Schedule


@dataclass(frozen=True)
class Verdict:
    """`violations` are in the order of their periods. `notes` say what had to be assumed."""

    cost: float
    emission: float
    revenue: float
    violations: tuple[Violation, ...]
    notes: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        return not self.violations


class Checker:
    """Judges any number of schedules of one scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._grid = GridChecker(scenario)
        self._cohorts = CohortTable(scenario.cohorts, scenario.day) if scenario.cohorts else None

    @np.errstate(all="ignore")
    def check(self, schedule: Schedule, tolerance_mw: float = 0.001) -> Verdict:
        violations = list(self._grid.violations(schedule, tolerance_mw))
        cohort_mw = np.zeros((self._scenario.day.periods, 0))
        wear = 0.0
        if self._cohorts and schedule.cohort_kw is not None:
            violations += cohort_violations(self._cohorts, schedule.cohort_kw, tolerance_mw)
            cohort_mw = schedule.cohort_kw * self._cohorts.mw_per_kw
            wear = np.maximum(cohort_mw, 0).sum(axis=0) @ self._cohorts.wear_per_mwh
        totals = np.maximum(-cohort_mw, 0).sum(axis=1), np.maximum(cohort_mw, 0).sum(axis=1)
        violations += total_violations(schedule, *totals, tolerance_mw)
        trade = self._scenario.price_per_mwh @ (schedule.ev_discharge_mw - schedule.ev_charge_mw)
        return Verdict(
            cost=self._grid.cost(schedule.unit_mw),
            emission=self._grid.emission(schedule.unit_mw),
            revenue=float((trade - wear) * self._scenario.day.step_h),
            violations=tuple(sorted(violations, key=lambda violation: violation.period)),
        )


def check_schedule(scenario: Scenario, schedule: Schedule, tolerance_mw: float = 0.001) -> Verdict:
    """Judge one schedule. For many, make one `Checker`."""
    return Checker(scenario).check(schedule, tolerance_mw)
