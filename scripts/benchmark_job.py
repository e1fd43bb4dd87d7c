"""The benchmark's job: different members around the Les Houches input, and HOPPET's way through them.

python scripts/benchmark_job.py FOLDER LOOPS MEMBERS    runs HOPPET, and prints the seconds that it took
"""

import math
import sys
import time
from typing import Any

Q0, ALPHAS, MASSES = 2**0.5, 0.35, (2**0.5, 4.5, 175.0)
X_MIN, Q_MIN, Q_MAX = 1e-9, 1.0, 1e5


def partons(member: int, x: Any) -> list[Any]:
    """x f from tbar to t. Member 0 is the Les Houches input, and each other has its own exponents."""
    a, b, c = (0.03 * math.sin(k * member) for k in (1.0, 1.7, 2.3))
    dbar = 0.1939875 * x ** (a - 0.1) * (1 - x) ** 6
    ubar = (1 - x) * dbar
    u, d = 5.1072 * x**0.8 * (1 - x) ** (3 + b) + ubar, 3.06432 * x**0.8 * (1 - x) ** (4 - b) + dbar
    s, g, none = 0.2 * (ubar + dbar), 1.7 * x ** (c - 0.1) * (1 - x) ** 5, 0 * x
    return [none, none, none, s, ubar, dbar, g, d, u, s, none, none, none]


def run_hoppet(folder: str, loops: int, members: int) -> float:
    """Times PreEvolve, CachedEvolve and WriteLHAPDFGrid; HOPPET's own start-up is not counted."""
    import hoppet

    hoppet.SetPoleMassVFN(*MASSES)
    hoppet.StartExtended(-math.log(X_MIN), 0.1, Q_MIN, Q_MAX, 0.1 / 4, loops, -6, hoppet.factscheme_MSbar)
    began = time.perf_counter()
    hoppet.PreEvolve(ALPHAS, Q0, loops, 1.0, Q0)
    for member in range(members):
        hoppet.CachedEvolve(lambda x, _, member=member: partons(member, x))
        hoppet.WriteLHAPDFGrid(f"{folder}/Hoppet", member)
    return time.perf_counter() - began


if __name__ == "__main__":
    print(f"seconds {run_hoppet(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))}")
