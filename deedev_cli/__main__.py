"""`python -m deedev_cli` is the `deedev` command."""

from deedev_cli.cli.main import main

if __name__ == "__main__":
    main()
