"""The `deedev` command: its subcommands, and the one place where failures become exit codes."""

import io
import os
import sys
from contextlib import suppress
from typing import Annotated

import typer

from deedev_cli import __version__
from deedev_cli.errors import DeedevError

PLAN, PREPARE, STUDY = "Plan a day", "Prepare inputs", "Run studies"
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

app = typer.Typer(
    name="deedev",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["--help", "-h"]},
)
# One line a command: app.command("name", rich_help_panel=PLAN)(function)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"deedev {__version__}")
        raise typer.Exit


@app.callback()
def deedev(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan a day of thermal units and electric vehicles: fuel cost, emission and owners' revenue.

    Example: deedev optimize 10unit --evs 50000
    """


def main() -> None:
    # The matrices are small: more threads only burn cores, and make sums depend on how many there are.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="deedev")
    except DeedevError as error:
        from deedev_cli.views.console import tell

        with suppress(OSError):
            tell(str(error), "error: ", "bold red")
        sys.exit(error.exit_code)
