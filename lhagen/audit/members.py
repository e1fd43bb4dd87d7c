"""The members under audit: their tables, and the start from which each can be evolved."""

import threading
import warnings
from dataclasses import dataclass, replace

from lhagen.audit import tables
from lhagen.errors import LhagenError, LhagenWarning
from lhagen.grids.knots import FEWEST
from lhagen.grids.subgrid import Grid
from lhagen.inference.candidate import Candidate
from lhagen.inference.completion import Completion, completed
from lhagen.inference.schemes import USUAL_MASSES
from lhagen.inference.table import Table
from lhagen.inference.theory_fit import Claim
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.qcd.scheme import same_scale
from lhagen.starts import stated_coupling
from lhagen.starts.changed_coupling import z_scale
from lhagen.starts.contradictions import heaviest_stored
from lhagen.starts.initial import InitialCondition, StartMaker
from lhagen.starts.stated_theory import MASS_OPTIONS, StatedTheory, UnknownTheory

USUAL_ALPHAS = 0.118


@dataclass(frozen=True, eq=False)
class Member:
    """A readable member. An `obstacle` says why its evolution cannot be checked.

    If that is only that it leaves its theory open, it has a `start` under a guess, from which a fit can begin.
    """

    number: int
    start: InitialCondition | None
    obstacle: str | None = None
    knots_key: object = None

    @property
    def key(self) -> object:
        """Equal for the members that one evolution serves."""
        return self.start and (self.start.key, self.knots_key, self.obstacle)


class Members:
    def __init__(self, source: Source, options: Options) -> None:
        self._source, self._given = source, options
        self._table = None if source.files else tables.tabulated(source, options)
        self.completion = Completion(options)
        self._makers: dict[Options, StartMaker] = {}
        self._lock = threading.Lock()

    @property
    def options(self) -> Options:
        return self.completion.options

    def grid(self, number: int) -> Grid:
        if self._source.files:
            return self._source.files.read(number)
        assert self._table is not None
        return self._table

    def recognise(self, number: int) -> None:
        """Takes the kind and the QED settings of the whole set from one member."""
        self.completion = completed(self._source, self.options, self.grid(number) if self._source.files else None)

    def member(self, number: int, grid: Grid) -> Member:
        """Options that make no sense are raised."""
        if obstacle := self._obstacle(grid):
            return Member(number, None, obstacle)
        options = self.options
        try:
            self._maker(options).theory(grid)
        except UnknownTheory as error:
            return Member(number, None, str(error).rstrip("."), grid.knots_key)
        except LhagenError as error:
            if options.method == "paper":
                raise
            return Member(number, None, str(error).rstrip("."))
        start = self._start(options, number, grid)
        if left_out := sorted(grid.filled_pids().intersection(start.left_out)) if start.left_out else []:
            obstacle = f"the set holds partons that this theory leaves out ({', '.join(map(name_of, left_out))})"
        return Member(number, start, obstacle, grid.knots_key)

    def with_guess(self, member: Member) -> Member:
        """The member with a start under usual values for what it leaves open, if that is all that it lacks."""
        if member.start or member.knots_key is None:
            return member
        grid = self.grid(member.number)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", LhagenWarning)  # they would speak of the guess
                return replace(member, start=self._start(self._guessed(grid), member.number, grid))
        except LhagenError:
            return member

    def claim(self, member: Member) -> Claim:
        assert member.start is not None
        statement, options = member.start.statement.overridden_by(self.options), self.options
        masses = {quark: mass for quark in HEAVY if (mass := statement.mass(quark, options))}
        own_start = statement.metadata.number("Lhagen_Q0")  # it may lie outside the table
        origin = own_start if own_start and statement.recorded.solution == "truncated" else member.start.slice.scale.q
        candidate = Candidate.of(member.start.theory, z_scale(statement.metadata), origin)
        is_pole = options.mass_scheme == "pole" or own_start is not None
        solution = options.solution or statement.recorded.solution
        return Claim(candidate, masses, solution, bool(member.obstacle), is_pole)

    def assumes_qed(self, member: Member) -> bool:
        """Whether the member is evolved with QED, under settings that neither it nor the user states."""
        start = member.start
        return bool(start and start.theory.qed and not start.statement.recorded.qed and not self._given.alpha)

    def _obstacle(self, grid: Grid) -> str | None:
        source = self._source
        if source.files is None and (source.theory or not source.depends_on_q):
            return "the source stores no evolved values, and lhagen's own would prove nothing"
        if self.completion.refusal:
            return f"the set {self.completion.refusal}"
        return "it has too few x knots" if min(len(one.x) for one in grid.subgrids) < FEWEST else None

    def _maker(self, options: Options) -> StartMaker:
        with self._lock:
            return self._makers.setdefault(options, StartMaker(self._source, options))

    def _start(self, options: Options, number: int, grid: Grid) -> InitialCondition:
        start = self._maker(options).from_grid(number, grid)
        if options.q0 or options.q0_side or not same_scale(start.slice.scale.q, float(grid.q[0])):
            return start
        # Here the options say what the table's masses are, not what they shall become.
        return replace(start, slice=replace(start.slice, scale=Table(grid).scale(0, start.theory.scheme)))

    def _guessed(self, grid: Grid) -> Options:
        options, stored = self.options, heaviest_stored(grid)
        statement = StatedTheory(self._source.name, grid.metadata, stored).overridden_by(options)
        guesses: dict[str, object] = {"order": "nlo"} if statement.order is None else {}
        if not stated_coupling.kind(grid.metadata):
            guesses["alphas"] = USUAL_ALPHAS
        if statement.scheme(options)[1]:
            unknown = [quark for quark in HEAVY if quark <= max(stored, 5) and not statement.mass(quark, options)]
            guesses |= {MASS_OPTIONS[quark]: USUAL_MASSES[quark] for quark in unknown}
            guesses |= {} if statement.flavours or options.ffns else {"nf_max": stored}
        return replace(Options.of(guesses), **options.given())
