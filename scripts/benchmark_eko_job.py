"""Makes an FK table with EKO, for `benchmark_fktable.py`: benchmark_eko_job.py GRID TABLE CORES.

It runs in an environment that holds eko and pineappl, and needs no lhagen. The theory is the Les Houches one at NNLO.
"""

import json
import math
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

Q0, ALPHAS, MASSES = math.sqrt(2), 0.35, (math.sqrt(2), 4.5, 175.0)


def flavours(q2: float) -> int:
    return 3 + sum(mass**2 <= q2 for mass in MASSES)


def solved(x: list[float], scales: list[float], cores: int, path: Path) -> Any:
    """Writes EKO's operators for squared scales, with its default numerical settings. Returns its theory card."""
    import eko
    from ekobox.cards import example

    theory, operator = example.raw_theory(), example.raw_operator()
    theory |= {"order": [3, 0], "matching_order": [2, 0]}
    theory["couplings"] |= {"alphas": ALPHAS, "ref": (Q0, 3)}
    theory["heavy"] |= {"masses": [[mass, math.nan] for mass in MASSES]}
    operator |= {"init": (Q0, 3), "mugrid": [(math.sqrt(q2), flavours(q2)) for q2 in scales], "xgrid": x}
    operator["configs"] |= {"n_integration_cores": cores}
    card = eko.io.runcards.TheoryCard.from_dict(theory)
    eko.solve(card, eko.io.runcards.OperatorCard.from_dict(operator), path)
    return card


def write_table(grid_file: str, table_file: str, cores: int, folder: Path) -> None:
    import eko
    import pineappl
    from eko.basis_rotation import flavor_basis_pids
    from eko.couplings import Couplings, couplings_mod_ev

    grid = pineappl.grid.Grid.read(grid_file)
    grid.optimize_using([pineappl.grid.GridOptFlag.OptimizeSubgridType])  # lhagen too drops the nodes with no weight
    nodes = grid.evolve_info([])
    x = nodes.x1.tolist()
    card = solved(x, nodes.fac1.tolist(), cores, folder / "operators.tar")
    with eko.EKO.read(folder / "operators.tar") as operators:
        method = couplings_mod_ev(operators.operator_card.configs.evolution_method)
        squares = [mass**2 for mass in MASSES]
        coupling = Couplings(card.couplings, card.order, method, squares, card.heavy.masses_scheme, [1.0] * 3)
        alphas = [4 * math.pi * coupling.a_s(q2, flavours(q2)) for q2 in nodes.ren1]
        pids, types = list(flavor_basis_pids), grid.convolutions[0].convolution_types
        slices = (
            (pineappl.evolution.OperatorSliceInfo(Q0**2, pids, x, q2, pids, x, grid.pid_basis, types), each.operator)
            for (q2, _), each in operators.items()
        )
        table = grid.evolve([slices], [], (1.0, 1.0, 1.0), nodes.ren1.tolist(), alphas)
    table.optimize(pineappl.fk_table.FkAssumptions("Nf6Ind"))
    table.write_lz4(table_file)


def main() -> None:
    grid_file, table_file, cores = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        solved(np.linspace(0.5, 1, 5).tolist(), [25.0], 1, Path(folder, "small.tar"))  # which compiles all that is used
        ready = time.perf_counter()
        write_table(grid_file, table_file, int(cores), Path(folder))
    print(f"\nRESULT {json.dumps({'compilation': ready - began, 'seconds': time.perf_counter() - ready})}")


if __name__ == "__main__":
    main()
