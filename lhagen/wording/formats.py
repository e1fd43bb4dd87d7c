"""What other programs make of a set's files.

The codes under header/, table/ and keys/ are clauses: each says `what` a file or a line has, in a sentence of format/.
"""

from collections.abc import Callable
from typing import Any

from lhagen.errors import quoted, ranges
from lhagen.wording.numbers import counted, listed
from lhagen.wording.sets import MENDED

_CORES = {
    "replicas": "the replicas",
    "hessian": "a pair for each eigenvector",
    "symmhessian": "one for each eigenvector",
}


def _bytes(data: bytes, most: int = 30) -> str:
    """Bytes of a file, with whatever is invisible spelt out."""
    try:
        text = data.decode()
        return ascii(text[:most]) + ("…" if len(text) > most else "")
    except UnicodeDecodeError:
        return quoted(data[:most].decode("latin-1").encode("unicode_escape").decode(), 4 * most).replace("\\\\", "\\")


def _key_value(value: str | float | list[float]) -> str:
    if isinstance(value, list):
        first = ", ".join(f"{number:g}" for number in value[:3])
        return f"[{first}, …]" if len(value) > 3 else f"[{first}]"
    return quoted(value, 30) if isinstance(value, str) else f"{value:.9g}"


def _given_for_meant(values: tuple[float, float]) -> str:
    """With digits enough to tell the two apart."""
    given, meant = values
    digits = next((count for count in range(4, 17) if f"{given:.{count}g}" != f"{meant:.{count}g}"), 4)
    return f"{given:.{digits}g} for {meant:.{digits}g}"


STYLES: dict[str, Callable[[Any], str]] = {
    "bytes": _bytes,
    "key_value": _key_value,
    "given_for_meant": _given_for_meant,
    "member_count": lambda count: counted(count, "member"),
    "members_do": lambda count: "1 member does" if count == 1 else f"{count} members do",
    "and_more": lambda more: f"and {more} more are" if more else "is",
    "ranges_or_none": lambda numbers: ranges(numbers) or "none",
    "core": _CORES.__getitem__,
    "terms": lambda terms: "".join(f", then {len(term.members)} for {term.name}" for term in terms),
    "few": lambda names: listed(names, 6),
    "q_knots": lambda q: f"{len(q)} Q knots from {q[0]:g} to {q[-1]:g} GeV",
    "thresholds": lambda moved: ", ".join("Threshold{0} {1:g} and M{0} {2:g}".format(*quark) for quark in moved),
}

_HEADER = {
    "invalid": "is not valid YAML[ ({problem})]",
    "colon": "is not valid YAML (a value with ': ' in it needs quotes, and keys need equal indents)",
    "no-mapping": "is not valid YAML (expected 'key: value')",
    "alias": "is not valid YAML (the alias *{alias} has no anchor)",
    "question-mark": "is not valid YAML (a '?' in brackets needs quotes)",
    "deep": "is nested too deeply",
    "no-key": "is {text:bytes}, which is neither 'key: value' nor exactly '---'",
    "tab": "is indented with a tab",
    "list": "has a list in place of a key",
    "nul": "has a NUL byte",
    "early-end": "ends the header before its 'Format: lhagrid1'",
    "no-format": "has no 'Format: lhagrid1' in its header",
    "other-format": "has the Format {stated:key_value}, not 'lhagrid1'",
    "no-separator": "has no table after a line '---'",
    "false-separator": "is {text:bytes}, which does not count as '---'",
}

