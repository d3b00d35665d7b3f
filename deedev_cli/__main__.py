"""The entry point of `deedev` and of `python -m deedev_cli`."""

import sys

INTERRUPTED = 130


def run() -> None:
    try:
        # Imported here, so that even a very early Ctrl-C shows no traceback.
        from deedev_cli.cli.main import main

        main()
    except KeyboardInterrupt:  # before or after the command; typer answers the same way during it
        sys.exit(INTERRUPTED)


if __name__ == "__main__":
    run()
