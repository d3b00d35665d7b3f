"""The decisions for one day."""

from dataclasses import dataclass

from deedev_cli.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Schedule:
    """Every array has one row a period; columns follow the scenario's units, renewables and cohorts.

    `cohort_kw` is per vehicle and + is discharge. It is None for a table that gives only the fleet's totals.
    """

    unit_mw: Floats
    renewable_mw: Floats
    ev_charge_mw: Floats
    ev_discharge_mw: Floats
    cohort_kw: Floats | None = None
