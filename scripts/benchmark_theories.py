"""Times lhagen beside HOPPET on 101 members at N3LO, and at NNLO with QED. Linux; needs the test dependencies.

    python scripts/benchmark_theories.py [n3lo] [qed] [--folder DIR] [--members N]

Both write the same members on grids of the same size. lhagen's time is that of the whole command, with its start-up and
the reading of a full-sized source. HOPPET's leaves out its start-up, in which it tabulates its splitting functions.
"""

import argparse
import math
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import benchmark
import benchmark_job as job
import numpy as np

import lhagen
from lhagen.grids import knots, setfiles, writing
from lhagen.grids.subgrid import Subgrid
from lhagen.qcd.flavours import PIDS

THEORIES: dict[str, dict[str, Any]] = {
    "n3lo": {"order": "n3lo"},
    "qed": {"order": "nnlo", "qed": "mixed", "leptons": True},
}


def photon(x: Any) -> Any:
    return 0.017 * x**-0.1 * (1 - x) ** 4


def run_hoppet(theory: str, folder: str, members: int) -> float:
    """Seconds to evolve and write the members. With QED, HOPPET cannot cache the evolution."""
    import hoppet

    loops = 4 if theory == "n3lo" else 3
    hoppet.SetApproximateDGLAPN3LO(hoppet.n3lo_splitting_approximation_up_to_2512)
    hoppet.SetSplittingN3LO(hoppet.n3lo_splitting_Nfitav)
    hoppet.SetQED(theory == "qed", theory == "qed", False)
    hoppet.SetPoleMassVFN(job.MASSES[0] * (1 + 1e-9), *job.MASSES[1:])
    hoppet.StartExtended(-math.log(job.X_MIN), 0.1, job.Q_MIN, job.Q_MAX, 0.1 / 4, loops, -6, hoppet.factscheme_MSbar)
    began = time.perf_counter()
    if theory == "n3lo":
        hoppet.PreEvolve(job.ALPHAS, job.Q0, loops, 1.0, job.Q0)
    for member in range(members):
        if theory == "n3lo":
            hoppet.CachedEvolve(lambda x, _, member=member: job.partons(member, x))
        else:
            hoppet.Evolve(job.ALPHAS, job.Q0, loops, 1.0, partial(_with_photon, member), job.Q0)
        hoppet.WriteLHAPDFGrid(f"{folder}/Hoppet", member)
    return time.perf_counter() - began


def _with_photon(member: int, x: float, q: float) -> list[float]:
    """HOPPET's 18 entries: the partons of QCD, one that is unused, the photon and the leptons."""
    return [*job.partons(member, x), 0.0, photon(x), 0.0, 0.0, 0.0]


def source(folder: Path, theory: str, members: int) -> Path:
    """A full-sized set of different members, which records its theory."""
    seed, x = folder / "Seed", knots.x_knots(job.X_MIN, benchmark.X_KNOTS)
    seed.mkdir()
    writing.write_info(seed / "Seed.info", {"NumMembers": members, "ErrorType": "replicas"})
    for member in range(members):
        columns = dict(zip(PIDS, job.partons(member, x), strict=True)) | ({22: photon(x)} if theory == "qed" else {})
        xf = np.array([list(columns.values())] * 2).transpose(2, 0, 1)
        table = Subgrid(x, np.array([job.Q0, 1.01 * job.Q0]), tuple(columns), xf)
        writing.write_member(seed / f"Seed_{member:04d}.dat", {}, [table], 17)
    mc, mb, mt = job.MASSES
    options = THEORIES[theory] | {"alphas": job.ALPHAS, "alphas_q": job.Q0, "mc": mc, "mb": mb, "mt": mt}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the seed's second Q knot is not the evolution of its first
        lhagen.evolve(seed, output=folder / "Source", **options, **benchmark.grid_options(benchmark.X_KNOTS))
    return folder / "Source"


def difference(ours: Path, theirs: Path) -> float:
    """The largest relative difference of the last member's gluon and photon, on HOPPET's knots near 100 GeV."""
    files = setfiles.find(theirs)
    member = max(files.member_files)
    table = next(one for one in files.read(member).subgrids if one.q[0] < 100 < one.q[-1])
    iq, rows = int(np.abs(table.q - 100).argmin()), (table.x > 1e-7) & (table.x < 0.5)
    pids = [pid for pid in (21, 22) if pid in table.pids]
    values = lhagen.evolve(ours / f"{ours.name}_{member:04d}.dat", q0=job.Q0)[0].xfxQ(
        pids, table.x[rows, None], table.q[iq]
    )
    return float(np.abs(values / table.select(table.xf[rows, iq], pids) - 1).max())


def compare(folder: Path, theory: str, members: int) -> None:
    theirs = folder / "Hoppet"
    theirs.mkdir()
    code = f"import benchmark_theories as b; print('seconds', b.run_hoppet({theory!r}, {str(theirs)!r}, {members}))"
    done = subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parent, capture_output=True, check=True)
    hoppet = float(done.stdout.split(b"seconds ")[1].split()[0])
    path = source(folder, theory, members)
    times = {cores: benchmark.median(partial(benchmark.evolve, path, benchmark.X_KNOTS, cores))[0] for cores in (2, 1)}
    print(f"  {theory.upper():4}  HOPPET {hoppet:.1f} s; the sets differ by {difference(folder / 'Ours', theirs):.1e}")
    for cores, seconds in times.items():
        print(f"        lhagen {seconds:.1f} s on {cores} core(s): {hoppet / seconds:.1f} times faster", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("theories", nargs="*", metavar="THEORY")
    parser.add_argument("--folder", help="where to put the temporary sets")
    parser.add_argument("--members", type=int, default=benchmark.MEMBERS)
    arguments = parser.parse_args()
    if unknown := set(arguments.theories) - set(THEORIES):
        parser.error(f"{unknown.pop()} is not one of {', '.join(THEORIES)}")
    print(f"{arguments.members} members, {benchmark.X_KNOTS} x {benchmark.Q_KNOTS} knots, 8 digits")
    for theory in arguments.theories or THEORIES:
        with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
            compare(Path(folder).resolve(), theory, arguments.members)


if __name__ == "__main__":
    main()
