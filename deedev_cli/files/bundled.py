"""The systems, fleets and profiles that ship with deedev, and finding a file by path or bundled name."""

import os
from pathlib import Path
from typing import Literal

from deedev_cli.errors import InputError

Kind = Literal["system", "fleet", "profile"]

_PATTERNS = {"system": "systems/*.toml", "fleet": "systems/fleets/*.toml", "profile": "profiles/*.csv"}


def bundle_folder() -> Path:
    """Inside the package once it is installed from a wheel; at the top of a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent


def bundled_files(kind: Kind) -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundle_folder().glob(_PATTERNS[kind]))}


def locate(name: str | Path, kind: Kind, folder: Path = Path()) -> Path:
    """The file of that name as seen from `folder`, or else the bundled one."""
    path = folder / os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return path
    return bundled_files(kind).get(str(name), path)


def require_file(path: Path, kind: Kind) -> None:
    if not os.path.lexists(path):
        names = ", ".join(bundled_files(kind))
        raise InputError(f"{path}: no such {kind} file. Give a path, or a bundled name: {names}.")
