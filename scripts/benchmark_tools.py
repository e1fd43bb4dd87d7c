"""What the benchmark's parts share: timing whole processes, the sets that they read, and printing tables."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import benchmark_job as job
import benchmark_memory

import lhagen

X_KNOTS, Q_KNOTS = 314, 77  # the grid that HOPPET writes for the job's range at dy = 0.1
LHAGEN = [sys.executable, "-m", "lhagen"]
HOPPET = [sys.executable, job.__file__]
IN_MEMORY = [sys.executable, benchmark_memory.__file__]
# A process inherits its parent's peak memory as its own, so a small one starts and measures the command.
_LAUNCHER = """
import os, subprocess, sys, time
began = time.perf_counter()
process = subprocess.Popen(sys.argv[1:], stderr=subprocess.STDOUT)
_, status, usage = os.wait4(process.pid, 0)
print("\\n", time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Usage(NamedTuple):
    """Of a whole process. `findings` are what it reported itself."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    findings: dict[str, Any]


def as_installed(folder: Path) -> None:
    """Lets later processes keep their bytecode, as an installed package does, and choose their own BLAS threads."""
    os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
    for name in ("PYTHONDONTWRITEBYTECODE", "OPENBLAS_NUM_THREADS"):
        os.environ.pop(name, None)


def measured(command: Sequence[object], cores: int = 2) -> Usage:
    os.sync()  # or the system would still be writing out the last job's files
    pinned = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))
    words = ["taskset", "-c", pinned, *map(str, command)]
    done = subprocess.run([sys.executable, "-c", _LAUNCHER, *words], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"This failed: {' '.join(words)}\n{done.stdout[-2000:]}")
    lines = done.stdout.splitlines()
    reported = [json.loads(line.removeprefix("RESULT")) for line in lines if line.startswith("RESULT")]
    seconds, cpu_seconds, megabytes = map(float, lines[-1].split())
    return Usage(seconds, cpu_seconds, megabytes, reported[0] if reported else {})


def median(runs: Iterable[Usage], key: Callable[[Usage], float] = lambda usage: usage.seconds) -> Usage:
    by_time = {key(usage): usage for usage in runs}
    return by_time[statistics.median_high(by_time)]


def own_seconds(usage: Usage) -> float:
    """The time that a process reported for its job."""
    return float(usage.findings["seconds"])


def grid_options(x_knots: int = X_KNOTS) -> dict[str, Any]:
    return {"q_min": job.Q_MIN, "q_max": job.Q_MAX, "x_knots": x_knots, "q_knots": Q_KNOTS, "digits": 8}


def flags(options: dict[str, Any]) -> list[object]:
    return [word for key, value in options.items() for word in ("--" + key.replace("_", "-"), value)]


def source(folder: Path, theory: str, members: int, x_knots: int = X_KNOTS) -> Path:
    """A full-sized set of different members, so that the timed run has as much to read as it has to write."""
    functions = [benchmark_memory.function(member, theory == "qed") for member in range(members)]
    path = folder / f"Source_{theory}_{members}_{x_knots}"
    if path.exists():
        return path
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the members break the sum rules, and are no error set
        lhagen.evolve(functions, output=path, **benchmark_memory.theory(theory), **grid_options(x_knots))
    return path


def evolved(path: Path, options: dict[str, Any], folder: Path, cores: int = 2) -> Usage:
    """`lhagen evolve`, into the set Ours."""
    shutil.rmtree(folder / "Ours", ignore_errors=True)
    return measured([*LHAGEN, "evolve", path, *flags(options), "-o", folder / "Ours"], cores)


def show_table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """In Markdown, each row as soon as it is known."""
    print(f"\n| {' | '.join(heading)} |\n|{'---|' * len(heading)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
