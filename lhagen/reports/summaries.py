"""What `evolve` prints when it is done, and the rows that other commands share with it."""

from collections.abc import Sequence

from lhagen.criteria import USUAL_X
from lhagen.evolution.initial import InitialCondition
from lhagen.findings import NOTE, Finding
from lhagen.generation.generate import Written
from lhagen.generation.gridding_error import LARGEST_X
from lhagen.generation.run import Run
from lhagen.inputs.source import InputTable, Source
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.qcd.kinds import MOMENTUM, UNPOLARISED
from lhagen.reports.loading import loading_rows
from lhagen.reports.terminal import Row, complain, complaint_lines, laid_out, most_that_fit, show, unbroken
from lhagen.wording.numbers import bound, counted
from lhagen.wording.styles import members, settings

Rows = list[Row]
_OTHER_CODES = "The full time-like matching; most other codes use --timelike-matching half."
_ROUTINE = ("assumption/moved-coupling", "assumption/coupling-jump", "assumption/n3lo")  # these warnings come last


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
    first = run.starts[0]
    rows = [("Kind", f"{first.theory.kind.description}, {run.recognition.reason}"), *theory_rows(first)]
    if own := [place for place, start in enumerate(run.starts) if start.theory != first.theory]:
        rows.append(("", f"{members(own)}: with a coupling, masses or theory of their own"))
    if given := [HEAVY[quark] for quark in first.theory.given_quarks]:
        rows.append(("Heavy quarks", f"{' and '.join(given)}: at the threshold, as the source gives them"))
    return rows + [row for label, sentences in _choices(run) for row in _labelled(label, sentences)]


def _choices(run: Run) -> list[tuple[str, list[str]]]:
    """What lhagen and the options have chosen beyond what the source states."""
    theory, first = run.starts[0].theory, f" (member {run.members[0]})" if run.source.size > 1 else ""
    assumed = [finding.message for finding in run.recognition.findings if finding.severity == NOTE]
    has_matching = "timelike_matching" in theory.kind.options and theory.order and theory.scheme.thresholds
    if has_matching and not run.options.timelike_matching and theory.timelike_matching == "full":
        assumed.append(_OTHER_CODES)
    return [
        ("Matched", [finding.message for finding in run.match.corrections] if run.match else []),
        ("Assumed", assumed),
        ("Changed", ["; ".join(map(str, run.changes))] if run.changes else []),
        ("Solved", [f"{settings(run.starts[0].solved)}, by the sum rules{first}"] if run.starts[0].solved else []),
        ("Target", [run.target.description.message] if run.target else []),
    ]


def source_rows(source: Source) -> Rows:
    """What a source that is not a set holds."""
    parts = [source.part(member) for member in range(source.size)]
    rows = [("Members", counted(source.size, "member"))] if source.size > 1 else []
    for key in ("parameters", "sum_rules", "input"):
        sign = " fixes " if key == "sum_rules" else " = "
        lines = [f"{name}{sign}{text}" for name, text in source.recipe.get(key, {}).items()]
        rows += _labelled(key.capitalize().replace("_", " "), lines)
    if isinstance(parts[0], InputTable):
        table = parts[0].table
        names = " ".join(table.header.names[parton.column] for parton in table.header.partons)
        rows += [("Columns", names), ("Rows", f"{len(table.x)} values of x, from {table.x[0]:g} to {table.x[-1]:g}")]
    variations = {member: part.variation for member, part in enumerate(parts) if part.variation}
    return rows + _labelled(
        "Variations", [f"{member}: {settings(own.values(own.central))}" for member, own in variations.items()]
    )


def _labelled(label: str, lines: Sequence[str]) -> Rows:
    return [("" if place else label, line) for place, line in enumerate(lines)]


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
    first = " (first member)" if len(written.run.starts) > 1 else ""
    return _labelled("Sum rules", [*lines, f"each is the stored range + the estimated tail below it{first}"])


def _grid(written: Written) -> str:
    layout, scales = written.layout, written.layout.scales
    return (
        f"{len(layout.x)} x {layout.q_count} knots in {counted(len(layout.q), 'subgrid')}, "
        f"x from {layout.x[0]:.4g}, Q from {scales[0].q:.7g} to {scales[-1].q:.7g} GeV, {written.digits} digits"
    )


