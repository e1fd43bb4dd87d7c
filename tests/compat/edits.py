"""Seeded edits of a sound set: the spellings, slips and damage that editors, scripts and Fortran leave in files."""

import re
from collections.abc import Callable

from compat.drafts import CONF, INFO, MEMBERS, Draft, as_bytes, as_text

from lhagen.grids.config import STOCK

KINDS: dict[str, Callable[[Draft], None]] = {}
GROUPS: dict[str, str] = {}
SPACES = (" ", "  ", "    ", "\t", " \t", "\r", "\f", "\v", "\xa0", "\u2009", "\u200b", "\ufeff")
WHOLE = ("NumMembers", "OrderQCD", "NumFlavors", "ForcePositive", "AlphaS_OrderQCD", "ErrorConfLevel", "DataVersion")
REAL = ("XMin", "XMax", "QMin", "QMax", "MCharm", "MBottom", "MTop", "MZ", "AlphaS_MZ")
WORDS = ("ErrorType", "AlphaS_Type", "FlavorScheme", "Format")
LISTS = ("Flavors", "AlphaS_Qs", "AlphaS_Vals")


def edited(kind: str, seed: int) -> Draft:
    """One draft in four gets a second edit, of its white space."""
    draft = Draft(f"{kind} {seed}")
    KINDS[kind](draft)
    if draft.pick(True, False, False, False) and kind not in ("encoding", "line_ends", "truncated", "missing_file"):
        draft.pick(before_a_line, after_a_line, between_words, extra_line, file_end)(draft)
    return draft


def kind_of(group: str):
    def register(edit):
        KINDS[edit.__name__], GROUPS[edit.__name__] = edit, group
        return edit

    return register


def change_word(draft: Draft, line: str, change: Callable[[str], str], pattern: str = r"[^\s,\[\]]+") -> str:
    """The last word is as likely as all others, since readers often treat it differently."""
    words = list(re.finditer(pattern, line))
    if not words:
        return line
    word = draft.pick(words[-1], draft.pick(*words), draft.pick(*words))
    return line[: word.start()] + change(word[0]) + line[word.end() :]


def respelt(draft: Draft, word: str) -> str:
    """The same number."""
    value = float(word)
    mantissa, exponent = f"{value:.16e}".split("e")
    return draft.pick(
        *(f"{mantissa}{letter}{exponent}" for letter in "EDdQ"),
        f"{mantissa}e{int(exponent):+04d}",
        f"{mantissa}{int(exponent):+04d}",
        f"{mantissa}e{int(exponent)}",
        f"{value:+}",
        f"{value:.30f}",
        f"{value:.30f}".rstrip("0").replace("0.", ".", abs(value) < 1 and value != 0),
        word if value < 0 else f"00{word}",
        word.replace("-", "\u2212"),
        value.hex(),
    )


@kind_of("white space")
def before_a_line(draft):
    file, space = draft.any_file(), draft.pick(*SPACES)
    draft.change_line(file, draft.line(file), lambda line: space + line)


@kind_of("white space")
def after_a_line(draft):
    file, space = draft.any_file(), draft.pick(*SPACES)
    draft.change_line(file, draft.line(file), lambda line: line + space)


@kind_of("white space")
def between_words(draft):
    file, space = draft.any_file(), draft.pick(*SPACES)
    index = draft.line(file, draft.pick("key", "x", "q", "ids", "row"))
    draft.change_line(file, index, lambda line: change_word(draft, line, lambda _: space, r"(?<=\S) +"))


@kind_of("white space")
def every_line(draft):
    file, space = draft.any_file(), draft.pick(" ", "  ", "\t")
    pattern = draft.pick(r"^(?=.)", r"^(?=[A-Z])", r"^(?=---)", r"^(?=[A-Z]|---)", r"(?<=.)$", r"(?<=\d) +", r"(?<=:) ")
    draft.replace(file, pattern, space)
    draft.tell(file, f"{space!a} at each {pattern}")


@kind_of("white space")
def indented_header(draft):
    keys, separator, knots = (" " * draft.pick(0, 1, 2, 3) for _ in range(3))
    draft.replace(draft.member, r"^---\n", f"{separator}---\n{knots}", count=1)
    draft.replace(draft.member, r"^(?=[A-Z])", keys)
    draft.tell(draft.member, f"keys, '---' and knots indented by {len(keys)}, {len(separator)} and {len(knots)}")


