"""Run cards: the options as YAML keys, with a `source`, the formulas of an `input`, or both."""

import os
import re
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from lhagen import limits
from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.grids import keyfile, paths, text
from lhagen.grids.keyfile import Entry
from lhagen.inputs.formulas import PARTONS, Input, SumRule, read_rules
from lhagen.inputs.options import DEFINITIONS, Options
from lhagen.inputs.variations import Parameters, Variation, read_variations

SUFFIXES = (".yaml", ".yml")
KEYS = ("source", "input", "parameters", "sum_rules", "variations", *DEFINITIONS)
_SECTIONS = ("input", "parameters", "sum_rules", "sum-rules", "sum rules")
_LOAN = re.compile(r"""\{\s*["']?from["']?\s*:\s*(["']?)(.+?)\1\s*\}""", re.IGNORECASE)
_FIRST_GUESS = "0.9"  # near a normalisation that changes nothing, but clear of a pole such as that of 1 / (1 - a)
_TEXT_KEYS = ("source", "output", "description", "authors", "reference")


@dataclass(frozen=True)
class RunCard:
    options: Options
    source: str | None
    input: Input | None
    variations: list[Variation]


def read_card(path: Path) -> RunCard:
    data, _ = text.read_tidy(path, limits.TEXT_FILE_BYTES, str(path))
    parsed = keyfile.parse(data.decode(), str(path), KEYS, sections=_SECTIONS, lists=("variations",))
    entries = _unique(parsed, [entry.key.lower().replace("-", "_").replace(" ", "_") for entry in parsed])
    for key, entry in entries.items():
        if key not in KEYS:
            hint = " A parton belongs under 'input:', indented." if key in PARTONS else suggestion(key, KEYS)
            raise LhagenError(f"{entry.place}: unknown key {quoted(entry.key)}.{hint}")
    entries = {key: entry for key, entry in entries.items() if entry.value != ""}
    source, formulas = entries.pop("source", None), entries.pop("input", None)
    if source is None and formulas is None:
        raise LhagenError(f"{path} needs 'source:' (a set), 'input:' (formulas), or both.")
    named, ruled, varied = (entries.pop(key, None) for key in ("parameters", "sum_rules", "variations"))
    values = {key: _value(key, entry) for key, entry in entries.items()}
    options = Options.of(values, lambda key: f"{entries[key].place}: {key}")
    rules = _rules(ruled) if ruled else []
    parameters = _parameters(_section(named) if named else {}, rules, path)
    variations = read_variations(varied, parameters, options) if varied else []
    name = _located(path, str(_value("source", source))) if source else None
    if formulas is None or (source and not formulas.value):
        if stray := (ruled if rules else named if parameters.central else None):
            raise stray.error("are for the formulas of an 'input:', and this card has none.")
        return RunCard(options, name, None, variations)
    lines = _section(_with_lenders(formulas))
    content = Input(formulas, lines, parameters, rules, source is not None, partial(_located, path))
    return RunCard(options, name, content, variations)


def _located(card: Path, written: str) -> str:
    """A set or a table is looked for beside the card first."""
    name = os.fspath(paths.user_path(written))
    return str(card.parent / name) if os.path.exists(card.parent / re.sub(r"/\d+$", "", name)) else written


def _rules(section: Entry) -> list[SumRule]:
    if not all(isinstance(entry, Entry) for entry in section.value):
        raise section.error("must name a parameter for each rule, as in {u_valence: Nu, momentum: Ng}.")
    return read_rules(list(_section(section).values()))


def _parameters(entries: dict[str, Entry], rules: list[SumRule], path: Path) -> Parameters:
    """One that a rule fixes needs no value. It is then known to all the others, with a first guess on no line."""
    solved = [rule.parameter for rule in rules]
    for rule in rules:
        alike = [name for name in entries if name.lower() == rule.parameter.lower() and name not in solved]
        if alike and rule.parameter not in entries and len(alike[0]) > 1:
            raise rule.error(f"names {rule.parameter}, and the parameters have {alike[0]}. Spell them alike.")
    unset = [name for name in solved if name not in entries or not entries[name].value]
    guesses = [Entry(name, _FIRST_GUESS, str(path), 0) for name in unset]
    return Parameters([*guesses, *(entry for name, entry in entries.items() if name not in unset)], solved)


def _with_lenders(section: Entry) -> Entry:
    """Gives 'from: SET' its structure. In a block it is read as text, or as a line of its own below its parton."""
    entries: list[Entry] = []
    for entry in section.value:
        if not isinstance(entry, Entry):
            continue
        if entry.key.lower() == "from" and entries and entries[-1].value == "":
            entries[-1] = replace(entries[-1], value=[entry])
        elif isinstance(entry.value, str) and (loan := _LOAN.fullmatch(entry.value)):
            entries.append(replace(entry, value=[replace(entry, key="from", value=loan[2])]))
        else:
            entries.append(entry)
    return replace(section, value=entries)


def _section(section: Entry) -> dict[str, Entry]:
    entries = [entry for entry in section.value if isinstance(entry, Entry)]
    if len(entries) > limits.FORMULAS:
        raise section.error(f"has more formulas than lhagen's limit of {limits.FORMULAS}.")
    return _unique(entries, [entry.key for entry in entries])


def _value(key: str, entry: Entry) -> object:
    if key in _TEXT_KEYS and not isinstance(entry.value, str):
        return entry.text
    return entry.value


def _unique(entries: list[Entry], keys: list[str]) -> dict[str, Entry]:
    unique: dict[str, Entry] = {}
    for key, entry in zip(keys, entries, strict=True):
        first = unique.setdefault(key, entry)
        if _gist(first) != _gist(entry):
            raise entry.error(f"is a duplicate, with another value than on line {first.line}. Remove one.")
    return unique


def _gist(entry: Entry) -> object:
    if isinstance(entry.value, str):
        return text.number(entry.value) or entry.value.replace(" ", "")
    return [(item.key, _gist(item)) if isinstance(item, Entry) else item for item in entry.value]
