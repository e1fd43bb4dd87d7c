"""Times lhagen beside HOPPET, and measures how it scales. Prints the tables of docs/speed.md.

    python scripts/benchmark.py [hoppet] [structure] [limits] [theories] [latency] [scaling] [points] [options]

`hoppet` and `limits`, the default, take six minutes together. `theories` takes five, and `scaling` needs 12 GB of disk.
It needs Linux and the test dependencies, and `points` LHAPDF's Python module.
"""

import argparse
import platform
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import benchmark_job as job
import benchmark_memory
import benchmark_points
import exact_lo
import numpy as np
from benchmark_tools import (
    HOPPET,
    IN_MEMORY,
    LHAGEN,
    Q_KNOTS,
    X_KNOTS,
    Usage,
    as_installed,
    evolved,
    grid_options,
    measured,
    median,
    own_seconds,
    show_table,
    source,
)

import lhagen
from lhagen.grids import paths, setfiles
from lhagen.grids.deviation import deviation
from lhagen.qcd.flavours import PIDS

CARD = paths.bundled("templates") / "les-houches.yaml"
SHORT_RUNS = 7  # of jobs that take a second
Row = Sequence[str]


def compared(ours: float, theirs: float) -> str:
    ratio = max(ours / theirs, theirs / ours)
    return f"{ratio:.{0 if ratio > 10 else 2}f} times {'faster' if ours < theirs else 'slower'}"


def error_against_exact(folder: Path) -> float:
    """The largest relative error of x g and x u at some of a set's own knots, near Q = 100 GeV, for x ≤ 0.7."""
    table = setfiles.find(folder).read(0).subgrids[2]
    iq, errors = int(np.abs(table.q - 100).argmin()), []
    for ix in np.searchsorted(table.x, [1e-8, 1e-5, 1e-2, 0.3, 0.69]):
        gluon, valence = exact_lo.gluon_and_valence(table.x[ix], table.q[iq])
        g, u, ubar = table.select(table.xf[ix, iq], (21, 2, -2))
        errors += [abs(g / gluon - 1), abs((u - ubar - valence) / u)]
    return max(errors)


