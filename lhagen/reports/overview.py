"""What `lhagen info` prints."""

from dataclasses import replace

from lhagen.checks.screening import UnsoundSource
from lhagen.errors import ranges
from lhagen.grids.errortype import ErrorType
from lhagen.grids.setfiles import SetFiles
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import name_of
from lhagen.reports.summaries import Rows, counted, run_rows, source_rows
from lhagen.reports.terminal import show
from lhagen.runs.run import Run
from lhagen.starts.changed_coupling import z_scale
from lhagen.starts.stated_theory import UnknownTheory
from lhagen.workers import workers


def show_source(source: Source, options: Options) -> None:
    rows = [("Description", source.description)]
    rows += [(key, getattr(options, key.lower()) or source.info.text(key) or "") for key in ("Authors", "Reference")]
    member = source.requested(options)[0]
    if source.files:
        if options.members is source.chosen is None:
            member = min(source.files.member_files, default=member)
        rows += _file_rows(source.files, member)
    else:
        rows += source_rows(source)
    try:
        with workers(1) as pool:
            run = Run.prepare(source, replace(options, members=(member,), error_type=None), pool)
        mz, coupling = z_scale(source.info), run.starts[0].theory.coupling
        at_mz = ("", f"alpha_s({mz:g} GeV) = {coupling.alphas(coupling.scheme.below(mz)):.6f}")
        for row in run_rows(run):
            rows += [row, at_mz] if row[0] == "Coupling" else [row]
    except (UnknownTheory, UnsoundSource) as reason:
        rows.append(("Cannot evolve", str(reason)))
    show(source.name, [(label, " ".join(text.split())) for label, text in rows if text])


def _file_rows(files: SetFiles, member: int) -> Rows:
    grid, errors = files.read(member), ErrorType.of(files.info)
    members = counted(files.size, "member")
    if len(files.member_files) != files.size:
        present = sorted(files.member_files)
        members += f"; the files here are of member{'s' * (len(present) > 1)} {ranges(present)}"
    if errors and files.size > 1:
        members += f"; {errors}" + (f" at {errors.confidence:g}% C.L." if errors.confidence else "")
    rows = [("Location", str(files.home)), ("Members", members), ("Columns", " ".join(map(name_of, grid.pids)))]
    for at, one in enumerate(grid.subgrids):
        knots = f"{len(one.x)} x knots from {one.x[0]:g} to {one.x[-1]:g}, {len(one.q)} Q knots"
        rows.append(("Subgrids" * (at == 0), f"{knots} from {one.q[0]:.7g} to {one.q[-1]:.7g} GeV"))
    return [*rows, ("Made from", files.info.text("Lhagen_Card") or "")]
