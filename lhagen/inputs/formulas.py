"""A card's `input`: partons as formulas or from other sets, and the `sum_rules` that fix some of their parameters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.findings import Finding, warn
from lhagen.grids import setfiles
from lhagen.grids.keyfile import Entry
from lhagen.grids.setfiles import SetFiles
from lhagen.grids.subgrid import Grid
from lhagen.inputs.variations import Parameters
from lhagen.parsing.formula import Formula
from lhagen.parsing.terms import Terms
from lhagen.qcd.flavours import PIDS, name_of

PARTONS = {name_of(pid): pid for pid in (*PIDS, 22) if abs(pid) != 6}
RULES = {"u_valence": 2, "d_valence": 1, "s_valence": 3, "momentum": None}  # with the quark that each counts
Columns = Mapping[int, RealArray]  # x f at some x, by PDG id


@dataclass(frozen=True)
class SumRule:
    name: str
    parameter: str
    place: str

    @property
    def quark(self) -> int | None:
        return RULES[self.name]

    def error(self, cause: str) -> LhagenError:
        return LhagenError(f"{self.place}: the sum rule {self.name} {cause}")


@dataclass(frozen=True)
class Lender:
    """The member of a set from which a parton is taken. `location` finds it again."""

    location: str
    files: SetFiles
    grid: Grid
    entry: Entry

    @property
    def name(self) -> str:
        return f"{self.files.name}/{self.files.chosen}" if self.files.chosen else self.files.name


def read_rules(entries: Sequence[Entry]) -> list[SumRule]:
    """In the order of `RULES`, since the momentum usually depends on the others' parameters."""
    rules: dict[str, SumRule] = {}
    for entry in entries:
        name = entry.key.lower().replace("-", "_").replace(" ", "_")
        if name not in RULES:
            known = f"The rules are {', '.join(RULES)}.{suggestion(name, RULES)}"
            raise LhagenError(f"{entry.place}: unknown sum rule {quoted(entry.key)}. {known}")
        if not (isinstance(entry.value, str) and entry.value.isidentifier()):
            raise entry.error(f"needs the name of the one parameter that it fixes, as in '{name}: N'.")
        if other := next((rule for rule in rules.values() if rule.parameter == entry.value), None):
            raise entry.error(f"names {entry.value}, as {other.name} does. Each rule needs a parameter of its own.")
        if name in rules:
            raise entry.error("stands twice. Remove one.")
        rules[name] = SumRule(name, entry.value, entry.place)
    return [rules[name] for name in RULES if name in rules]