@dataclass(frozen=True)
class Benchmark:
    folder: Path
    members: int
    runs: int  # of the jobs with many members
    validate: str | None
    read: str | None

    def hoppet(self) -> None:
        notes: list[str] = []

        def rows() -> Iterator[Row]:
            yield self._fit_step(notes)
            yield self._structure_functions(notes)
            yield self._one_member(notes)
            for theory in ("lo", "nnlo"):
                yield self._whole_set(theory, self.runs, notes)

        show_table(("Job", "HOPPET 2.3", "lhagen", "lhagen is"), rows())
        print("", *notes, sep="\n")

    def structure(self) -> None:
        """One row of `hoppet`, by itself."""
        notes: list[str] = []
        show_table(("Job", "HOPPET 2.3", "lhagen", "lhagen is"), [self._structure_functions(notes)])
        print("", *notes, sep="\n")

    def theories(self) -> None:
        notes: list[str] = []
        rows = (self._whole_set(theory, 1, notes) for theory in ("n3lo", "qed"))
        show_table(("Job", "HOPPET 2.3", "lhagen", "lhagen is"), rows)
        print("", *notes, sep="\n")

    def _fit_step(self, notes: list[str]) -> Row:
        pairs = [(measured([*HOPPET, "fit"]), measured([*IN_MEMORY, "fit"])) for _ in range(3)]
        theirs, ours = (median(runs, own_seconds).findings for runs in zip(*pairs, strict=True))
        x, q = np.array(job.FIT_X), np.array(job.FIT_Q)
        member = lhagen.evolve(benchmark_memory.function(0), **benchmark_memory.theory("nnlo"))[0]
        fine = np.asarray(member.xfxQ(np.array(PIDS), x[:, None], q[:, None, None]))
        for name, found in (("HOPPET", theirs), ("lhagen", ours)):
            errors = np.abs(deviation(np.array(found["xf"]), fine)).max(axis=(0, 2))
            notes.append(
                f"Fit, {name}: preparation {found['preparation']:.2f} s; deviation from lhagen.evolve "
                f"{errors[x <= 0.5].max():.0e} for x <= 0.5, {errors.max():.0e} for all x"
            )
        notes.append(f"Fit, the call alone: {1e3 * ours['call']:.3f} ms; in a batch: {1e3 * ours['in_batch']:.3f} ms")
        times = f"{1e3 * theirs['seconds']:.1f} ms", f"{1e3 * ours['seconds']:.3f} ms"
        return "A fit step at NNLO", *times, compared(ours["seconds"], theirs["seconds"])

    def _structure_functions(self, notes: list[str]) -> Row:
        pairs = [(measured([*HOPPET, "structure"]), measured([*IN_MEMORY, "structure"])) for _ in range(SHORT_RUNS)]
        theirs, ours = (median(runs, own_seconds) for runs in zip(*pairs, strict=True))
        differences = np.abs(np.divide(theirs.findings["table"], ours.findings["table"]) - 1)
        notes.append(
            f"Structure functions: they differ by {differences[:, np.array(job.FIT_X) <= 0.7].max():.0e} for x <= 0.7. "
            f"Whole processes, with imports: HOPPET {theirs.seconds:.2f} s, lhagen {ours.seconds:.2f} s; "
            f"their CPU times: {theirs.cpu_seconds:.2f} s, {ours.cpu_seconds:.2f} s"
        )
        times = f"{own_seconds(theirs):.2f} s", f"{own_seconds(ours):.2f} s"
        return "Structure functions at NNLO", *times, compared(own_seconds(ours), own_seconds(theirs))

    def _one_member(self, notes: list[str]) -> Row:
        options = grid_options() | {"order": "nnlo"}
        pairs = [(self._hoppet_set("nnlo", 1), evolved(CARD, options, self.folder)) for _ in range(SHORT_RUNS)]
        theirs, ours = (median(runs) for runs in zip(*pairs, strict=True))
        notes.append(f"One member, CPU time: HOPPET {theirs.cpu_seconds:.2f} s, lhagen {ours.cpu_seconds:.2f} s")
        times = f"{theirs.seconds:.2f} s", f"{ours.seconds:.2f} s"
        return "One NNLO member, whole process", *times, compared(ours.seconds, theirs.seconds)

    def _whole_set(self, theory: str, hoppet_runs: int, notes: list[str]) -> Row:
        label = f"{self.members} members " + ("at NNLO with QED" if theory == "qed" else f"at {theory.upper()}")
        theirs = median((self._hoppet_set(theory, self.members) for _ in range(hoppet_runs)), own_seconds)
        if theory == "lo":
            notes.append(f"{label}, HOPPET's error: {error_against_exact(self.folder / 'Hoppet'):.1e}")
        shutil.rmtree(self.folder / "Hoppet")

        path, options = source(self.folder, theory, self.members), grid_options() | {"q0": job.Q0}
        ours = median(evolved(path, options, self.folder) for _ in range(self.runs))
        if theory == "lo":
            notes.append(f"{label}, lhagen's error: {error_against_exact(self.folder / 'Ours'):.1e}")
        one_core, seconds = evolved(path, options, self.folder, cores=1).seconds, own_seconds(theirs)
        notes.append(
            f"{label}: HOPPET writes for {theirs.findings['writing'] / seconds:.0%} of its time. lhagen on one core: "
            f"{one_core:.1f} s, {compared(one_core, seconds)}. CPU time on two: {ours.cpu_seconds:.1f} s"
        )
        return label, f"{seconds:.1f} s", f"{ours.seconds:.2f} s", compared(ours.seconds, seconds)

    def _hoppet_set(self, theory: str, members: int) -> Usage:
        shutil.rmtree(self.folder / "Hoppet", ignore_errors=True)
        (self.folder / "Hoppet").mkdir()
        return measured([*HOPPET, "set", self.folder / "Hoppet", theory, members])

    def limits(self) -> None:
        def in_memory(kind: str, runs: int) -> Usage:
            return median((measured([*IN_MEMORY, kind]) for _ in range(runs)), own_seconds)

        def rows() -> Iterator[Row]:
            many = evolved(CARD, {"order": "nnlo", "q_knots": 2000}, self.folder)
            yield "`--q-knots 2000`, whole process", f"{many.seconds:.1f} s", f"{many.megabytes:.0f} MB"
            mesh, scattered = in_memory("mesh", 3), in_memory("scattered", 3)
            yield "A 100 × 100 mesh in memory", f"{own_seconds(mesh):.2f} s", f"{mesh.megabytes:.0f} MB"
            ratio = own_seconds(scattered) / own_seconds(mesh)
            time = f"{own_seconds(scattered):.2f} s ({ratio:.1f} times the mesh)"
            yield "10,000 scattered points in memory", time, f"{scattered.megabytes:.0f} MB"
            single = in_memory("single", 1)
            yield "Each of many single points", f"{1e3 * own_seconds(single):.0f} ms", f"{single.megabytes:.0f} MB"

        show_table(("One NNLO member", "Time", "Peak memory"), rows())

    def latency(self) -> None:
        evolve = [*LHAGEN, "evolve", CARD, "-o", self.folder / "One", "--force"]
        accurate = ["--accuracy", 2e-4, "--x-min", 1e-7, "--q-min", 1.2, "--q-max", 1e4]
        commands: dict[str, Sequence[object]] = {
            "`lhagen --help`": [*LHAGEN, "--help"],
            "One member from formulas on the default grid, LO": evolve,
            "The same at NNLO": [*evolve, "--order", "nnlo"],
            "The same at N3LO": [*evolve, "--order", "n3lo"],
            "The same at NNLO with QED": [*evolve, "--order", "nnlo", "--qed", "mixed"],
            "One member at LO with `--accuracy 2e-4`": [*evolve, *accurate],
        }
        if self.validate:
            commands[f"`validate` on {Path(self.validate).name}"] = [*LHAGEN, "validate", self.validate]
        times = ((label, median(measured(command) for _ in range(3))) for label, command in commands.items())
        show_table(("Whole process", "Time"), ((label, f"{usage.seconds:.2f} s") for label, usage in times))

    def points(self) -> None:
        folder = Path(self.read) if self.read else self.folder / "Read"
        if not self.read:
            lhagen.evolve(CARD, output=folder, order="nnlo", **grid_options())
        show_table(("For each point", "LHAPDF", "lhagen", "Ratio"), benchmark_points.rows(folder.absolute()))

    def scaling(self) -> None:
        def run(members: int, x_knots: int) -> Usage:
            path = source(self.folder, "lo", members, x_knots)
            return evolved(path, grid_options(x_knots) | {"q0": job.Q0}, self.folder)

        def rows() -> Iterator[Row]:
            base = median(run(self.members, X_KNOTS) for _ in range(self.runs))
            yield f"{self.members} members", f"{base.seconds:.1f} s", f"{base.megabytes:.0f} MB"
            many = 10 * self.members - 9
            for label, members, x_knots in (
                (f"{many:,} members", many, X_KNOTS),
                ("Four times the x knots, in and out", self.members, 4 * X_KNOTS),
            ):
                usage = run(members, x_knots)
                shutil.rmtree(source(self.folder, "lo", members, x_knots))
                time = f"{usage.seconds:.1f} s ({usage.seconds / base.seconds:.1f} times)"
                yield label, time, f"{usage.megabytes:.0f} MB ({usage.megabytes / base.megabytes:.1f} times)"

        show_table(("At LO", "Time", "Peak memory"), rows())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--folder", help="where to put the temporary sets")
    parser.add_argument("--validate", metavar="SET", help="a sound set whose validation `latency` times too")
    parser.add_argument("--read", metavar="FOLDER", help="a set for `points` to read, in place of a generated one")
    parser.add_argument("--members", type=int, default=101, help="of the whole sets (default: 101)")
    parser.add_argument("--runs", type=int, default=3, help="of the whole sets; the median counts (default: 3)")
    arguments = parser.parse_args()
    methods = (
        Benchmark.hoppet,
        Benchmark.structure,
        Benchmark.limits,
        Benchmark.theories,
        Benchmark.latency,
        Benchmark.scaling,
        Benchmark.points,
    )
    parts: dict[str, Callable[[Benchmark], None]] = {method.__name__: method for method in methods}
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"{unknown.pop()} is not one of {', '.join(parts)}")
    print(f"Python {platform.python_version()}, numpy {np.__version__}; sets of {X_KNOTS} x {Q_KNOTS} knots")
    with tempfile.TemporaryDirectory(dir=arguments.folder) as name:
        benchmark = Benchmark(Path(name), arguments.members, arguments.runs, arguments.validate, arguments.read)
        as_installed(benchmark.folder)
        evolved(CARD, {"order": "nnlo"}, benchmark.folder)  # compiles the bytecode
        for part in arguments.parts or ("hoppet", "limits"):
            parts[part](benchmark)


if __name__ == "__main__":
    main()
