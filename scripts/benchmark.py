"""Times lhagen beside HOPPET, and measures how its time and memory scale. Linux; needs the test dependencies.

    python scripts/benchmark.py [hoppet] [scaling] [latency] [stages] [--folder DIR] [--validate SET]

With no part named, all run. `scaling` needs 12 GB of disk.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path

import benchmark_job as job
import exact_lo
import numpy as np

import lhagen
from lhagen.evolution.operator import BATCH, Operator
from lhagen.generation.layout import chosen_layout, output_extent
from lhagen.grids import knots, paths, setfiles, writing
from lhagen.grids.digits import format_table
from lhagen.grids.subgrid import Subgrid
from lhagen.inputs.options import Options
from lhagen.inputs.source import open_source
from lhagen.qcd.flavours import PIDS
from lhagen.runs.run import Run
from lhagen.workers import workers

X_KNOTS, Q_KNOTS, MEMBERS = 314, 77, 101  # the grid that HOPPET writes for this range at dy = 0.1
LHAGEN = [sys.executable, "-m", "lhagen"]
REPEATS = 3
# A process inherits its parent's peak memory as its own, so a small one starts and measures the command.
LAUNCHER = """
import os, subprocess, sys, time
began = time.perf_counter()
process = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
_, status, usage = os.wait4(process.pid, 0)
print(os.waitstatus_to_exitcode(status), time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e6)
"""


def measured(command: Sequence[object], cores: int | None = None) -> tuple[float, float]:
    """Seconds and peak megabytes of a whole process."""
    pin = ["taskset", "-c", ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))] if cores else []
    words = [*pin, *map(str, command)]
    status, seconds, megabytes = map(float, subprocess.check_output([sys.executable, "-c", LAUNCHER, *words]).split())
    if status:
        raise SystemExit(f"This failed: {' '.join(words)}")
    return seconds, megabytes


def median(run: Callable[[], tuple[float, float]], repeats: int = REPEATS) -> tuple[float, float]:
    seconds, megabytes = zip(*(run() for _ in range(repeats)), strict=True)
    return statistics.median(seconds), max(megabytes)


def grid_options(x_knots: int) -> dict[str, object]:
    return {"q_min": job.Q_MIN, "q_max": job.Q_MAX, "x_knots": x_knots, "q_knots": Q_KNOTS, "digits": 8}


@cache
def source(folder: Path, order: str, members: int, x_knots: int) -> Path:
    """A full-sized set of different members, so that the timed run has as much to read as it has to write."""
    seed, x = folder / "Seed", knots.x_knots(job.X_MIN, x_knots)
    seed.mkdir()
    writing.write_info(seed / "Seed.info", {"NumMembers": members, "ErrorType": "replicas"})
    for member in range(members):
        xf = np.array([job.partons(member, x)] * 2).transpose(2, 0, 1)
        table = Subgrid(x, np.array([job.Q0, 1.01 * job.Q0]), PIDS, xf)
        writing.write_member(seed / f"Seed_{member:04d}.dat", {}, [table], 17)
    mc, mb, mt = job.MASSES
    theory = {"order": order, "alphas": job.ALPHAS, "alphas_q": job.Q0, "mc": mc, "mb": mb, "mt": mt}
    path = folder / f"Source_{order}_{members}_{x_knots}"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the seed's second Q knot is not the evolution of its first
        lhagen.evolve(seed, output=path, **theory, **grid_options(x_knots))
    shutil.rmtree(seed)
    return path


def evolve(path: Path, x_knots: int, cores: int) -> tuple[float, float]:
    output = path.with_name("Ours")
    shutil.rmtree(output, ignore_errors=True)
    flags = [word for key, value in grid_options(x_knots).items() for word in ("--" + key.replace("_", "-"), value)]
    return measured([*LHAGEN, "evolve", path, "--q0", job.Q0, *flags, "-o", output], cores)


def error_against_exact(folder: Path) -> float:
    """The largest relative error of x g and x u at some of a set's own knots, near Q = 100 GeV, for x ≤ 0.7."""
    table = setfiles.find(folder).read(0).subgrids[2]
    iq, errors = int(np.abs(table.q - 100).argmin()), []
    for ix in np.searchsorted(table.x, [1e-8, 1e-5, 1e-2, 0.3, 0.69]):
        gluon, valence = exact_lo.gluon_and_valence(table.x[ix], table.q[iq])
        g, u, ubar = table.select(table.xf[ix, iq], (21, 2, -2))
        errors += [abs(g / gluon - 1), abs((u - ubar - valence) / u)]
    return max(errors)