_STOP = "[, as reading stops at {rest:bytes}]"
_TABLE = {
    "runs-on": "runs on into the table, as the '---' after it is indented",
    "no-ids": "has no flavour ids on the third line after its first '---'",
    "end": "ends the file with [a row{is_row:if}][{text:bytes}][a blank line{is_blank:if}], not with '---'",
    "huge": "has more knots than memory holds",
    "no-q": "is a row of a subgrid without Q knots",
    "row-length": f"gives {{count}} numbers for {{width}} flavours{_STOP}",
    "extra-row": "is a row too many, and is written outside the table's memory",
    "cut-row": "is read only up to {rest:bytes}",
    "empty-head": f"gives no {{name}}{_STOP}[, being blank{{is_blank:if}}]",
    "other-head": f"gives other {{name}} than the first subgrid{_STOP}",
    "cut-head": f"gives {{count}} {{name}}{_STOP}",
    "blank": "is blank, and yet counts as a line of the table",
    "then": "{first}; then line {later} {what}",
    "id-count": "gives {count} flavour ids, and Flavors {stated}",
    "cut-ids": "{what}, and Flavors gives {stated}",
    "misread-ids": "is not read as it is meant",
    "misread": "is misread",
    "x-twice": "has the x knot {knot:g} twice",
    "few-x": "has fewer than 4 x knots",
    "few-q": "has a subgrid with fewer than 4 Q knots",
    "own-x": "has x knots that differ between subgrids",
    "own-flavours": "has flavours that differ between subgrids",
    "own-order": "orders its flavours differently between subgrids",
    "gap": "has a gap between subgrids, from Q = {low:g} to {high:g}",
    # The quirks that lhagen's own reader forgives.
    "crlf": "has CRLF line ends",
    "cr": "has CR line ends",
    "utf-16": "is in UTF-16",
    "latin-1": "is not in UTF-8",
    "byte-order-mark": "begins with a byte-order mark",
    "lookalike": "has a character that only looks like a space or a minus",
    "control-z": "ends with a Ctrl-Z",
    "leading-separator": "begins with a line '---'",
    "comment-on-separator": "has a comment on a line '---'",
    "separator-in-header": "has '---' inside its header",
    "blank-after-separator": "has a blank line after '---'",
    "blank-in-rows": "has a blank line among its rows",
    "blank-at-end": "has a blank line after the last '---'",
    "comment-after-separator": "has a comment after '---'",
    "comment-in-rows": "has a comment among its rows",
    "comment-at-end": "has a comment after the last '---'",
    "words-after-numbers": "has other text after its numbers",
    "fortran-d": "has a Fortran exponent like 1.0D+02",
    "fortran-bare-exponent": "has a Fortran exponent like 1.0-100",
    "hexadecimal": "has a hexadecimal number",
    "run-together": "has numbers that run together",
    "decimal-ids": "writes its flavour ids with a decimal point",
    "gluon-zero": "labels the gluon 0 instead of 21",
    "damaged-head": "has a damaged line of x knots or ids",
    "repeated-q": "repeats a Q knot inside a subgrid",
    "repeated-x": "repeats an x knot",
}

_KEYS = {
    "no-flavours": "has no Flavors in its header, and there is none in the .info",
    "coupling-type": "has the AlphaS_Type {stated:quoted}, which is not ipol, ode or analytic",
    "no-mass": "lacks a quark mass, and so does lhapdf.conf",
    "coupling-needs": "has AlphaS_Type {kind} without {missing:few}",
    "no-lambda": "has an analytic coupling and no AlphaS_Lambda",
    "no-type": "has no AlphaS_Type, so that its coupling is analytic, and no AlphaS_Lambda",
    "absent": "has no {key}",
    "twice": "has {key} a second time",
    "not-whole": "has [{key} {text},][an empty {key}, which is{is_empty:if}] not a whole number[ from {least}]",
    "fortran": "has a Fortran exponent in {key}",
    "set-type": "has 'SetType: pdf'",
    "own-coupling": "has a coupling of its own, apart from the table in the .info",
    "no-table": "has an {kind} coupling and no table of it",
}

_AT = "[{file}][The set{is_of_set:if}][, line {line},]"
_TOO = "[It is a fault for {others:few} too.]"
_WRONG = "gives x {flavour:parton} = {values:given_for_meant} at x = {x:.4g}, Q = {q:.5g} GeV"
_SAME_NUMBER = "Write the same number twice."

_OF_FILES = {
    "refused": (
        f"{_AT} {{what}}: LHAPDF cannot load the set.",
        _TOO,
        "[The file {encoding}][, which is a fault for {encoding_readers:few} too][.{encoding:if}]",
    ),
    "others": f"{_AT} {{what}}[: {{readers:few}} will refuse or misread it].",
    "unreadable": (
        "{reason}",
        "[LHAPDF cannot load it either.{is_refused:if}]",
        "[LHAPDF does not check this: it loads the table, and may give wrong values.{is_loaded:if}]",
    ),
    "no-info": "{file} is missing: LHAPDF, NeoPDF and parton will refuse or misread it.",
    "lone-table": "There is no {file} beside this table, so only Pythia can read it.",
    "folder": (
        "The folder {folder} is not named {name}, like its files: LHAPDF, NeoPDF and parton will refuse or misread it."
    ),
    "name": (
        "Fortran's InitPDFsetByName looks for {sought:quoted} when it is given {name:quoted}.",
        "Choose a name without dots or spaces.",
    ),
    **{quirk: f"{_AT} {words}." for quirk, words in MENDED.items()},
}