class Input:
    """The lines of an `input`, in order. If it `edits` a source, a parton's name means the source's until assigned.

    `locate` gives the path or the name by which a set that the card names is found.
    """

    def __init__(
        self,
        section: Entry,
        entries: Mapping[str, Entry],
        parameters: Parameters,
        rules: Sequence[SumRule],
        edits: bool,
        locate: Callable[[str], str],
    ) -> None:
        self._entries, self.parameters, self.rules, self.edits = entries, parameters, rules, edits
        self.formulas: dict[str, Formula] = {}
        self.lenders: dict[int, Lender] = {}
        self._inherited = PARTONS if edits else {}
        if clash := next((name for name in parameters.entries if name in self._inherited), None):
            raise parameters.entries[clash].error("is the name of one of the source's partons. Rename the parameter.")
        known, varying = ["x", *parameters.central, *self._inherited], {"x", *self._inherited}
        for name, entry in entries.items():
            if name == "x" or not name.isidentifier():
                raise entry.error("cannot be the name of a formula.")
            if name in parameters.central:
                raise entry.error("is the name of a parameter too. Rename the parameter.")
            if isinstance(entry.value, list) and entry.value:
                self.lenders[PARTONS.get(name.lower(), 0)] = _lender(entry, locate)
            elif entry.value:
                self.formulas[name] = Formula(str(entry.value), known, f"{entry.place}: {name}")
            else:
                raise entry.error("needs a formula, such as 1.7 * x**-0.1 * (1-x)**5.")
            if name not in self.formulas or self.formulas[name].uses & varying:
                varying.add(name)
            known = list(dict.fromkeys([*known, name]))
        self.uses = {name for formula in self.formulas.values() for name in formula.uses}
        self.partons: dict[str, int] = {}
        self._find_partons(varying)
        if not self.partons:
            raise section.error(f"defines no parton. The partons are {', '.join(PARTONS)}.")
        self._check_parameters()

    def _find_partons(self, varying: set[str]) -> None:
        """Names in another letter case are partons too, unless they may well be helpers."""
        any_lower = any(name in PARTONS for name in self._entries)
        for name, entry in self._entries.items():
            lower, is_used = name.lower(), name in self.uses
            if name in PARTONS or (lower in PARTONS and lower not in self._entries and name in varying):
                if name != lower and len(name) == 1 and is_used and any_lower:
                    raise entry.error(f"may be the parton {lower} or a helper. Write it as {lower}, or rename it.")
                if name not in varying and is_used and self._terms(np.array([0.5]), {}, {})[name].total.any():
                    raise entry.error("is a parton, and cannot serve as a constant. Rename it.")
                self.partons[name] = PARTONS[lower]
            elif name not in self.formulas:
                raise entry.error(f"repeats the parton {lower}. Remove one.")
            elif not is_used:
                warn("assumption/unused-helper", place=entry.place, name=name, hint=suggestion(name, PARTONS))

    def _check_parameters(self) -> None:
        used = self.uses.union(*(formula.uses for formula in self.parameters.formulas.values()))
        for rule in self.rules:
            if rule.parameter not in used:
                hint = suggestion(rule.parameter, self.parameters.central.keys() - self.parameters.solved)
                raise rule.error(f"names {rule.parameter}, which no formula uses.{hint}")
        for name, entry in self.parameters.entries.items():
            if name not in used:
                warn("assumption/unused-parameter", place=entry.place, name=name)

    @property
    def pids(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys([*PIDS, *self.partons.values()]))

    @property
    def recipe(self) -> dict[str, dict[str, object]]:
        """The sections of a card that give this input again."""
        entries = self.parameters.entries.items()
        sections: dict[str, dict[str, object]] = {
            "parameters": {name: entry.value for name, entry in entries if entry.line},  # the others are guesses
            "sum_rules": {rule.name: rule.parameter for rule in self.rules},
            "input": {
                name: entry.value if name in self.formulas else {"from": self.lenders[self.partons[name]].location}
                for name, entry in self._entries.items()
            },
        }
        return {key: section for key, section in sections.items() if section}

    def change(self, varied: Mapping[str, float]) -> Finding:
        """What it does to a source, in a member whose parameters are `varied`."""
        lines = [
            f"{name} = {entry.value}" if name in self.formulas else self._loan(name)
            for name, entry in self._entries.items()
        ]
        given = {
            name: varied.get(name, formula.text)
            for name, formula in self.parameters.formulas.items()
            if name not in self.parameters.solved
        }
        rules = [f"{rule.parameter} by {rule.name}" for rule in self.rules]
        return Finding.of("change/input", lines=lines, parameters=given, rules=rules)

    def _loan(self, name: str) -> str:
        return f"{name} from {self.lenders[self.partons[name]].name}"

    def values(self, x: RealArray, varied: Mapping[str, float], own: Columns, lent: Columns) -> dict[int, RealArray]:
        """The partons that it assigns, from the source's `own` and those that are `lent`."""
        given = {"x": x} | {name: np.array(value) for name, value in self.parameters.values(varied).items()}
        values = given | {name: own.get(pid, 0 * x) for name, pid in self._inherited.items()}
        for name, entry in self._entries.items():
            formula = self.formulas.get(name)
            values[name] = np.broadcast_to(formula(values), x.shape) if formula else lent[self.partons[name]]
            if (bad := ~(np.abs(values[name]) < 1e100)).any():
                raise entry.error(f"is not a finite number at x = {x[bad][0]:.6g}. Mend the formula.")
            if self.edits and name in self.partons:
                values[name.lower()] = values[name]
        return {pid: values[name] for name, pid in self.partons.items()}

    def terms(self, x: RealArray, varied: Mapping[str, float], lent: Columns) -> dict[int, Terms]:
        """The same for an input without a source, in a form that keeps small differences. They may not be finite."""
        terms = self._terms(x, varied, lent)
        return {pid: terms[name] for name, pid in self.partons.items()}

    def _terms(self, x: RealArray, varied: Mapping[str, float], lent: Columns) -> dict[str, Terms]:
        given: dict[str, RealArray | float] = {"x": x, **self.parameters.values(varied)}
        given |= dict.fromkeys(self._inherited, 0.0)
        terms = {name: Terms.of(value) for name, value in given.items()}
        for name in self._entries:
            formula = self.formulas.get(name)
            terms[name] = formula.terms(terms) if formula else Terms.of(lent.get(PARTONS[name.lower()], 0.0))
        return terms


def _lender(entry: Entry, locate: Callable[[str], str]) -> Lender:
    inner, *others = list(entry.value)
    if others or not (isinstance(inner, Entry) and inner.key.lower() == "from" and isinstance(inner.value, str)):
        raise entry.error("needs a formula, or {from: SET}.")
    if (pid := PARTONS.get(entry.key.lower())) is None:
        raise entry.error(f"is not a parton, and cannot be taken from a set.{suggestion(entry.key, PARTONS)}")
    name = locate(inner.value)
    try:
        files = setfiles.find(name)
        grid = files.read(files.chosen or 0)
    except LhagenError as error:
        raise LhagenError(f"{entry.place}: {entry.key}: {error}") from None
    if pid not in grid.filled_pids():
        raise entry.error(f"cannot be taken from {files.name}, which has none.")
    return Lender(name, files, grid, entry)
