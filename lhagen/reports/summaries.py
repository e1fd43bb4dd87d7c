"""What each command prints when it is done."""

import shlex
from collections import Counter

from lhagen.audit.report import NOT_CHECKED, Report
from lhagen.checks.findings import NOTE
from lhagen.errors import ranges
from lhagen.evolution.residuals import JUDGED_X
from lhagen.generation.generate import Written
from lhagen.generation.gridding_error import LARGEST_X
from lhagen.pdfs.points import Points
from lhagen.qcd.flavours import name_of
from lhagen.reports.terminal import show, show_columns
from lhagen.starts.initial import InitialCondition

Rows = list[tuple[str, str]]
_ALWAYS_SHOWN = ("evolution", "solution", "values")


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def theory_rows(start: InitialCondition) -> Rows:
    theory, scale = start.theory, start.slice.scale
    side = ""
    if scale.q in theory.scheme.thresholds:
        side = f" (the {'lower' if scale == theory.scheme.below(scale.q) else 'upper'} side of the threshold)"
    return [
        ("Evolution", f"{theory.evolution}, from Q0 = {scale.q:.7g} GeV with {scale.nf} flavours{side}"),
        ("Flavours", str(theory.scheme)),
        ("Coupling", str(theory.coupling)),
    ]


def show_written(written: Written) -> None:
    run, layout, quality, folder = written.run, written.layout, written.quality, written.folder
    scales, count = layout.scales, len(run.starts)
    rows = [
        (
            "Grid",
            f"{len(layout.x)} x {layout.q_count} knots in {counted(len(layout.q), 'subgrid')}, "
            f"x from {layout.x[0]:.4g}, Q from {scales[0].q:.7g} to {scales[-1].q:.7g} GeV, {written.digits} digits",
        ),
        *theory_rows(run.starts[0]),
    ]
    if own := [place for place, start in enumerate(run.starts) if start.theory != run.starts[0].theory]:
        rows.append(("", f"members {ranges(own)} keep their own coupling or masses"))
    for end, scale in enumerate((scales[0], scales[-1])):
        parts = [f"momentum {quality.momentum[end]:.5f}"]
        parts += [f"{name_of(quark)} valence {quality.valence[end, quark - 1]:.4f}" for quark in (2, 1)]
        rows.append(("Sum rules" * (end == 0), f"Q = {scale.q:.7g}: {', '.join(parts)}"))
    gridding = quality.gridding
    first = " (first member)" * (count > 1)
    measured_on = " (all members)" * (count > 1) if run.options.accuracy else first
    rows += [
        ("", f"each is the stored range + the estimated tail below it{first}"),
        (
            "Source error",
            f"about {quality.source_error:.0e} from the source's resolution and digits, for x <= {JUDGED_X}; worst at "
            f"x = {quality.source_error_x:.3g}{first}",
        ),
        (
            "Interpolation error",
            f"{gridding.worst:.1e} between knots as LHAPDF reads them, for x <= {LARGEST_X}; worst at "
            f"x = {gridding.x:.3g}, Q = {gridding.q:.4g}{measured_on}",
        ),
    ]
    if gridding.worst > 5e-3 and not run.options.accuracy:
        rows.append(("", "--accuracy places knots for a smaller one"))
    parent = folder.parent.absolute()
    if not run.options.install:
        rows.append(("Load it", f"export LHAPDF_DATA_PATH={shlex.quote(str(parent))}:$LHAPDF_DATA_PATH"))
    rows += [
        ("Load it" * bool(run.options.install), f'LHAPDF: lhapdf.mkPDF("{folder.name}", 0)'),
        ("", f"Pythia: PDF:pSet = LHAGrid1:{parent / folder.name / folder.name}_0000.dat"),
    ]
    show(f"Wrote {folder}: {counted(count, 'member')}, {written.size / 1e6:.1f} MB", rows)


def show_points(points: Points) -> None:
    for iq, q in enumerate(points.q):
        named = {f"x {name_of(pid)}": table for pid, table in points.xf.items() if table.any()}
        named |= {"F_s": points.singlet} | ({} if points.f2 is None else {"F2": points.f2})
        rows = [["x", *(f"{x:.7g}" for x in points.x)]]
        rows += [[name, *(f"{value:.8e}" for value in table[iq])] for name, table in named.items()]
        coupling = "" if points.alphas is None else f", alpha_s = {points.alphas[iq]:.8f}"
        show_columns(f"Member {points.member}, Q = {q:.7g} GeV{coupling}", rows)


def verdict_line(report: Report) -> str:
    unchecked = [group for group, status in report.checks.items() if status == NOT_CHECKED]
    counts = Counter(finding.severity for finding in report.findings)
    tally = ", ".join(counted(counts[severity], severity) for severity in ("error", "warning", "note"))
    caveat = f"; NOT CHECKED: {', '.join(unchecked)}" * bool(unchecked)
    return f"{report.verdict.upper()}: {report.title} ({tally}){caveat}"


def show_report(report: Report) -> None:
    """Errors, warnings and the main deviation; the other notes by name only."""
    shown = [one for one in report.findings if one.severity != NOTE or one.check in _ALWAYS_SHOWN]
    rows = [(f"{one.severity} {one.check}", one.message) for one in shown]
    if rest := list(dict.fromkeys(one.check for one in report.findings if one not in shown)):
        rows.append(("note", f"On {', '.join(rest)}: see --json or --report."))
    show(verdict_line(report), rows)