@kind_of("white space")
def extra_line(draft):
    file = draft.any_file()
    extra = draft.pick("", "", " ", "\t", "#", "# a note", "  # x = 0.1", "\t# note", "# ---", "# Q: 2", "! note")
    order = draft.pick(1, -1)
    draft.change_line(file, draft.line(file), lambda line: "\n".join((extra, line)[::order]))


@kind_of("white space")
def remark(draft):
    file, text = draft.any_file(), draft.pick(" # note", "# note", "\t# 2 GeV", " ! note", " // note", ";", ",", " end")
    draft.change_line(file, draft.line(file), lambda line: line + text)


@kind_of("encodings")
def file_end(draft):
    file = draft.any_file()
    end = draft.pick("", "\n\n", "\n ", "\n\x1a", "\x1a", "\n\x1a\n", "\n# end\n", "\n---\n", "\n...\n", "\r\n", "\n\0")
    draft.files[file] = draft.files[file].removesuffix("\n") + end
    draft.tell(file, f"ends with {end!a}")


@kind_of("encodings")
def line_ends(draft):
    file, end = draft.any_file(), draft.pick("\r\n", "\r\n", "\r", "\r\r\n")
    where = draft.pick(r"\n", r"\n", r"(?<=\d)\n", r"(?<!---)\n", r"(?<=[a-z\]])\n")
    draft.replace(file, where, end)
    draft.tell(file, f"{end!a} for each {where}")


@kind_of("encodings")
def encoding(draft):
    file, codec = draft.keyed_file(), draft.pick("utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-le", "utf-16-be")
    accented = draft.pick("", "Note: J\xe4ger\n", 'Note: "\xb5 = 2"\n', "# \xc5ngstr\xf6m\n")
    draft.files[file] = as_text((accented + draft.files[file]).encode(codec))
    draft.tell(file, f"{codec}, beginning with {accented!a}")


@kind_of("numbers")
def number_in_table(draft):
    index = draft.line(draft.member, draft.pick("x", "q", "row", "row"))
    draft.change_line(draft.member, index, lambda line: change_word(draft, line, lambda word: respelt(draft, word)))


@kind_of("numbers")
def all_numbers_in_table(draft):
    pattern, new = draft.pick(
        (r"(?<=\d)e(?=[+-])", "E"),
        (r"(?<=\d)e(?=[+-])", "D"),
        (r"e([+-])(\d\d)", r"e\g<1>0\2"),
        (r"e\+00", ""),
        (r"0\.00000e\+00", draft.pick("0", "0.", "-0.0", "0.0D+00", "0.00000-100", "1e-400", "4.9e-324")),
        (r"(?<=\d) -(?=\d\.)", "-"),
        (r"(?<=e[+-]\d\d)  (?=\d)", ""),
        (r"(?<=\d) +(?=[-\d])", draft.pick(",", ", ", ";")),
        (r"(?<=\d)\.(?=\d)", ","),
    )
    draft.replace(draft.member, pattern, new)
    draft.tell(draft.member, f"{new!a} for each {pattern}")


@kind_of("numbers")
def flavour_ids(draft):
    pattern, new = draft.pick(
        ("21", "0"), ("21", "21.0"), ("21", "021"), ("21", "+21"), ("21", "2.1e1"), ("21", "g"), ("21", "9"),
        (r"(\d)\b", r"\1."), (r" 5$", " 5.0"), (" -", "-"), (" 5$", ""), (" 5$", " 5 6"), ("-", "\u2212"),
    )  # fmt: skip
    count = draft.pick(0, 0, 1)
    draft.replace(draft.member, r"^-5 -4.*", lambda line: re.sub(pattern, new, line[0]), count)
    draft.tell(draft.member, f"{new!a} for {pattern} in {'the first line' if count else 'all lines'} of ids")


@kind_of("numbers")
def number_in_key(draft):
    key = draft.pick(*WHOLE, *REAL)
    value = draft.value(key)
    unit = "%" if key == "ErrorConfLevel" else " GeV" if key[0] in "QM" else ""
    draft.set_key(INFO, key, draft.pick(*[respelt(draft, value)] * 4, f"{value}{unit}", f"{value},", f"'{value}'"))


@kind_of("numbers")
def number_in_list(draft):
    key = draft.pick(*LISTS)
    draft.set_key(INFO, key, change_word(draft, draft.value(key), lambda word: respelt(draft, word)))