def against_hoppet(folder: Path) -> None:
    print(f"{MEMBERS} members, {X_KNOTS} x {Q_KNOTS} knots, 13 flavours, 8 digits")
    for order, loops in (("lo", 1), ("nnlo", 3)):
        theirs = folder / "Hoppet"
        theirs.mkdir()
        command = [sys.executable, job.__file__, str(theirs), str(loops), str(MEMBERS)]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        hoppet = float(printed.split("seconds ")[1].split()[0])
        path = source(folder, order, MEMBERS, X_KNOTS)
        times = {cores: median(partial(evolve, path, X_KNOTS, cores))[0] for cores in (1, 2)}
        errors = [
            f", error {error_against_exact(one):.1e}" if order == "lo" else "" for one in (theirs, folder / "Ours")
        ]
        print(f"  {order.upper():4}  HOPPET {hoppet:.1f} s{errors[0]}")
        for cores in (2, 1):
            ratio = hoppet / times[cores]
            print(f"        lhagen {times[cores]:.1f} s on {cores} core(s){errors[1]}: {ratio:.1f} times faster")
        shutil.rmtree(theirs)


def scaling(folder: Path) -> None:
    base = median(lambda: evolve(source(folder, "lo", MEMBERS, X_KNOTS), X_KNOTS, 2))
    print(f"{MEMBERS} members at LO: {base[0]:.1f} s, {base[1]:.0f} MB")
    for label, members, x_knots in (("1001 members", 1001, X_KNOTS), ("4 times the x knots", MEMBERS, 4 * X_KNOTS)):
        path = source(folder, "lo", members, x_knots)
        seconds, megabytes = evolve(path, x_knots, 2)
        longer, larger = seconds / base[0], megabytes / base[1]
        print(f"  {label}: {seconds:.1f} s ({longer:.1f} times), {megabytes:.0f} MB ({larger:.2f} times)")
        shutil.rmtree(path)


def latency(folder: Path, validate: str | None) -> None:
    card = paths.bundled("templates") / "les-houches.yaml"
    one = [*LHAGEN, "evolve", card, "-o", folder / "One", "--force"]
    commands: dict[str, Sequence[object]] = {
        "lhagen --help": [*LHAGEN, "--help"],
        "one member at LO on the default grid": one,
        "one member at NNLO on the default grid": [*one, "--order", "nnlo"],
        "--accuracy 2e-4": [*one, "--accuracy", 2e-4, "--x-min", 1e-7, "--q-min", 1.2, "--q-max", 1e4],
    }
    if validate:
        commands[f"validate {Path(validate).name}"] = [*LHAGEN, "validate", validate]
    for label, command in commands.items():
        print(f"{label}: {median(partial(measured, command, 2))[0]:.2f} s")


def stages(folder: Path) -> None:
    """Each stage of the LO job alone, on one core."""
    path, spent = source(folder, "lo", MEMBERS, X_KNOTS), {}
    whole = median(lambda: evolve(path, X_KNOTS, 1))[0]
    imports = "import lhagen.generation.generate"
    spent["start-up"] = median(lambda: measured([sys.executable, "-c", imports], 1))[0]
    began = time.perf_counter()

    def lap(stage: str) -> None:
        nonlocal began
        spent[stage] = spent.get(stage, 0) + time.perf_counter() - began
        began = time.perf_counter()

    options = Options.of(grid_options(X_KNOTS) | {"q0": job.Q0})
    with workers(1) as pool:
        starts = Run.prepare(open_source(path), options, pool).starts
        lap("reading and checking")
        layout, slices = chosen_layout(starts[0], output_extent(starts, options), options), [s.slice for s in starts]
        operator = Operator(starts[0].theory, slices, layout.x, layout.scales, 8)
        lap("building the operator")
        for first in range(0, MEMBERS, BATCH):
            for member, xf in enumerate(operator.apply(slices[first : first + BATCH]), first):
                lap("applying it")
                blocks = [format_table(one.xf.reshape(-1, len(PIDS)), 8) for one in layout.subgrids(xf, PIDS)]
                lap("formatting digits")
                with (folder / f"bytes{member}").open("wb") as file:
                    file.writelines(blocks)
                lap("writing the bytes")
    spent["measuring the errors, and the rest"] = whole - sum(spent.values())
    ratio = whole / spent["writing the bytes"]
    print(f"The LO job on one core, {whole:.1f} s, is {ratio:.1f} times just writing its bytes")
    for stage, seconds in spent.items():
        print(f"  {stage}: {seconds:.2f} s, {seconds / whole:.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--folder", help="where to put the temporary sets")
    parser.add_argument("--validate", metavar="SET", help="a sound set whose validation `latency` times too")
    arguments = parser.parse_args()
    parts: dict[str, Callable[[Path], None]] = {
        "hoppet": against_hoppet,
        "scaling": scaling,
        "latency": lambda folder: latency(folder, arguments.validate),
        "stages": stages,
    }
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"{unknown.pop()} is not one of {', '.join(parts)}")
    with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
        for name in arguments.parts or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
