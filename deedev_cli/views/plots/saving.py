"""From a file to its figures on disk."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from deedev_cli.files.writing import require_writable, write_files
from deedev_cli.views.plots.sources import open_source
from deedev_cli.views.plots.style import render


def plot_file(
    path: Path,
    out: Path,
    formats: Sequence[str] = ("png",),
    *,
    dpi: int | None = None,
    system: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> list[Path]:
    """Writes all of a file's figures or none, as NAME-FIGURE.FORMAT, and returns their paths."""
    source = open_source(path, system, overrides or {})
    require_writable(out, [], source.inputs)
    files: dict[str, bytes | None] = {}
    for name, drawing in source.drawings.items():
        rendered = render(drawing, formats, dpi) if drawing else {}
        files |= {f"{path.stem}-{name}.{ending}": rendered.get(ending) for ending in formats}
    return write_files(out, files, source.inputs)
