"""The flags that say where results go, declared once."""

from pathlib import Path
from typing import Annotated

import typer

PANEL = "Output"

Out = Annotated[
    Path,
    typer.Option(
        "--out",
        metavar="DIR",
        help="Folder for the results. Default: the current one.",
        show_default=False,
        rich_help_panel=PANEL,
    ),
]
AsJson = Annotated[
    bool, typer.Option("--json", help="Print the summary as one JSON object.", rich_help_panel=PANEL)
]
