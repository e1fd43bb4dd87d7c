"""What `lhagen info` prints."""

import re
from dataclasses import replace

from lhagen.errors import UnknownTheory
from lhagen.generation.run import Run
from lhagen.grids.errortype import ErrorType
from lhagen.grids.setfiles import SetFiles
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source, StoredSet
from lhagen.qcd.flavours import name_of
from lhagen.reports.summaries import Rows, run_rows, source_rows
from lhagen.reports.terminal import show, unbroken
from lhagen.theory.stated_coupling import z_scale
from lhagen.wording.numbers import counted
from lhagen.wording.styles import members
from lhagen.workers import workers


def show_source(source: Source, options: Options) -> None:
    rows = [("Description", source.description)]
    rows += [(key, getattr(options, key.lower()) or source.info.text(key) or "") for key in ("Authors", "Reference")]
    member = source.requested(options)[0]
    if isinstance(source, StoredSet):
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
    except UnknownTheory as reason:
        rows.append(("Cannot evolve", str(reason)))
    show(source.name, [(label, re.sub(r"[ \t\r\n]+", " ", text).strip()) for label, text in rows if text])


def _file_rows(files: SetFiles, member: int) -> Rows:
    grid, errors = files.read(member), ErrorType.of(files.info)
    held = counted(files.size, "member")
    if len(files.member_files) != files.size:
        held += f"; the files here are of {members(sorted(files.member_files))}"
    if errors and files.size > 1:
        held += f"; {errors}" + (f" at {errors.confidence:g}% C.L." if errors.confidence else "")
    rows = [("Location", unbroken(files.home)), ("Members", held), ("Columns", " ".join(map(name_of, grid.pids)))]
    for place, part in enumerate(grid.subgrids):
        knots = f"{len(part.x)} x knots from {part.x[0]:g} to {part.x[-1]:g}, {len(part.q)} Q knots"
        rows.append(("" if place else "Subgrids", f"{knots} from {part.q[0]:.7g} to {part.q[-1]:.7g} GeV"))
    return [*rows, ("Made from", unbroken(files.info.text("Lhagen_Card") or ""))]
