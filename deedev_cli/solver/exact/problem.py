"""A scenario as a smooth program over one vector x. Objectives are (cost, emission, −revenue)."""

import numpy as np

from deedev_cli.model.arrays import Floats, Ints
from deedev_cli.model.scenario import Scenario
from deedev_cli.solver.arrays import available_renewable_mw, fleet_arrays, loss_arrays, unit_arrays
from deedev_cli.solver.exact.curves import QuadraticLoss, UnitCurves
from deedev_cli.solver.exact.fleet_rows import add_fleet
from deedev_cli.solver.exact.linear import LinearBuilder
from deedev_cli.solver.exact.unit_rows import add_reserves, add_units
from deedev_cli.solver.points import PointMaker


class Problem:
    """Attributes named for a quantity hold its columns of x; `balance` holds the rows of equation 20.

    `slack` is [kind, period]: MW short of the load, MW in surplus, then MW short of each reserve.
    These columns take part only where a solve asks for `slack_group`.
    """

    def __init__(self, scenario: Scenario) -> None:
        day = scenario.day
        self.scenario = scenario
        self.units = unit_arrays(scenario)
        self.fleet = fleet_arrays(scenario)
        self.available_mw = available_renewable_mw(scenario)
        self.losses = loss_arrays(scenario)
        self.make_point = PointMaker(scenario)
        self.curves = UnitCurves(self.units, day.step_h)
        self.loss = QuadraticLoss(self.losses.b_per_mw, self.units.max_mw - self.units.min_mw)

        builder = LinearBuilder()
        self.output = add_units(builder, self.units, day.periods, day.step_h)
        self.renewable = builder.columns(0.0, self.available_mw.sum(axis=1))
        self.cohorts = add_fleet(builder, self.fleet, day.step_h)
        self.balance = self._add_balance(builder)
        self.reserves = add_reserves(builder, scenario, self.units, self.output, self.cohorts)
        self.slack_group = builder.groups(1)
        self.slack = self._add_slack(builder)
        self.system = builder.build()

        self.span = self.system.upper - self.system.lower
        self._outlay = self._owners_outlay()
        self.sizes = self._sizes()

    def objectives(self, x: Floats) -> Floats:
        return np.append(self.curves.totals(x[self.output]), self._outlay @ x)

    def gradients(self, x: Floats) -> Floats:
        """[objective, column]."""
        gradients = np.zeros((3, len(x)))
        gradients[:2, self.output] = self.curves.slopes(x[self.output])
        gradients[2] = self._outlay
        return gradients

    def activities(self, x: Floats) -> Floats:
        """The value of every row, quadratic loss included."""
        activities = self.system.matrix @ x
        activities[self.balance] -= self.loss.mw(x[self.output])
        return activities

    def imbalance_mw(self, x: Floats) -> Floats:
        return self.activities(x)[self.balance] - self.system.row_lower[self.balance]

    def spare_reserve_mw(self, x: Floats) -> Floats:
        """[direction, period]; negative where the reserve falls short."""
        fleet_mw = (x[self.cohorts.charge] + x[self.cohorts.discharge]) @ self.cohorts.mw_per_kw
        spare_mw = [
            side.offered_mw(x[self.output], self.units.initial_mw)
            - side.base_mw
            - side.fleet_share * fleet_mw
            for side in self.reserves
        ]
        return np.reshape(spare_mw, (-1, len(fleet_mw)))

    def overlap_mw(self, x: Floats) -> Floats:
        """[period, cohort]: the power that is charged and discharged at once."""
        return np.minimum(x[self.cohorts.charge], x[self.cohorts.discharge]) * self.cohorts.mw_per_kw

    def _add_balance(self, builder: LinearBuilder) -> Ints:
        demand_mw = self.scenario.load_mw + self.losses.b00_mw
        balance = builder.rows(demand_mw, demand_mw)
        builder.add(balance[:, None], self.output, 1 - self.losses.b0)
        builder.add(balance, self.renewable)
        builder.add(balance[:, None], self.cohorts.discharge, self.cohorts.mw_per_kw)
        builder.add(balance[:, None], self.cohorts.charge, -self.cohorts.mw_per_kw)
        return balance

    def _add_slack(self, builder: LinearBuilder) -> Ints:
        rows = np.array([self.balance, self.balance, *(side.rows for side in self.reserves)])
        fleet_mw = (self.fleet.max_charge_kw + self.fleet.max_discharge_kw) @ self.cohorts.mw_per_kw
        most_loss_mw = self.units.max_mw @ self.loss.most_curvature * self.units.max_mw.max()
        ample_mw = np.abs(self.scenario.load_mw) + self.units.max_mw.sum() + fleet_mw + most_loss_mw + 1.0
        slack = builder.columns(np.zeros(rows.shape), ample_mw + abs(self.losses.b00_mw), self.slack_group)
        builder.add(rows, slack, np.array([1.0, -1.0, 1.0, 1.0])[: len(rows), None])
        return slack

    def _owners_outlay(self) -> Floats:
        """The negative of equation 8, per unit of each column."""
        mwh_per_kw = self.cohorts.mw_per_kw * self.scenario.day.step_h
        price = self.scenario.price_per_mwh[:, None]
        outlay = np.zeros(len(self.span))
        outlay[self.cohorts.charge] = price * mwh_per_kw
        outlay[self.cohorts.discharge] = (self.fleet.wear_per_mwh - price) * mwh_per_kw
        return outlay

    def _sizes(self) -> Floats:
        """Roughly how far each objective moves across the variables' bounds; 1 for one that cannot."""
        slopes = [np.abs(self.gradients(self.system.lower + share * self.span)) for share in (0.25, 0.75)]
        sizes = np.mean(slopes, axis=0) @ self.span
        return np.where(sizes > 0, sizes, 1.0)
