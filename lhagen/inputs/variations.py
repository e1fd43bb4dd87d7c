"""A card's `parameters`, and its `variations` of them or of the theory, each of which makes a further member."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lhagen import limits
from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.findings import warn
from lhagen.grids.keyfile import Entry
from lhagen.inputs.options import DEFINITIONS, THEORY, Options
from lhagen.parsing.formula import Formula

# What decides the columns, the members or the method is the same for a whole set.
_SHARED: tuple[str, ...] = ("members", "kind", "assume_pdf", "match_source", "qed", "leptons")
_SHARED += ("method", "paper_nodes", "paper_points", "paper_digits")
VARIABLE = tuple(key for key in DEFINITIONS if DEFINITIONS[key]["group"] == THEORY and key not in _SHARED)
SHIFTED = ("q0", "alphas", "alpha", "mc", "mb", "mt", "threshold_c", "threshold_b", "threshold_t")  # with the centre


@dataclass(frozen=True)
class Variation:
    """How a member differs from the centre, whose options in the card are `central`."""

    parameters: dict[str, float] = field(default_factory=dict)
    theory: Options = field(default_factory=Options)
    central: Options = field(default_factory=Options)

    def changes(self, options: Options) -> dict[str, object]:
        """The member's own options. Where flags have moved the centre from the card's value, it moves along."""
        own = self.theory.given()
        for key in own.keys() & {*SHIFTED, "scale_ratio"}:
            was, now = getattr(self.central, key), getattr(options, key)
            if was and now and was != now:
                own[key] = float(f"{own[key] * now / was if key == 'scale_ratio' else own[key] + now - was:.15g}")
                warn("assumption/centre-moved", option=key, was=was, now=now)
            elif now and not was and key != "q0":
                warn("assumption/centre-alone", option=key)
        return own

    def applied(self, options: Options) -> Options:
        """The options of this member, from those of the centre."""
        own = Options.of(self.changes(options), lambda key: f"A variation's {key}")
        if own.alphas and not own.alphas_q:
            own = replace(own, alphas_q=options.alphas_q)
        return own.over(options)

    def values(self, options: Options) -> dict[str, object]:
        """All that it changes, as a card would say it."""
        return {**self.parameters, **self.changes(options)}


class Parameters:
    """Named numbers. One may be arithmetic in earlier ones, and then follows their variations.

    Sum rules fix the `solved` ones for each member, so their `central` values, and all that follow, are mere guesses.
    """

    def __init__(self, entries: Sequence[Entry] = (), solved: Collection[str] = ()) -> None:
        self.solved, self.guessed = tuple(solved), set(solved)
        self.entries = {entry.key: entry for entry in entries}
        self.formulas: dict[str, Formula] = {}
        for name, entry in self.entries.items():
            if name.lower() == "x" or not name.isidentifier():
                raise entry.error("cannot be the name of a parameter.")
            self.formulas[name] = _formula(entry, list(self.formulas))
            if self.formulas[name].uses & self.guessed:
                self.guessed.add(name)
        self.central = self.values({})

    def values(self, varied: Mapping[str, float]) -> dict[str, float]:
        values: dict[str, float] = {}
        for name, formula in self.formulas.items():
            values[name] = varied[name] if name in varied else _number(self.entries[name], formula, values)
        return values

    def named(self, key: str) -> str | None:
        """The parameter of this name, in another letter case if only one fits."""
        alike = [key] if key in self.formulas else [name for name in self.formulas if name.lower() == key.lower()]
        return alike[0] if len(alike) == 1 else None


def read_variations(section: Entry, parameters: Parameters, central: Options) -> list[Variation]:
    items = section.value
    if isinstance(items, str) or any(isinstance(item, Entry) for item in items):
        raise section.error("must be a list: begin each further member on a line of its own with '- name: value'.")
    if len(items) >= limits.MEMBERS:
        raise section.error(f"makes more members than lhagen's limit of {limits.MEMBERS:,}.")
    variations = []
    for member, item in enumerate(items, 1):
        entries = [entry for entry in item if isinstance(entry, Entry)] if isinstance(item, list) else []
        if not entries:
            raise section.error(f"gives no 'name: value' for member {member}.")
        variations.append(_variation(entries, parameters, central))
    return variations


def _variation(entries: list[Entry], parameters: Parameters, central: Options) -> Variation:
    varied: dict[str, float] = {}
    theory: dict[str, Entry] = {}
    for entry in entries:
        name, option = parameters.named(entry.key), entry.key.lower().replace("-", "_").replace(" ", "_")
        if name in varied or (not name and option in theory):
            raise entry.error("stands twice in one variation. Begin each member with '- '.")
        if isinstance(entry.value, str) and entry.value.startswith("+"):
            raise entry.error(f"takes the member's own value, not a shift. Write that without the '+'.{_shift(name)}")
        if name and option in VARIABLE and getattr(central, option) is not None:
            raise entry.error("is both a parameter and an option of this card. Rename the parameter.")
        if name in parameters.solved:
            raise entry.error("is fixed by a sum rule, and cannot be varied.")
        if name:
            formula = _formula(entry, list(parameters.central))
            if guessed := sorted(formula.uses & parameters.guessed):
                raise entry.error(f"cannot be varied by way of {guessed[0]}, which the sum rules decide.")
            varied[name] = _number(entry, formula, parameters.central)
        elif option in VARIABLE and entry.value != "":
            theory[option] = entry
        elif option in DEFINITIONS:
            raise entry.error("needs a value." if option in VARIABLE else "cannot differ between the members of a set.")
        else:
            hint = suggestion(entry.key, [*parameters.central, *VARIABLE])
            raise LhagenError(f"{entry.place}: {quoted(entry.key)} is not a parameter or a theory option.{hint}")
    options = Options.of({key: entry.value for key, entry in theory.items()}, lambda key: f"{theory[key].place}: {key}")
    if options.alphas and central.alphas and not options.alphas_q and abs(options.alphas / central.alphas - 1) > 0.3:
        scale = {"q": central.alphas_q, "is_at_mz": not central.alphas_q}
        warn("assumption/variations-alphas-q", place=theory["alphas"].place, central=central.alphas, **scale)
    return Variation(varied, options, central)


def _shift(name: str | None) -> str:
    return f" For a shift, write '{name}: {name} + 0.1'." if name else ""


def _formula(entry: Entry, names: list[str]) -> Formula:
    if not isinstance(entry.value, str) or not entry.value:
        raise entry.error("needs a number.")
    return Formula(entry.value, names, f"{entry.place}: {entry.key}", is_number=True)


def _number(entry: Entry, formula: Formula, values: Mapping[str, float]) -> float:
    number = float(formula({name: np.array(value) for name, value in values.items()}))
    if not np.isfinite(number):
        raise entry.error("is not a finite number.")
    return number
