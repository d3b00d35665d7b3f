"""The flags that steer a search, declared once. Their defaults are those of `Settings`."""

import math
from collections.abc import Sequence
from typing import Annotated

import typer

from deedev_cli.errors import InputError
from deedev_cli.model.settings import ALGORITHMS, Settings

DEFAULTS = Settings()
PANEL = "Search"

Algorithm = Annotated[
    str,
    typer.Option(
        "--algorithm",
        metavar="NAME",
        help=f"One of {', '.join(ALGORITHMS)}.",
        autocompletion=lambda: list(ALGORITHMS),
        rich_help_panel=PANEL,
    ),
]
Population = Annotated[
    int, typer.Option("--population", metavar="N", help="Schedules held by a search.", rich_help_panel=PANEL)
]
Generations = Annotated[
    int, typer.Option("--generations", metavar="N", help="Length of a search.", rich_help_panel=PANEL)
]
Seed = Annotated[
    int,
    typer.Option("--seed", metavar="S", help="The same seed gives the same result.", rich_help_panel=PANEL),
]
Plain = Annotated[
    bool, typer.Option("--plain", help="Use only the published operators.", rich_help_panel=PANEL)
]
Parameters = Annotated[
    list[str] | None,
    typer.Option(
        "--param",
        metavar="NAME=VALUE",
        help="Set a parameter of the algorithm. Repeatable.",
        rich_help_panel=PANEL,
    ),
]
Points = Annotated[
    int, typer.Option("--points", metavar="N", help="Size of an exact front.", rich_help_panel=PANEL)
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", metavar="N", min=1, help="Cores to use. Default: all.", rich_help_panel=PANEL),
]


def parse_parameters(assignments: Sequence[str] | None) -> dict[str, float]:
    """The values of `--param`, for `Settings.parameters`."""
    parameters = {}
    for assignment in assignments or ():
        name, _, text = assignment.partition("=")
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not name.strip() or not math.isfinite(value):
            raise InputError(f"--param {assignment}: give a name and a number, as NAME=VALUE.")
        parameters[name.strip()] = value
    return parameters
