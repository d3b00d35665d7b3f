"""The `deedev` command: its subcommands, and the one place where failures become exit codes."""

import io
import os
import sys
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

from deedev_cli import __version__
from deedev_cli.cli.check import check
from deedev_cli.cli.compare import compare
from deedev_cli.cli.init import init
from deedev_cli.cli.optimize import optimize
from deedev_cli.cli.paper import paper
from deedev_cli.cli.pick import pick
from deedev_cli.cli.simulate_fleet import simulate_fleet
from deedev_cli.cli.sweep import sweep
from deedev_cli.errors import DeedevError, InputError

PLAN, PREPARE, STUDY = "Plan a day", "Prepare inputs", "Run studies"
INTERRUPTED = 130
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

app = typer.Typer(
    name="deedev",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["--help", "-h"]},
)
app.command("optimize", rich_help_panel=PLAN)(optimize)
app.command("check", rich_help_panel=PLAN)(check)
app.command("pick", rich_help_panel=PLAN)(pick)
app.command("init", rich_help_panel=PREPARE)(init)
app.command("simulate-fleet", rich_help_panel=PREPARE)(simulate_fleet)
app.command("compare", rich_help_panel=STUDY)(compare)
app.command("sweep", rich_help_panel=STUDY)(sweep)
app.command("paper", rich_help_panel=STUDY)(paper)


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
        _fail(str(error), error.exit_code)
    except MemoryError:
        _fail("Out of memory. Try a smaller --population or --points, or fewer --jobs.", InputError.exit_code)
    except OSError as error:
        _fail(f"{error.filename or 'Input or output'}: {error.strerror or error}.", InputError.exit_code)
    except KeyboardInterrupt:  # before or after the command; typer answers the same way during it
        sys.exit(INTERRUPTED)


def _fail(message: str, exit_code: int) -> NoReturn:
    from deedev_cli.views.console import tell

    with suppress(OSError):
        tell(message, "error: ", "bold red")
    sys.exit(exit_code)