_OF_KEYS = {
    "unread": (
        f"{_AT} ends the keys for LHAPDF, so that it misses {{keys:few}}.",
        "Remove that line, or indent it as the first.",
    ),
    "misspelt": (
        f"{_AT} has {{spelt}}: LHAPDF ignores it[, and takes {{given:key_value}} for {{key}}].",
        "Did you mean {key}?",
    ),
    "misplaced": f"{_AT} has {{key}}: LHAPDF looks for it only in the .info.",
    "key-case": f"{_AT} spells {{key}} as {{spelt}}: LHAPDF does not find it[, and takes {{given:key_value}}].",
    "key-hidden": (
        f"{_AT} does not give {{key}} a line 'key: value' of its own: LHAPDF does not find it"
        "[, and takes {given:key_value}]."
    ),
    "key-empty": f"{_AT} has no value for {{key}}: LHAPDF takes {{given:key_value}}.",
    "key-again": f"{_AT} gives {{key}} again: LHAPDF keeps the first, {{given:key_value}}.",
    "key-misread": f"{_AT} has {{key}} {{written:key_value}}: LHAPDF reads it as {{given:key_value}}.",
    "key-list": f"{_AT} does not write {{key}} in square brackets with commas: LHAPDF reads it as {{given:key_value}}.",
    "key-entry": (
        f"{_AT} has an entry {{meant:.9g}} of {{key}} in a form that C++ does not read: LHAPDF takes {{given:.9g}} "
        "for it."
    ),
    "no-count": "{file} has no NumMembers: LHAPDF cannot load the set as a whole.",
    "zero-count": f"{_AT} has NumMembers 0: LHAPDF finds no member in the set as a whole.",
    "unvalidated": "{file} has no DataVersion of 1 or more: LHAPDF will call the set unvalidated.",
    "error-spaces": f"{_AT} has spaces in ErrorType: LHAPDF's uncertainty is wrong or throws.",
    "no-core": "All members after the first are variations of ErrorType {stated}: LHAPDF throws for an uncertainty.",
    "confidence": (
        f"{_AT} gives ErrorConfLevel {{level:g}}, which must be a percentage such as 68 or 90: LHAPDF "
        "[throws for an uncertainty{throws:if}][scales uncertainties by a wrong factor{scales:if}]."
    ),
    "version": (
        "MinLHAPDFVersion is {least}: the newest LHAPDF that lhagen knows is {newest}, which refuses the set.",
        "Check the number, or use a newer LHAPDF.",
    ),
    "no-setting": "The set has no {key}, and neither has lhapdf.conf: LHAPDF cannot load the set.",
    "setting": (
        f"{_AT} has the {{key}} {{stated:key_value}}, which is none of {{known:few}}: LHAPDF cannot load the set."
    ),
    "member-type": f"{_AT} has the PdfType {{stated:key_value}}: LHAPDF's are {{known:few}}.",
    "force-positive": f"{_AT} has ForcePositive {{stated}}, not 0, 1 or 2: LHAPDF throws at every query.",
    "no-PdfType": "{file} has no PdfType in its header: LHAPDF throws when it is asked for the member's type.",
    "no-OrderQCD": "The set has no OrderQCD: LHAPDF throws when it is asked for the order.",
    "no-NumFlavors": "The set has no NumFlavors: LHAPDF throws when it is asked for the number of flavours.",
    "default-masses": (
        "The set has no {keys:few}: asked for the masses, LHAPDF gives {given:scales} GeV from lhapdf.conf."
    ),
    "powheg": (
        "The set has OrderQCD {order}: POWHEG derives the Λ of its own coupling only for 0, 1 and 2, and has none here."
    ),
    "sherpa": (
        "The set has {moved:thresholds}: Sherpa ignores the thresholds, and its own coupling changes at the masses."
    ),
}

_MISREAD = {
    "zero-cell": "divides by zero beside it",
    "x-count": "has {given} x knots for a subgrid of {meant}",
    "x-knot": "has the x knot {given:.9g} for {meant:.9g}",
    "q-knots": "finds {given:q_knots} in place of {meant:q_knots}",
    "subgrids": "finds {given} of {meant} subgrids",
    "value": _WRONG,
    "flavours": "gives 0 for {lost:few}",
}
_OF_TABLES = {
    **{f"misread-{code}": (f"{_AT} {{what}}: LHAPDF {words}.", _TOO) for code, words in _MISREAD.items()},
    "unlisted-flavours": "Flavors in {file} {what}: LHAPDF gives 0 for {lost:few}.",
    "few-x": "{file} has fewer than 4 x knots: LHAPDF throws at every query.",
    "few-q": "{file} has too few Q knots in a subgrid for 'Interpolator: cubic': LHAPDF throws or gives nonsense.",
    "last-q": "{file} ends with its last Q knot twice: LHAPDF gives NaN at and above {last:g} GeV.",
    "gap": "{file} has a gap between subgrids, from Q = {q:g} to {high:g} GeV: LHAPDF interpolates across it.",
    "border": (
        "{file} has the Q knots {low!r} and {high!r}. LHAPDF sees a border only between exactly equal knots, and "
        f"{_WRONG}.",
        _SAME_NUMBER,
    ),
}