@kind_of("YAML")
def list_style(draft):
    key = draft.pick(*LISTS)
    value = draft.value(key)
    items = value[1:-1].split(", ")
    separators = (",", " , ", ",\n  ", ",\n", ",\n\t", ",\t", " ", "; ", "\n  ")
    styles = (
        *(f"[{separator.join(items)}]" for separator in separators),
        *(f"{start}{', '.join(items)}{end}" for start, end in ("  ", "()", "{}", '""', "[ ", " ]")),
        *("".join(f"\n{indent}- {item}" for item in items) for indent in ("", "  ")),
        *(f"[{', '.join(quote + item + quote for item in items)}]" for quote in "'\""),
        *(value.replace(", ", middle, 1) for middle in (",, ", ", # note\n  ", " ", ",\n\n  ")),
        f"{value[:-1]},]", f"\n  {value}", f"\n{value}", f"'{value}'", f"[{value}]", f"[\n  {value[1:-1]}\n]",
        f"!!seq {value}", f"&list {value}", f">\n  {value}", f"array({value})", f"{value};",
        f"[{', '.join(f'np.float64({item})' for item in items)}]",
    )  # fmt: skip
    draft.set_key(INFO, key, draft.pick(*styles))


@kind_of("YAML")
def scalar_style(draft):
    key = draft.pick(*WHOLE, *REAL, *WORDS, *WORDS)
    file = draft.member if key == "Format" else INFO
    style = draft.pick(
        '"{}"', "'{}'", '" {}"', '"{} "', "\n  {}", "\n{}", "|\n  {}", "|-\n  {}", ">-\n  {}", "!!str {}", "&a {}",
        "[{}]", "{} # note", "{}# note", "\u201c{}\u201d", '"{}', "  {}  ", "{}\n  ",
    )  # fmt: skip
    draft.set_key(file, key, style.format(draft.value(key)))


@kind_of("YAML")
def free_text(draft):
    text = draft.pick(
        "A fit: NNLO", "mem=0 => central; mem=1-2 => error", "'It's a fit'", "'It''s a fit'", '"a "b" c"',
        '"\\alpha_s = 0.118"', '"\\mu = 2"', "'\\mu = 2'", "$\\alpha_s$", "[1] A. Author", "{a} b", "*new*", "& co",
        "@CERN", "`x`", "%", "a --- b", '"a\n  b"', '"a\nb"', "a\n  b", "a\nb", "a\n  b: c", '"a\n---\nb"', "a #1",
        "|\n  a: b\n  c", ">\n  a\n\n  b", "|\n  a\n  ---\n  b", "http://a.b/c", "arXiv:1234.5678", "arXiv: 1234.5678",
        "", "~", '"open', "'open", "- a", "? a", "!a", "\u03b1_s", "a\tb", "a:", "[a, b]", "{a: b}", "\n  a: 1\n  b: 2",
        '"a" b', "a\x07b", "a\x85b", "a\u2028b", "<b>", "=", "a, b", "[a", "a]",
    )  # fmt: skip
    draft.set_key(draft.keyed_file(), draft.pick("SetDesc", "Authors", "Reference", "Note"), text)


@kind_of("YAML")
def document_marks(draft):
    file = draft.keyed_file()
    mark = draft.pick("---", "--- ", "--- # a", " ---", "----", "...", "%YAML 1.2", "%YAML 1.1\n---", "--- !set", "===")
    index = draft.pick(0, draft.line(file, "key"), draft.line(file, "key"))
    draft.change_line(file, index, lambda line: f"{mark}\n{line}")


@kind_of("YAML")
def key_style(draft):
    file = draft.keyed_file()
    style = draft.pick(
        "{} : ", "{}:", "{}:\t", "{} = ", "{} ", "{}:: ", '"{}": ', "'{}': ", "? {}\n: ", "- {}: ", "{}\t: ", "{}\uff1a"
    )
    index = draft.line(file, "key")
    draft.change_line(file, index, lambda line: style.format(line.partition(": ")[0]) + line.partition(": ")[2])


@kind_of("YAML")
def as_a_mapping(draft):
    file, quote, separator = draft.keyed_file(), draft.pick("", '"'), draft.pick(", ", ",\n ")
    header, mark, table = draft.files[file].partition("---\n")
    entries = [line.partition(": ") for line in header.splitlines()]
    kept = [f"{quote}{key}{quote}: {value}" for key, _, value in entries]
    draft.files[file] = f"{{{separator.join(kept)}}}\n{mark}{table}"
    draft.tell(file, f"one mapping in braces, with {quote!a} and {separator!a}")


