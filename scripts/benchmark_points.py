"""Times a stored member at scattered points, beside LHAPDF's Python module on the same files."""

import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import lhagen

POINTS = 50_000
RUNS = 3


def microseconds(job: Callable[[Any], object], make: Callable[[], Any]) -> float:
    """The median CPU time for a point. Each run has a new member, so that what lhagen prepares for it counts."""
    times = []
    for _ in range(RUNS):
        member = make()
        began = time.process_time()
        job(member)
        times.append(time.process_time() - began)
    return 1e6 * float(np.median(times)) / POINTS


def rows(folder: Path) -> Iterator[Sequence[str]]:
    import lhapdf

    lhapdf.setVerbosity(0)
    lhapdf.pathsPrepend(str(folder.parent))
    member, random = lhagen.mkPDF(folder), np.random.default_rng(1)
    x = np.exp(random.uniform(np.log(member.xMin), np.log(member.xMax), POINTS))
    q = np.exp(random.uniform(np.log(member.q2Min), np.log(member.q2Max), POINTS) / 2)
    points = list(zip(random.choice(member.flavors(), POINTS).tolist(), x.tolist(), q.tolist(), strict=True))

    def row(label: str, loop: Callable[[Any], object], ours: Callable[[Any], object] | None = None) -> Sequence[str]:
        theirs = microseconds(loop, lambda: lhapdf.mkPDF(folder.name, 0))
        own = microseconds(ours or loop, lambda: lhagen.mkPDF(folder))
        return label, f"{theirs:.2f} µs", f"{own:.2f} µs", f"{own / theirs:.2f}"

    yield row("`xfxQ(pid, x, q)`", lambda pdf: [pdf.xfxQ(pid, x, q) for pid, x, q in points])
    yield row("`xfxQ2(pid, x, q2)`", lambda pdf: [pdf.xfxQ2(pid, x, q * q) for pid, x, q in points])
    yield row("`xfxQ(x, q)`, all partons", lambda pdf: [pdf.xfxQ(x, q) for _, x, q in points])
    yield row("`alphasQ(q)`", lambda pdf: [pdf.alphasQ(q) for _, _, q in points])
    yield row(
        "The gluon at an array of points; LHAPDF in a loop",
        lambda pdf: [pdf.xfxQ(21, x, q) for _, x, q in points],
        lambda pdf: pdf.xfxQ(21, x, q),
    )
    yield row(
        "All partons, likewise",
        lambda pdf: [pdf.xfxQ(x, q) for _, x, q in points],
        lambda pdf: pdf.xfxQ(pdf.flavors(), x[:, None], q[:, None]),
    )
