"""Times `lhagen fktable` beside EKO, on one grid and the Les Houches theory at NNLO, and compares the two tables."""

import argparse
import sys
import tempfile
from pathlib import Path

import benchmark_eko_job
import benchmark_tools as tools
import numpy as np
import pineappl

import lhagen

CARD = Path(__file__).resolve().parent.parent / "templates" / "les-houches.yaml"


def deviations(grid_file: Path, *table_files: Path) -> list[float]:
    """For each table folded with the input, its largest difference from the grid folded with lhagen's evolution."""
    member, grid = lhagen.evolve(CARD, order="nnlo")[0], pineappl.grid.Grid.read(grid_file)
    convolutions = grid.convolutions
    partons = [member.xfxQ2] * len(convolutions)
    expected = np.array(grid.convolve(convolutions, partons, member.alphasQ2))
    tables = map(pineappl.fk_table.FkTable.read, table_files)
    return [float(np.abs(table.convolve(convolutions, partons) / expected - 1).max()) for table in tables]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grid", type=Path, help="a PineAPPL grid for unpolarised partons")
    parser.add_argument(
        "--eko-python", default=sys.executable, help="the Python of an environment with eko and pineappl"
    )
    parser.add_argument("--cores", type=int, default=2, help="that each program may use")
    parsed = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "eko.pineappl.lz4"), Path(folder, "lhagen.pineappl.lz4")
        job = [parsed.eko_python, benchmark_eko_job.__file__, parsed.grid, files[0], parsed.cores]
        theirs = tools.measured(job, parsed.cores)
        tools.as_installed(Path(folder))
        command = [*tools.LHAGEN, "fktable", parsed.grid, CARD, "--order", "nnlo", "-o", files[1], "--force"]
        ours = tools.median(tools.measured(command, parsed.cores) for _ in range(3))
        errors = deviations(parsed.grid, *files)
    seconds = tools.own_seconds(theirs), ours.seconds
    rows = zip(("EKO, once compiled", "lhagen, whole process"), seconds, (theirs, ours), errors, strict=True)
    tools.show_table(
        [parsed.grid.name, "Time", "Peak memory", "Against the grid folded with the evolved partons"],
        ([name, f"{time:.1f} s", f"{usage.megabytes:.0f} MB", f"{error:.0e}"] for name, time, usage, error in rows),
    )
    print(f"\nlhagen is {seconds[0] / seconds[1]:.0f} times faster.")
    print(f"Before its time began, EKO took {theirs.findings['compilation']:.0f} s to compile or to load its cache.")
    print(f"CPU time of the whole processes: EKO {theirs.cpu_seconds:.1f} s, lhagen {ours.cpu_seconds:.1f} s.")


if __name__ == "__main__":
    main()
