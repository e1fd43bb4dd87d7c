"""Times the conversion of a Hessian set to replicas beside the evolution of as many members, and checks the spread.

    python scripts/benchmark_convert.py CT10nlo [--replicas 1000] [--repeats 3] [--folder DIR]

Both jobs write the same knots and digits; the evolution starts from the replicas. CT10nlo needs 1.6 GB of disk.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import lhagen
from lhagen.grids.errortype import sigmas

PIDS = np.array([-5, -4, -3, -2, -1, 21, 1, 2, 3, 4, 5])
X, Q = np.geomspace(1e-5, 0.7, 25)[:, None, None], np.array([7.0, 100.0, 3000.0])[:, None]


def seconds(arguments: list[object], output: Path, repeats: int) -> tuple[float, float]:
    """The median wall-clock and CPU time of a whole process. The last output stays."""
    walls, cpus = [], []
    for _ in range(repeats):
        shutil.rmtree(output, ignore_errors=True)
        command = [sys.executable, "-m", "lhagen", *map(str, arguments), "-o", str(output)]
        before = os.times()
        done = subprocess.run(command, capture_output=True, text=True)
        after = os.times()
        if done.returncode:
            raise SystemExit(done.stderr)
        walls.append(after.elapsed - before.elapsed)
        cpus.append(after.children_user + after.children_system - before.children_user - before.children_system)
    return statistics.median(walls), statistics.median(cpus)


def compare_spreads(source: str, replicas: Path) -> None:
    """Between knots, as a reader interpolates both sets."""
    hessian = lhagen.load(source)
    old, new = (np.array([member.xfxQ(PIDS, X, Q) for member in pdfset]) for pdfset in (hessian, lhagen.load(replicas)))
    level = float(str(hessian.info.get("ErrorConfLevel", 68.268949)))
    symmetric = np.linalg.norm(old[1::2] - old[2::2], axis=0) / 2 / sigmas(level)
    unclipped = old.min(axis=0) > 0  # elsewhere the source's ForcePositive narrows its own uncertainty
    spread, count = new[1:].std(axis=0, ddof=1), len(new) - 1
    print(f"At {unclipped.sum()} of {unclipped.size} points, where no member of the source is clipped at zero:")
    print(f"  statistical error of a spread from {count} draws: {1 / np.sqrt(2 * (count - 1)):.1e}")
    references = {"half the pairs' differences": symmetric, "LHAPDF's errsymm": hessian.uncertainty(old).errsymm}
    for name, reference in references.items():
        off = np.abs(spread[unclipped] / reference[unclipped] - 1)
        print(f"  spread against {name}: median {np.median(off):.1e}, worst {off.max():.1e}")
    shift = np.abs(new[1:].mean(axis=0) - old[0])[unclipped] / symmetric[unclipped]
    print(f"  mean against member 0: worst {shift.max():.1e} sigma")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source", help="a set of Hessian pairs, without variations")
    parser.add_argument("--replicas", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--folder", help="where to write (default: the temporary folder)")
    given = parser.parse_args()
    warnings.simplefilter("ignore", lhagen.LhagenWarning)
    with tempfile.TemporaryDirectory(dir=given.folder) as folder:
        replicas, evolved = Path(folder, "Replicas"), Path(folder, "Evolved")
        converting = ["convert", given.source, "--to", "replicas", "--replicas", given.replicas]
        ours = seconds(converting, replicas, given.repeats)
        theirs = seconds(["evolve", replicas, "--x-knots", "source", "--q-knots", "source"], evolved, given.repeats)
        for name, path, (wall, cpu) in (("convert", replicas, ours), ("evolve", evolved, theirs)):
            size = sum(file.stat().st_size for file in path.iterdir())
            print(f"{name}: {given.replicas + 1} members, {size / 1e6:.0f} MB, {wall:.1f} s, {cpu:.1f} s of CPU")
        print(
            f"convert takes {ours[0] / theirs[0]:.2f} of the time of evolve, and {ours[1] / theirs[1]:.2f} of its CPU"
        )
        compare_spreads(given.source, replicas)


if __name__ == "__main__":
    main()
