"""What `fktable` prints when it is done."""

from lhagen.pdfs.fktable import TOLERANCE, FoldingError, WrittenTable
from lhagen.qcd.flavours import name_of
from lhagen.reports.summaries import run_rows, theory_rows
from lhagen.reports.terminal import show
from lhagen.wording.numbers import counted


def show_table(written: WrittenTable) -> None:
    grid, x0 = written.grid, written.table.x0
    scales = (
        f"Q = {grid.q[0]:.6g}" if len(grid.q) == 1 else f"{len(grid.q)} scales from {grid.q[0]:.6g} to {grid.q[-1]:.6g}"
    )
    partons = " ".join(name_of(pid) for pid in written.start.theory.pids if pid in written.table.pids)
    rows = [
        ("Grid", f"{grid.name}: {counted(grid.hadrons, 'hadron')}, {scales} GeV"),
        *(run_rows(written.run) if written.run else theory_rows(written.start)),
        ("Input at Q0", f"{partons}, at {len(x0)} values of x from {x0[0]:.3g}"),
        ("Check", _check(written)),
    ]
    if stored := written.stored:
        rows.append(("Stored set", _against_stored(stored, written.fails)))
    show(f"Wrote {written.path}: an FK table of {counted(grid.bins, 'bin')}", rows)


def _check(written: WrittenTable) -> str:
    if written.evolved is None:
        return "not made, as there is no source whose partons could be folded"
    verdict = f"FAIL, over {TOLERANCE:g}" if written.fails else "pass"
    cause = " The input may be too rough for these knots, or that bin's terms may cancel." if written.fails else ""
    compared = "The table folded with the source at Q0, against the grid folded with its evolution"
    return f"{verdict}. {compared}: {_worst(written.evolved)}.{cause}"


def _against_stored(agreement: FoldingError, check_fails: bool) -> str:
    text = f"With the set's stored values on both sides, as LHAPDF reads them: {_worst(agreement)}."
    if agreement.deviation > TOLERANCE and not check_fails:
        return f"{text} 'lhagen validate' shows how well those values follow their own evolution."
    return text


def _worst(agreement: FoldingError) -> str:
    return f"largest relative difference {agreement.deviation:.1e}, in bin {agreement.bin}"
