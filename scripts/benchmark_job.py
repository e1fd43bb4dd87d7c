"""The benchmark's jobs, and HOPPET's way through them. It imports no numpy, so that HOPPET's process is its own.

    python scripts/benchmark_job.py set FOLDER THEORY MEMBERS    writes a set
    python scripts/benchmark_job.py fit                          takes the steps of a fit
    python scripts/benchmark_job.py structure                    makes a table of structure functions

Each prints its findings as JSON, on a line that begins with RESULT.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from typing import Any

Q0, ALPHAS, MASSES = 2**0.5, 0.35, (2**0.5, 4.5, 175.0)
X_MIN, Q_MIN, Q_MAX = 1e-9, 1.0, 1e5
DY = 0.1
LOOPS = {"lo": 1, "nnlo": 3, "n3lo": 4, "qed": 3}  # qed is NNLO with leptons, and QED at the orders α and αα_s
FIT_X = [10 ** (-5 + 4 * i / 30) for i in range(30)] + [0.1 + 0.8 * i / 19 for i in range(20)]
FIT_Q = [2 * 500 ** (i / 19) for i in range(20)]


def partons(member: int, x: Any) -> list[Any]:
    """x f from tbar to t. Member 0 is the Les Houches input, and each other has its own exponents."""
    a, b, c = (0.03 * math.sin(k * member) for k in (1.0, 1.7, 2.3))
    rest = 1 - x
    dbar, valence = 0.1939875 * x ** (a - 0.1) * rest**6, x**0.8
    ubar = rest * dbar
    u, d = 5.1072 * valence * rest ** (3 + b) + ubar, 3.06432 * valence * rest ** (4 - b) + dbar
    s, g, none = 0.2 * (ubar + dbar), 1.7 * x ** (c - 0.1) * rest**5, 0 * x
    return [none, none, none, s, ubar, dbar, g, d, u, s, none, none, none]


def photon(x: Any) -> Any:
    return 0.01 * x**-0.1 * (1 - x) ** 5


def median_seconds(step: Callable[[int], object], count: int) -> float:
    """Of one of `count` steps, each with another input."""
    times = []
    for member in range(count):
        began = time.perf_counter()
        step(member)
        times.append(time.perf_counter() - began)
    return sorted(times)[count // 2]


def report(**findings: object) -> None:
    print(f"\nRESULT {json.dumps(findings)}", flush=True)


def write_set(folder: str, theory: str, members: int) -> None:
    """Times the evolution and `WriteLHAPDFGrid`. HOPPET's start-up, which makes its splitting matrices, is left out."""
    import hoppet

    loops, with_qed = LOOPS[theory], theory == "qed"
    if with_qed:
        hoppet.SetQED(True, True, False)
    hoppet.SetPoleMassVFN(*MASSES)
    hoppet.StartExtended(-math.log(X_MIN), DY, Q_MIN, Q_MAX, DY / 4, loops, -6, hoppet.factscheme_MSbar)
    began, writing = time.perf_counter(), 0.0
    if not with_qed:  # with QED, HOPPET cannot keep its operators
        hoppet.PreEvolve(ALPHAS, Q0, loops, 1.0, Q0)
    for member in range(members):
        if with_qed:
            hoppet.Evolve(ALPHAS, Q0, loops, 1.0, lambda x, _, i=member: [*partons(i, x), 0, photon(x), 0, 0, 0], Q0)
        else:
            hoppet.CachedEvolve(lambda x, _, i=member: partons(i, x))
        evolved = time.perf_counter()
        hoppet.WriteLHAPDFGrid(f"{folder}/Hoppet", member)
        writing += time.perf_counter() - evolved
    report(seconds=time.perf_counter() - began, writing=writing)


def fit() -> None:
    """A step is the input, `CachedEvolve`, and `Eval` at every point. The tables span only the points' range."""
    import hoppet

    began = time.perf_counter()
    hoppet.SetPoleMassVFN(*MASSES)
    hoppet.StartExtended(12.0, DY, Q0, FIT_Q[-1], DY / 4, 3, -6, hoppet.factscheme_MSbar)
    hoppet.PreEvolve(ALPHAS, Q0, 3, 1.0, Q0)
    preparation = time.perf_counter() - began

    def step(member: int) -> list[list[Any]]:
        hoppet.CachedEvolve(lambda x, _: partons(member, x))
        return [[hoppet.Eval(x, q) for x in FIT_X] for q in FIT_Q]

    xf = [[list(values) for values in row] for row in step(0)]
    report(preparation=preparation, seconds=median_seconds(step, 101), xf=xf)


def structure() -> None:
    """The start-up, the evolution and F₂, F_L and F₃ of the Z at NNLO, on tables that span only the points' range."""
    import hoppet

    began = time.perf_counter()
    hoppet.SetPoleMassVFN(*MASSES)
    hoppet.StartExtended(12.0, DY, Q0, FIT_Q[-1], DY / 4, 3, -6, hoppet.factscheme_MSbar)
    hoppet.StartStrFctExtended(3, -1, hoppet.scale_choice_Q, 1.0, True, 80.377, 91.1876)
    hoppet.Evolve(ALPHAS, Q0, 3, 1.0, lambda x, _: partons(0, x), Q0)
    hoppet.InitStrFct(3, False, 1.0, 1.0)

    def functions(x: float, q: float) -> list[float]:
        values = hoppet.StrFct(x, q, q, q)
        return [values[hoppet.iF2Z], values[hoppet.iF2Z] - 2 * x * values[hoppet.iF1Z], values[hoppet.iF3Z]]

    table = [[functions(x, q) for x in FIT_X] for q in FIT_Q]
    report(seconds=time.perf_counter() - began, table=table)


if __name__ == "__main__":
    if sys.argv[1] == "fit":
        fit()
    elif sys.argv[1] == "structure":
        structure()
    else:
        write_set(sys.argv[2], sys.argv[3], int(sys.argv[4]))
