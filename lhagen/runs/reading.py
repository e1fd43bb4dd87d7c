"""Makes the start of every member of a source, and tells what is wrong with them before anything is evolved."""

from collections.abc import Sequence
from dataclasses import replace

from lhagen.checks.findings import Observation
from lhagen.checks.screening import Screening
from lhagen.errors import LhagenError, quoted, warn
from lhagen.grids.setfiles import SetFiles
from lhagen.grids.subgrid import Grid
from lhagen.inference.completion import Completion
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.starts import heavy_inputs
from lhagen.starts.initial import InitialCondition, StartMaker
from lhagen.workers import Workers


def read_starts(
    source: Source, completion: Completion, members: list[int], first_grid: Grid | None, pool: Workers
) -> list[InitialCondition]:
    options = completion.options
    maker, screenings = StartMaker(source, options), _Screenings(source, completion, members, first_grid)

    def read(member: int) -> tuple[InitialCondition, list[Observation]]:
        grid = first_grid if member == members[0] else source.grid(member)
        made = maker.from_grid(member, grid) if grid else maker.start(member)
        return made, screenings.examine(made, grid)

    def screened(start: InitialCondition, found: list[Observation]) -> InitialCondition:
        screenings.add(start, found)
        return start

    starts = [screened(*read(members[0]))]
    if source.files:
        starts += [screened(*one) for one in pool.map("Reading", read, members[1:])]
    else:  # a user's functions need not be safe to call from several threads
        for member in members[1:]:
            pool.report("Reading", len(starts) / len(members))
            starts.append(screened(*read(member)))
    if source.files or options.output:  # in memory, a function that is zero may serve as a test of linearity
        _refuse_if_empty(source, starts)
    _refuse_if_unlike(starts)
    screenings.tell()
    _tell_assumptions(starts)
    _tell_if_input_is_relabelled(source, starts)
    table = source.part(members[0]).table
    if table and table.header.suggests_other_kind and completion.options.kind is None:
        name = quoted(table.header.names[table.header.partons[0].column])
        warn(f"{source.name} is evolved as unpolarised densities, though it has columns like {name}. See --kind.")
    if starts[0].theory.kind.heavy_input:
        heavy_inputs.tell_about(starts[0].theory, starts[0].slice, options)
    return starts


class _Screenings:
    """One screening for each set that a source draws on, by that set's own numbers, and one for its other members."""

    def __init__(self, source: Source, completion: Completion, members: list[int], first_grid: Grid | None) -> None:
        by_files: dict[SetFiles | None, list[int]] = {}
        for member in members:
            by_files.setdefault(source.part(member).files, []).append(member)
        self._all: list[Screening] = []
        self._of: dict[int, tuple[Screening, int]] = {}
        for files, own in by_files.items():
            is_inner = bool(files and source.parts)
            numbers = [source.parts[member].chosen or 0 for member in own] if is_inner else own
            screened = source.parts[own[0]] if is_inner else source
            screening = Screening(screened, completion.options, completion.has_sum_rules)
            screening.before(list(dict.fromkeys(numbers)), first_grid if own[0] == members[0] else source.grid(own[0]))
            self._all.append(screening)
            self._of |= {member: (screening, number) for member, number in zip(own, numbers, strict=True)}

    def examine(self, start: InitialCondition, grid: Grid | None) -> list[Observation]:
        screening, number = self._of[start.member]
        return screening.examine(replace(start, member=number), grid)

    def add(self, start: InitialCondition, found: list[Observation]) -> None:
        screening, number = self._of[start.member]
        screening.add(replace(start, member=number), found)

    def tell(self) -> None:
        for screening in self._all:
            screening.tell()


def _refuse_if_empty(source: Source, starts: Sequence[InitialCondition]) -> None:
    for start in starts:
        if not start.slice.xf.any():
            name = f"Member {start.member} of {source.name}" if source.size > 1 else source.name
            others = f" Its other columns are {', '.join(map(name_of, start.left_out))}." * bool(start.left_out)
            raise LhagenError(
                f"{name} has no partons to evolve: every quark and the gluon are zero or absent at Q0 = "
                f"{start.slice.scale.q:.7g} GeV.{others} Give a source of parton distributions."
            )


def _refuse_if_unlike(starts: Sequence[InitialCondition]) -> None:
    first = starts[0]
    for start in starts:
        if (start.theory.kind, start.theory.pids) != (first.theory.kind, first.theory.pids):
            raise LhagenError(
                f"Member {start.member} ({start.theory.evolution}) is of another kind or has other partons than member "
                f"{first.member} ({first.theory.evolution}). Give --kind and --qed, which hold for all members."
            )


def _tell_if_input_is_relabelled(source: Source, starts: Sequence[InitialCondition]) -> None:
    """Formulas and tables have the flavours that their masses give at Q₀, so moving a mass across Q₀ relabels them."""
    for start in starts:
        part = source.part(start.member)
        scheme, scale = start.theory.scheme, start.slice.scale
        if part.depends_on_q or not (source.card_file and scheme.thresholds):
            continue
        try:
            own, missing = start.statement.scheme(source.card)
        except LhagenError:  # a flag mends the card
            continue
        nf = (own.above if source.card.q0_side == "upper" else own.below)(scale.q).nf
        if not missing and own.heaviest == scheme.heaviest and own.thresholds != scheme.thresholds and nf != scale.nf:
            whose = f"of member {start.member}" if part.variation else "given"
            warn(
                f"With the card's masses the input has {nf} flavours at Q0 = {scale.q:.7g} GeV, but with those "
                f"{whose} it is taken to have {scale.nf}, without matching. To keep {nf}, write the set first and "
                "change the mass of that."
            )


def _tell_assumptions(starts: Sequence[InitialCondition]) -> None:
    """Warns of what evolution will leave out or carry along."""
    if left_out := sorted({pid for start in starts for pid in start.left_out}):
        cause = (
            "evolution is of QCD alone"
            if starts[0].theory.qed is None
            else "evolution has only quarks, gluon and photon"
        )
        way_in = " --leptons evolves leptons." * bool(starts[0].theory.qed and {11, 13, 15} & set(left_out))
        warn(
            f"The source has columns for {', '.join(map(name_of, left_out))}. They are left out: this {cause}, so the "
            f"result lacks their momentum and differs from a set evolved with them.{way_in}"
        )
    first = starts[0].slice
    if 22 in first.pids and not first.xf[:, first.pids.index(22)].any():
        warn("The source has no photon at Q0, so it starts from zero and lacks the elastic and low-Q parts.")
    for quark in sorted({quark for start in starts for quark in start.carried()}):
        fate = "It is carried unchanged while inactive" + ", and matched at its threshold" * starts[0].theory.intrinsic
        warn(f"The starting slice holds {HEAVY[quark]} below its threshold. {fate}.")