@kind_of("keys")
def missing_key(draft):
    file = draft.keyed_file()
    key = draft.files[file].split("\n")[draft.line(file, "key")].partition(":")[0]
    written = draft.pick(None, None, "", "~", "null")
    is_optional = key in ("ErrorConfLevel", "MTop", "MUp", "MDown", "MStrange", "XMin", "XMax", "QMin", "QMax")
    draft.set_key(file, key, written, meant=None if is_optional else "")


@kind_of("keys")
def key_case(draft):
    file, change = draft.keyed_file(), draft.pick(str.lower, str.upper, str.capitalize)
    draft.change_line(file, draft.line(file, "key"), lambda line: re.sub(r"^\w+", lambda key: change(key[0]), line))


@kind_of("keys")
def misspelt_key(draft):
    key, wrong = draft.pick(
        ("Flavors", "Flavours"), ("NumFlavors", "NumFlavours"), ("FlavorScheme", "FlavourScheme"),
        ("AlphaS_Qs", "AlphaS_Q"), ("AlphaS_Vals", "AlphaS_Values"), ("AlphaS_Type", "AlphaSType"),
        ("ErrorConfLevel", "ErrorConfidenceLevel"), ("ErrorConfLevel", "ErrorCL"), ("ErrorType", "ErrType"),
        ("NumMembers", "NumMember"), ("MBottom", "MassBottom"), ("MTop", "M_Top"), ("OrderQCD", "QCDOrder"),
        ("XMin", "X_Min"), ("Authors", "Author"), ("DataVersion", "Version"),
    )  # fmt: skip
    draft.replace(INFO, f"^{key}:", f"{wrong}:")
    draft.tell(INFO, f"{wrong} for {key}")


@kind_of("keys")
def word_case(draft):
    key, change = draft.pick(*WORDS, "PdfType"), draft.pick(str.upper, str.title)
    file = draft.member if key == "PdfType" else draft.pick(INFO, draft.member) if key == "Format" else INFO
    draft.replace(file, f"(?<=^{key}: ).*", lambda value: change(value[0]))
    draft.tell(file, f"{key} in {change.__name__} case")


@kind_of("keys")
def repeated_or_moved_key(draft):
    file = draft.keyed_file()
    index = draft.line(file, "key")
    line = draft.files[file].split("\n")[index]
    if draft.pick(True, False):
        draft.change_line(file, index, lambda _: "")
    order = draft.pick(1, -1)
    draft.change_line(file, draft.line(file, "key"), lambda other: "\n".join((line, other)[::order]))


@kind_of("cascade")
def setting(draft):
    key, written, meant = draft.pick(
        *(("Interpolator", word, word.lower()) for word in ("logcubic", "LogCubic", "log", "linear", "cubic")),
        *(("Interpolator", word, "") for word in ("spline", "logbicubic", "", "log cubic", "[logcubic]")),
        *(("Extrapolator", word, word.lower()) for word in ("continuation", "nearest", "Nearest", "error")),
        *(("Extrapolator", word, "") for word in ("none", "continue", "")),
        *(("ForcePositive", word, word) for word in "012"),
        *(("ForcePositive", word, "1") for word in ("1.0", "true", "yes", "'1'", "+1", "1e0")),
        *(("ForcePositive", word, "") for word in ("3", "-1", "false", "no", "")),
        *(("MinLHAPDFVersion", word, "") for word in ("60000", "60504", "60505", "70000", "6.6.0", "6e5", "")),
        *(("Verbosity", word, "") for word in ("0", "2", "loud")),
    )
    file = draft.pick(INFO, draft.member, CONF)
    draft.set_key(file, key, written, meant)


@kind_of("cascade")
def key_in_headers(draft):
    key = draft.pick(*WHOLE, *REAL, *WORDS[:3], *LISTS, *LISTS)
    for file in draft.pick(MEMBERS, MEMBERS, [draft.member], [CONF] if key in STOCK else MEMBERS):
        draft.set_key(file, key, draft.value(key))
    if draft.pick(True, True, False):
        draft.set_key(INFO, key, None)


@kind_of("cascade")
def empty_key_in_header(draft):
    draft.set_key(draft.member, draft.pick(*WHOLE, *REAL, *WORDS, *LISTS), draft.pick("", "~", "[]", '""'))


