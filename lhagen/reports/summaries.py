"""What `evolve` prints when it is done, and the rows that other commands share with it."""

from collections.abc import Sequence

from lhagen.errors import ranges
from lhagen.evolution.residuals import JUDGED_X
from lhagen.generation.generate import Written
from lhagen.generation.gridding_error import LARGEST_X
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.qcd.kinds import MOMENTUM
from lhagen.reports.loading import loading_rows
from lhagen.reports.terminal import show
from lhagen.runs.changes import listed
from lhagen.runs.run import Run
from lhagen.starts.initial import InitialCondition

Rows = list[tuple[str, str]]


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def theory_rows(start: InitialCondition) -> Rows:
    theory, scale = start.theory, start.slice.scale
    side = ""
    if scale.q in theory.scheme.thresholds and scale.nf == theory.scheme.nearest_nf(scale):
        side = f" (the {'lower' if scale == theory.scheme.below(scale.q) else 'upper'} side of the threshold)"
    return [
        ("Evolution", f"{theory.evolution}, from Q0 = {scale.q:.7g} GeV with {scale.nf} flavours{side}"),
        ("Flavours", str(theory.scheme)),
        ("Coupling", str(theory.coupling)),
    ]


def run_rows(run: Run) -> Rows:
    """What is evolved, and under which theory."""
    completion, first = run.completion, run.starts[0]
    reason = f", {completion.kind_reason}" * bool(completion.kind_reason)
    rows = [("Kind", first.theory.kind.description + reason), *theory_rows(first)]
    if own := [place for place, start in enumerate(run.starts) if start.theory != first.theory]:
        rows.append(("", f"member{'s' * (len(own) > 1)} {ranges(own)}: with a coupling, masses or theory of their own"))
    if given := [HEAVY[quark] for quark in first.theory.given_quarks]:
        rows.append(("Heavy quarks", f"{' and '.join(given)}: at the threshold, as the source gives them"))
    rows += _labelled("Assumed", completion.reasons)
    rows += _labelled("Changed", run.changes)
    return rows + ([("Target", run.conversion.description)] if run.conversion else [])


def source_rows(source: Source) -> Rows:
    """What a source that is not a set holds."""
    rows = _labelled("Members", [counted(source.size, "member")] * bool(source.parts))
    for key in ("parameters", "input"):
        rows += _labelled(key.capitalize(), [f"{name} = {text}" for name, text in source.recipe.get(key, {}).items()])
    if table := source.part(0).table:
        names = " ".join(table.header.names[parton.column] for parton in table.header.partons)
        rows += [("Columns", names), ("Rows", f"{len(table.x)} values of x, from {table.x[0]:g} to {table.x[-1]:g}")]
    variations = [(member, part.variation) for member, part in enumerate(source.parts) if part.variation]
    return rows + _labelled(
        "Variations", [f"{member}: {listed(one.values(one.central))}" for member, one in variations]
    )


def _labelled(label: str, lines: Sequence[str]) -> Rows:
    return [(label * (at == 0), line) for at, line in enumerate(lines)]


def _sum_rule_rows(written: Written) -> Rows:
    """Momentum and valence numbers at both ends of the range, for the kind that has them."""
    quality, scales, conserved = written.quality, written.layout.scales, written.run.starts[0].theory.kind.conserved
    if MOMENTUM not in conserved:
        return []
    lines = []
    for end, scale in enumerate((scales[0], scales[-1])):
        parts = [f"momentum {quality.momentum[end]:.5f}"]
        parts += [f"{name_of(quark)} valence {quality.valence[end, quark - 1]:.4f}" for quark in (2, 1)]
        lines.append(f"Q = {scale.q:.7g}: {', '.join(parts)}")
    first = " (first member)" * (len(written.run.starts) > 1)
    return _labelled("Sum rules", [*lines, f"each is the stored range + the estimated tail below it{first}"])


def show_written(written: Written) -> None:
    run, layout, quality, folder = written.run, written.layout, written.quality, written.folder
    scales, count = layout.scales, len(run.starts)
    rows = [
        (
            "Grid",
            f"{len(layout.x)} x {layout.q_count} knots in {counted(len(layout.q), 'subgrid')}, "
            f"x from {layout.x[0]:.4g}, Q from {scales[0].q:.7g} to {scales[-1].q:.7g} GeV, {written.digits} digits",
        ),
        *run_rows(run),
    ]
    if (errors := run.errors) and count > 1:
        rows.append(("Errors", f"{errors}, at {errors.stated_confidence:.4g}% confidence"))
    rows += _sum_rule_rows(written)
    gridding = quality.gridding
    first = " (first member)" * (count > 1)
    measured_on = " (all members)" * (count > 1) if run.options.accuracy else first
    if main := quality.main:
        where = f"for {main.region}; worst for {main.place}{first}"
        rows.append(("Main region", f"LHAPDF and Pythia interpolate each parton within {main.bound:.1e}, {where}"))
    rows += [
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
    rows += loading_rows(folder)
    show(f"Wrote {folder}: {counted(count, 'member')}, {written.size / 1e6:.1f} MB", rows)
