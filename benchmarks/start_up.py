"""What the command spends outside the search: importing, compiling, proving bounds. Wall time, best of five.

Usage: python benchmarks/start_up.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DEEDEV = (sys.executable, "-m", "deedev_cli")
OPTIMIZE = (*DEEDEV, "optimize", "10unit")
# The least that any program pays to run cached numba code.
ONE_LINE_KERNEL = """
import sys, numba

@numba.njit(cache=True)
def one():
    return 1

print("called", one(), file=sys.stderr)
"""


def timeline(command: tuple[str, ...], folder: str) -> dict[str, float]:
    """Seconds until each stage is first announced and until the exit, and the peak memory."""
    started, marks = time.perf_counter(), {}
    environment = {**os.environ, "DEEDEV_CACHE_DIR": folder}
    process = subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    for line in process.stderr:
        marks.setdefault(line.split()[0].rstrip(":"), time.perf_counter() - started)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return {**marks, "exit": time.perf_counter() - started, "megabytes": usage.ru_maxrss / 1024}


def best(command: tuple[str, ...], folder: str, cached: bool = True) -> dict[str, float]:
    runs = [timeline(command, folder if cached else tempfile.mkdtemp(dir=folder)) for _ in range(5)]
    return {mark: min(run[mark] for run in runs) for mark in runs[-1]}


def bounds_seconds() -> float:
    """Diagnosis and bounds in a new process, the import of their libraries included."""
    code = (
        "import time, deedev_cli as d; s = d.load_scenario('10unit'); t = time.perf_counter(); "
        "d.prove(s); print(time.perf_counter() - t)"
    )
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))


def main() -> int:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        first, later = best(OPTIMIZE, folder, cached=False), best(OPTIMIZE, folder)
        heavy, light = (
            best((sys.executable, "-c", f"import {names}"), folder)["exit"]
            for names in ("numba, scipy", "typer, rich")
        )
        helping = best((*DEEDEV, "--help"), folder)["exit"]
        Path(folder, "kernel.py").write_text(ONE_LINE_KERNEL)
        floor = best((sys.executable, "kernel.py"), folder)["called"]
    bounds = bounds_seconds()
    rows = [
        ("compiling, against a default run", first["searching"] - later["searching"], later["exit"], 3),
        ("start of the search, against import numba, scipy", later["searching"], heavy, 1.5),
        ("--help, against import typer, rich", helping, light, 3),
        ("diagnosis and bounds, against the rest of a run", bounds, later["exit"] - bounds, 0.15),
    ]
    for label, seconds, peer_seconds, target in rows:
        ratio = seconds / peer_seconds
        print(f"{label:50} {seconds:5.2f} s / {peer_seconds:4.2f} s = {ratio:.2f} (target {target})")
    print(f"a script that only calls a cached one-line function: {floor:.2f} s = {floor / heavy:.2f}")
    print(f"peak memory: {later['megabytes']:.0f} MB, {first['megabytes']:.0f} MB if compiling (target 500)")
    return int(first["megabytes"] > 500 or any(seconds / peer > target for _, seconds, peer, target in rows))


if __name__ == "__main__":
    sys.exit(main())