@kind_of("cascade")
def listed_flavours(draft):
    pids = draft.value("Flavors")[1:-1].split(", ")
    changed = draft.pick(
        sorted(pids, key=int), pids[::-1], pids[1:], pids[1:-1], [*pids, "22"], ["-6", *pids, "6"], [*pids, "21"],
        [*pids[:-1], "6"], [*pids[:-1], "4"], *([pid.replace("21", gluon) for pid in pids] for gluon in "0g"),
    )  # fmt: skip
    draft.set_key(draft.keyed_file(), "Flavors", f"[{', '.join(changed)}]")


@kind_of("members")
def member_keys(draft):
    file, key, written = draft.pick(
        *((draft.member, "Format", word) for word in (None, "lhagrid", "lhagrid2", "LHAgrid1", "lhagrid1 ")),
        *((draft.member, "PdfType", word) for word in (None, "")),
        *((INFO, "Format", word) for word in (None, "lhagrid2")),
        *((INFO, "NumMembers", word) for word in ("0", "1", "2", "4", "5", "-3", "three")),
        *((INFO, "ErrorType", word) for word in ("hessian+as", "hessian +", "hesse", "hessian,", "Hessian 90%")),
        *((INFO, "SetIndex", word) for word in ("-1", "999000", "none")),
        *((INFO, "DataVersion", word) for word in ("-1", "0", "1.1", "v1")),
    )
    draft.set_key(file, key, written)


@kind_of("members")
def error_grammar(draft):
    meant = draft.pick("hessian", "hessian", "hessian+as", "symmhessian+$a", "hessian+#a*#b", "hessian+$a+$b")
    written = draft.pick(meant, meant.upper(), f'"{meant}"', meant.replace("+", " + "), meant.replace("+", "+ "))
    draft.set_key(INFO, "ErrorType", written, meant)


@kind_of("members")
def missing_file(draft):
    file = draft.any_file()
    text = draft.files.pop(file)
    name = draft.pick(file.replace("_000", "_"), file.replace("/Base", "/base"), f"{file}.txt", file.replace("t", "T"))
    draft.files[name] = text if name != file else ""
    draft.tell(file, f"renamed {name}" if name != file else "emptied")


@kind_of("borders")
def border_noise(draft):
    noise = draft.pick(1, 1, -1) * 10 ** -draft.pick(3, 4, 5, 6, 7, 9, 12, 15, 17)
    pattern = draft.pick(r"^4\.500000e\+00(?= 5\.55)", r"(?<=3\.367211e\+00 )4\.500000e\+00")
    draft.replace(draft.member, pattern, written := repr(4.5 * (1 + noise)))
    draft.tell(draft.member, f"{written} for {pattern}")


@kind_of("borders")
def x_noise(draft):
    factor, count = 1 + draft.pick(1, -1) * 10 ** -draft.pick(6, 7, 12, 15, 17), draft.pick(0, 1)
    knot = draft.pick("1.000000e-03", "1.167901e-01", "1.000000e+00")
    written = repr(float(knot) * factor)
    draft.replace(draft.member, r"^1\.000000e-03 .*", lambda line: line[0].replace(knot, written), count, not count)
    draft.tell(draft.member, f"the x knot {written} in {'the first subgrid' if count else 'all subgrids'}")


_SHAPES = ("joined", "exchanged", "doubled", "lower doubled", "tripled", "x fastest")
_SHAPES += ("columns reversed", "upper columns reversed")


@kind_of("borders")
def subgrid_shape(draft):
    header, *blocks, _ = (part.splitlines() for part in draft.files[draft.member].split("---\n"))
    lower, upper = blocks
    shape = draft.pick(*_SHAPES)
    if shape == "joined":
        rows = [row for ix in range(32) for block in blocks for row in block[3 + 6 * ix : 9 + 6 * ix]]
        blocks = [[lower[0], f"{lower[1]} {upper[1]}", lower[2], *rows]]
    elif shape == "exchanged":
        blocks = [upper, lower]
    elif shape == "doubled":
        blocks = [lower, upper, upper]
    elif shape == "lower doubled":
        blocks = [lower, lower, upper]
    elif shape == "tripled":
        blocks = [lower, upper, upper, upper]
    elif shape == "x fastest":
        upper[3:] = [upper[3 + 6 * ix + iq] for iq in range(6) for ix in range(32)]
    else:
        for block in blocks[shape.startswith("upper") :]:
            block[2:] = [" ".join(line.split()[::-1]) for line in block[2:]]
    draft.files[draft.member] = "".join("\n".join(part) + "\n---\n" for part in (header, *blocks))
    draft.tell(draft.member, f"subgrids: {shape}")