def _accuracy_rows(written: Written) -> Rows:
    quality, gridding, is_refined = written.quality, written.quality.gridding, written.run.options.accuracy
    first, every = (" (first member)", " (all members)") if len(written.run.starts) > 1 else ("", "")
    rows = []
    if main := quality.main:
        where = f"for {main.region}; worst for {main.place}{first}"
        rows.append(("Main region", f"LHAPDF and Pythia interpolate each parton within {main.bound:.1e}, {where}"))
    of_source = f"about {quality.source_error:.0e} from the source's resolution and digits, for x <= {USUAL_X}"
    between = f"{gridding.worst:.1e} between knots as LHAPDF reads them, for x <= {LARGEST_X}"
    rows += [
        ("Source error", f"{of_source}; worst at x = {quality.source_error_x:.3g}{first}"),
        (
            "Interpolation error",
            f"{between}; worst at x = {gridding.x:.3g}, Q = {gridding.q:.4g}{every if is_refined else first}",
        ),
    ]
    if gridding.worst > 5e-3 and not is_refined:
        rows.append(("", "--accuracy places knots for a smaller one"))
    return rows


def _all_rows(written: Written) -> Rows:
    run = written.run
    rows = [("Grid", _grid(written)), *run_rows(run)]
    if run.errors and len(run.starts) > 1:
        rows.append(("Errors", f"{run.errors}, at {run.errors.stated_confidence:.4g}% confidence"))
    rows += [("Source", written.from_source.message)] if written.from_source else []
    return rows + _sum_rule_rows(written) + _accuracy_rows(written)


def _brief_texts(written: Written) -> list[tuple[str, list[str]]]:
    """Labels and sentences, the most important first."""
    run, first, from_source, main = written.run, written.run.starts[0], written.from_source, written.quality.main
    texts = [("Source", from_source.sentences)] if from_source and from_source.severity == NOTE else []
    texts.append(
        (
            "Theory",
            [
                f"{first.theory.evolution}, from Q0 = {first.slice.scale.q:.7g} GeV.",
                f"Flavours: {first.theory.scheme}.",
            ],
        )
    )
    if first.theory.kind != UNPOLARISED and not run.options.kind:
        texts.append(("Kind", [f"{first.theory.kind.description}, {run.recognition.reason}."]))
    texts += [(label, sentences) for label, sentences in _choices(run) if sentences]
    if main:
        texts.append(("Accuracy", [f"LHAPDF interpolates within {bound(main.bound)} for {main.region}."]))
    return [*texts, ("Grid", [_grid(written)])]


def show_written(written: Written, warnings: Sequence[Finding], verbose: bool) -> None:
    """The `warnings` go to standard error. Unless `verbose`, all of it is cut to a few lines."""
    count, loading = len(written.run.starts), loading_rows(written.folder)
    heading = f"Wrote {unbroken(written.folder)}: {counted(count, 'member')}, {written.size / 1e6:.1f} MB"
    if verbose:
        for warning in warnings:
            complain("warning", warning.message)
        show(heading, _all_rows(written) + loading)
        return
    heading += " (-v tells more)"
    warnings = sorted(warnings, key=lambda warning: (warning is not written.from_source, warning.code in _ROUTINE))
    texts = [("warning", warning.sentences) for warning in warnings] + _brief_texts(written)
    texts += [(label, [line]) for label, line in loading]

    def shown(counts: list[int]) -> tuple[list[str], Rows]:
        rows = [(label, " ".join(own[:count])) for (label, own), count in zip(texts, counts, strict=True) if count]
        hidden = counts[: len(warnings)].count(0)
        rows += [("More", f"{counted(hidden, 'more warning')}: add -v")] if hidden else []
        return [text for label, text in rows if label == "warning"], [row for row in rows if row[0] != "warning"]

    def length(counts: list[int]) -> int:
        complaints, rows = shown(counts)
        return sum(len(complaint_lines("warning", text)) for text in complaints) + len(laid_out(heading, rows))

    first_row, first_loading = len(warnings), len(texts) - len(loading)
    steps = [first_row, *range(first_row), *range(first_loading, len(texts)), *range(first_row, first_loading)]
    complaints, rows = shown(most_that_fit([*steps, *list(range(first_loading)) * 4], len(texts), length))
    for text in complaints:
        complain("warning", text)
    show(heading, rows)