_USES = (
    "LHAPDF's coupling is {kind}: {loops}-loop running from [α_s({reference_q:g} GeV) = {reference:g}][{lambdas:few}], "
    "with [up to {is_variable:if}]{nf} flavours[, changing at {switches:scales} GeV]."
)
_OF_COUPLING = {
    "lengths": "LHAPDF finds {scales} entries in AlphaS_Qs and {values} in AlphaS_Vals, and throws for α_s.",
    "falling": "LHAPDF finds the scales {after:g} after {before:g} in AlphaS_Qs, and gives a wrong α_s.",
    "range": "LHAPDF finds the scales {low:g} to {high:g} in AlphaS_Qs, and gives a wrong α_s.",
    "border": (
        "AlphaS_Qs has the scales {low!r} and {high!r}. LHAPDF sees a threshold only between exactly equal ones, and "
        "gives α_s({q:.5g} GeV) = {given:.5g} for {meant:.5g}.",
        _SAME_NUMBER,
    ),
    "large": "AlphaS_Vals has {stated:g} at {q:g} GeV: from 2 on, LHAPDF gives 1.8e308.",
    "piece": (
        "AlphaS_Qs has fewer than 3 knots from {q:g} to {high:g} GeV: there LHAPDF reads past the end of its table, "
        "and its α_s is a matter of chance.",
        "Add a knot.",
    ),
    "end": (
        "AlphaS_Qs ends with {q:g} twice: at exactly that scale LHAPDF reads outside its table.",
        "That is usually harmless.",
    ),
    "no-lambda": "The coupling has {nf} flavours, and there is no AlphaS_Lambda{nf}: LHAPDF throws for α_s.",
    "skipped-lambda": (
        "There is no AlphaS_Lambda4: for four flavours LHAPDF takes AlphaS_Lambda3, and gives a wrong α_s."
    ),
    "steps": (
        "LHAPDF solves an ode coupling up to {last:g} GeV in steps of {step:g} GeV², so its first α_s takes "
        "{steps:.0e} steps.",
        "Write a table of the coupling, with 'AlphaS_Type: ipol'.",
    ),
    "flat": (
        "LHAPDF's ode coupling is constant above {q:g} GeV, and the table reaches {q_max:g} GeV.",
        "[Extend AlphaS_Qs{has_knots:if}][Give its knots as AlphaS_Qs{lacks_knots:if}], or write a table of it with "
        "'AlphaS_Type: ipol'.",
    ),
    "constant": "LHAPDF takes AlphaS_OrderQCD for the number of loops, so 0 makes an {kind} coupling a constant.",
    "untyped": ("LHAPDF ignores the set's table of α_s, as there is no 'AlphaS_Type: ipol'.", _USES),
    "used": (
        _USES + "[ It ignores the table AlphaS_Vals.{has_table:if}]"
        "[ It takes AlphaS_OrderQCD for the number of loops, and this set's order calls for {expected}.]"
        "[ It takes {defaults:few} from lhapdf.conf.]"
        "[ It ignores {ignored:few}: such keys count only when all six quarks have one.]"
    ),
}

_OF_MEMBERS = {
    "members/missing": (
        "{name} announces {count:member_count}, but {name}_{member:04d}.dat {more:and_more} missing from {home}.",
        "Complete the download[, or pass --members {present:ranges}].",
    ),
    "members/beyond": ("{name} has no member {last}: it has {present:ranges_or_none}.", "Choose among those."),
    "error-type/misfit": (
        "{count:members_do} not fit ErrorType {errors}, which takes the central member, then {errors.core:core}"
        "{terms:terms}."
    ),
}

_GROUPS: dict[str, Any] = {
    "": _OF_MEMBERS,
    "header/": _HEADER,
    "table/": _TABLE,
    "keys/": _KEYS,
    "format/": _OF_FILES | _OF_KEYS | _OF_TABLES,
    "format/coupling-": _OF_COUPLING,
}
TEMPLATES = {prefix + code: template for prefix, group in _GROUPS.items() for code, template in group.items()}