@kind_of("coupling")
def coupling_noise(draft):
    noisy = repr(4.5 * (1 + draft.pick(1, 1, -1) * 10 ** -draft.pick(3, 4, 5, 6, 7, 9, 12, 15, 17)))
    pair = draft.pick(f"4.5, {noisy}", f"{noisy}, 4.5")
    draft.replace(INFO, r"4\.5, 4\.5(?=,)", pair)
    draft.tell(INFO, f"AlphaS_Qs has {pair}")


@kind_of("coupling")
def coupling_table(draft):
    lists = {key: draft.value(key)[1:-1].split(", ") for key in LISTS[1:]}
    at, inner = draft.pick(*range(66)), draft.pick(*range(3, 30), *range(36, 63))
    name, change, is_meant = draft.pick(
        ("reversed", lambda items: items[::-1], False),
        (f"entry {inner} twice", lambda items: items[: inner + 1] + items[inner:], True),
        (f"entries {at} and {at - 1} exchanged", lambda items: _exchanged(items, at), False),
        (f"without entry {at % 30 + 1}", lambda items: items[: at % 30 + 1] + items[at % 30 + 2 :], True),
        ("with only two knots below m_b", lambda items: items[:1] + items[32:], False),
        ("empty", lambda items: [], False),
    )
    keys = draft.pick(LISTS[1:], LISTS[1:], LISTS[1:], LISTS[1:2], LISTS[2:])
    for key in keys:
        value = f"[{', '.join(change(lists[key]))}]"
        draft.set_key(INFO, key, value, value if is_meant and len(keys) == 2 else "")
    draft.story = [f"Base.info: {' and '.join(keys)} {name}"]


def _exchanged(items: list[str], at: int) -> list[str]:
    items = list(items)
    items[at - 1], items[at] = items[at], items[at - 1]
    return items


@kind_of("coupling")
def coupling_type(draft):
    draft.set_key(INFO, "AlphaS_Type", draft.pick(None, None, "ipol", "analytic", "ode", "table", "interpolation"))
    extra = draft.pick(
        {},
        {"AlphaS_Lambda4": "0.326", "AlphaS_Lambda5": "0.226"},
        {"AlphaS_Lambda5": "0.226"},
        {"AlphaS_Reference": draft.value("AlphaS_MZ"), "AlphaS_MassReference": "91.1876"},
    )
    for key, value in extra.items():
        draft.set_key(INFO, key, value)


@kind_of("damage")
def lost_or_doubled_line(draft):
    index, lines = draft.line(draft.member), draft.files[draft.member].split("\n")
    how = draft.pick("lost", "doubled", "joined to the next", "wrapped")
    line, half = lines[index], len(lines[index]) // 2
    wrapped = line[:half] + line[half:].replace(" ", "\n", 1) + "\n"
    new = {"lost": "", "doubled": f"{line}\n{line}\n", "joined to the next": f"{line} ", "wrapped": wrapped}[how]
    draft.files[draft.member] = "".join(one + "\n" for one in lines[:index]) + new + "\n".join(lines[index + 1 :])
    draft.tell(draft.member, f"line {index + 1} {how}")


@kind_of("damage")
def garbled_value(draft):
    word = draft.pick("nan", "NaN", "inf", "-Infinity", "*********", "", "1e999", "1.0 1.0", "None", "--1.0", "1.0.0")
    index = draft.line(draft.member, draft.pick("x", "q", "row", "row", "row"))
    draft.change_line(draft.member, index, lambda line: change_word(draft, line, lambda _: word))


@kind_of("damage")
def stray_character(draft):
    file, character = draft.any_file(), draft.pick(*"\"'#:,[]{}&*!|>%@`?\\~=x\0\x1b\x7f\xe9")

    def inserted(line: str) -> str:
        at = draft.pick(0, len(line), draft.pick(*range(len(line) + 1)))
        return line[:at] + character + line[at:]

    draft.change_line(file, draft.line(file), inserted)


@kind_of("damage")
def truncated(draft):
    file = draft.any_file()
    data = as_bytes(draft.files[file])
    length = draft.pick(draft.pick(*range(len(data))), len(data) - draft.pick(*range(1, 30)), data.rfind(b"\n", 0, -1))
    draft.files[file] = as_text(data[:length])
    draft.tell(file, f"cut after {length} of {len(data)} bytes")
