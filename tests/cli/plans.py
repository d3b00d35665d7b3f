"""A small system with awkward names, and ways to edit its results as a user would."""

import csv
import json
from pathlib import Path

from tests.cli.running import deedev

SYSTEM = """
name = "[bold]town :smile:"
currency = "€"
emission_unit = "t"
load = { values = [100, 90, 150, 190, 170, 120] }
price = { values = [10, 5, 60, 200, 90, 20] }
reserve = { up_share = 0.05, ev_up = 0.3, ev_down = 0.3 }
losses = { b = [[0.0001, 0], [0, 0.0002]] }

[[units]]
name = "=1+1"
min_mw = 20
max_mw = 150
ramp_up_mw_per_h = 70
ramp_down_mw_per_h = 70
cost = { b = 20, c = 0.02 }
emission = { beta = 2, gamma = 0.004 }

[[units]]
name = "[red]Süd, $x$"
min_mw = 10
max_mw = 120
cost = { b = 35, c = 0.03 }
emission = { beta = 1, gamma = 0.002 }

[[renewables]]
name = "wind"
values = [90, 20, 10, 0, 0, 5]

[fleet]
wear = "as-printed"
charge_kw = 10

[[fleet.cohorts]]
name = "-early"
vehicles = 900
periods = { plugged = [1, 1, 0, 1, 1, 1], trip_kwh = [0, 0, 4, 0, 0, 0], ready = 3 }

[[fleet.cohorts]]
name = "8-18"
vehicles = 2
periods = { plugged = [1, 1, 1, 1, 0, 1], trip_kwh = [0, 0, 0, 0, 3, 0], ready = 5 }
"""
QUICK = ("--algorithm", "exact", "--points", "6", "--jobs", "1")


def plan(*flags):
    """Optimizes the system in the current folder."""
    Path("town.toml").write_text(SYSTEM, encoding="utf-8")
    outcome = deedev("optimize", "town.toml", *QUICK, *flags)
    assert outcome.code == 0, outcome.err
    return outcome


def check(*arguments, stdin=None):
    outcome = deedev("check", *arguments, "--json", stdin=stdin)
    assert outcome.code in (0, 1), outcome.err
    report = json.loads(outcome.out)
    assert report["feasible"] is (outcome.code == 0)
    return report


def read_rows(name):
    with Path(name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def write_rows(name, rows, encoding="utf-8", **dialect):
    with Path(name).open("w", encoding=encoding, newline="") as file:
        csv.writer(file, **dialect).writerows(rows)


def edit(name, row, column, change):
    rows = read_rows(name)
    rows[row][column] = change(float(rows[row][column]))
    write_rows(name, rows)


def snapshot(folder="."):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}
