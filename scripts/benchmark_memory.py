"""lhagen's side of the benchmark's jobs that write nothing. Each runs in a process of its own.

python scripts/benchmark_memory.py fit|structure|mesh|scattered|single
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import benchmark_job as job
import numpy as np

import lhagen
from lhagen.qcd.flavours import PIDS

BATCH = 100


def theory(name: str) -> dict[str, Any]:
    """lhagen's options for one of the job's theories."""
    order = {"order": "nnlo", "qed": "mixed", "leptons": True} if name == "qed" else {"order": name}
    masses = dict(zip(("mc", "mb", "mt"), job.MASSES, strict=True))
    return order | masses | {"q0": job.Q0, "alphas": job.ALPHAS, "alphas_q": job.Q0}


def function(member: int, with_photon: bool = False) -> Callable[[int, Any], Any]:
    def xf(pid: int, x: Any) -> Any:
        if pid in PIDS:
            return job.partons(member, x)[PIDS.index(pid)]
        return job.photon(x) if pid == 22 and with_photon else 0 * x

    return xf


def fit() -> None:
    """A step is the input on the operator's knots, and the call."""
    make_operator = lhagen.operator  # the imports are not part of the preparation
    began = time.perf_counter()
    op = make_operator(x=job.FIT_X, q=job.FIT_Q, **theory("nnlo"))
    preparation = time.perf_counter() - began

    def input_of(member: int) -> Any:
        return np.array(job.partons(member, op.x0)).T

    single, many = input_of(0), np.array([input_of(member) for member in range(BATCH)])
    job.report(
        preparation=preparation,
        seconds=job.median_seconds(lambda member: op(input_of(member)), 3001),
        call=job.median_seconds(lambda _: op(single), 3001),
        in_batch=job.median_seconds(lambda _: op(many), 31) / BATCH,
        xf=op(single).tolist(),
    )


def structure() -> None:
    """From the input to F₂, F_L and F₃ of the Z at NNLO."""
    evolve = lhagen.evolve  # the imports are not part of the job
    began = time.perf_counter()
    member, q = evolve(function(0), **theory("nnlo"))[0], np.array(job.FIT_Q)[:, None]
    table = np.stack([member.structure_function(name, job.FIT_X, q, "Z") for name in ("F2", "FL", "F3")], axis=-1)
    job.report(seconds=time.perf_counter() - began, table=table.tolist())


def points(kind: str) -> None:
    """All flavours of a new NNLO member, at 10,000 points over the whole range; or at one point after another."""
    member, random = lhagen.evolve(function(0), **theory("nnlo"))[0], np.random.default_rng(0)
    x, q = job.X_MIN ** random.random(10_000), 2 * (job.Q_MAX / 2) ** random.random(10_000)
    if kind == "single":
        job.report(seconds=job.median_seconds(lambda at: member.xfxQ(21, x[at], q[at]), 101))
        return
    if kind == "mesh":
        x, q = x[:100, None], q[:100]
    job.report(seconds=job.median_seconds(lambda _: member.xfxQ(np.array(PIDS), x[..., None], q[..., None]), 1))


if __name__ == "__main__":
    if sys.argv[1] == "fit":
        fit()
    elif sys.argv[1] == "structure":
        structure()
    else:
        points(sys.argv[1])
