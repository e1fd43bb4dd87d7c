"""Arguments and outputs that several commands have."""

import argparse
import json
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from lhagen.errors import LhagenError, quoted
from lhagen.grids.paths import same_file, user_path
from lhagen.inputs.options import DEFINITIONS, STATED_SWITCHES, THEORY, Options, flag
from lhagen.parsing.values import arithmetic, in_gev, items, percent, real

if TYPE_CHECKING:
    from lhagen.inputs.source import Source
    from lhagen.validation.report import Report

Value = TypeVar("Value")
CHANNELS = "gg, qqbar, qg, qq, W+, W-, Z, or two partons such as u:dbar"
_TITLES = {THEORY: "theory (each defaults to what the source says)"}
_SHORT_FLAGS = {"output": ["-o"], "verbose": ["-v"]}


def add_options(parser: argparse.ArgumentParser, *wanted: str) -> None:
    """Adds flags for whole groups of options, or for single ones."""
    groups: dict[str, Any] = {}
    for key, definition in DEFINITIONS.items():
        title = definition["group"]
        if key in wanted or title in wanted:
            if title not in groups:
                groups[title] = parser.add_argument_group(_TITLES.get(title, title)) if title in wanted else parser
            names = [*_SHORT_FLAGS.get(key, ()), flag(key)]
            action = argparse.BooleanOptionalAction if key in STATED_SWITCHES else "store_true"
            kind = {"metavar": definition["metavar"]} if definition["metavar"] else {"action": action}
            groups[title].add_argument(*names, default=None, help=definition["help"], **kind)


def options_of(parsed: argparse.Namespace) -> Options:
    return Options.of({key: value for key, value in vars(parsed).items() if key in DEFINITIONS}, flag)


def numbers(text: str, name: str, read: Callable[[str], float | None] = arithmetic) -> list[float]:
    """A list with commas, or else with spaces."""
    parts = text.strip(", ").split(",")
    values = [read(word) for part in parts for word in ([part] if read(part) is not None else part.split() or [""])]
    if None in values:
        raise LhagenError(f"{name} must be numbers separated by commas, not {quoted(text)}.")
    return [float(value) for value in values if value is not None]


def scales(text: str, name: str) -> list[float]:
    return numbers(text, name, in_gev)


def converted(convert: Callable[[str], Value], text: str | None, name: str) -> Value | None:
    """The value of a flag that is not one of the `Options`."""
    try:
        return None if text is None else convert(text)
    except ValueError as expected:
        raise LhagenError(f"{name} must be {expected}, not {quoted(text)}.") from None


def add_confidence(parser: Any) -> None:
    parser.add_argument(
        "--cl", metavar="PERCENT", help="confidence level of the fit's errors (default: 68.27, one sigma)"
    )


def confidence_of(parsed: argparse.Namespace) -> float:
    from lhagen.grids.errortype import ONE_SIGMA

    return converted(percent, parsed.cl, "--cl") or ONE_SIGMA


def add_rapidity_cut(parser: Any) -> None:
    parser.add_argument("--y-max", metavar="Y", help="count only rapidities with |y| <= Y in a luminosity")


def cut_of(parsed: argparse.Namespace) -> float | None:
    return converted(real(1e-6, 100), parsed.y_max, "--y-max")


def channels_of(parsed: argparse.Namespace) -> list[str]:
    from lhagen.pdfs.channels import channel_named

    return list(dict.fromkeys(map(channel_named, items(parsed.luminosity))))


def refuse_without_luminosity(parsed: argparse.Namespace, *keys: str) -> None:
    for key in keys:
        if getattr(parsed, key) is not None:
            raise LhagenError(f"{flag(key)} has no effect without --luminosity, such as --luminosity gg,qqbar.")


def add_structure_functions(parser: Any) -> None:
    parser.add_argument("--structure-functions", metavar="F2,FL,F3", help="massless, at the source's order up to NNLO")
    parser.add_argument("--boson", metavar="B", help="for them: photon (default), Z, photon-Z, W+ or W-")


def structure_functions_of(parsed: argparse.Namespace) -> tuple[list[str], str]:
    """Their names, if any, and the boson."""
    from lhagen.pdfs.structure import boson_named, function_named

    if parsed.structure_functions is None and parsed.boson is not None:
        raise LhagenError("--boson has no effect without --structure-functions, such as --structure-functions F2,F3.")
    names = [] if parsed.structure_functions is None else items(parsed.structure_functions)
    return list(dict.fromkeys(map(function_named, names))), boson_named(
        "photon" if parsed.boson is None else parsed.boson
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", metavar="FILE", help="write everything as JSON; - is standard output")


def add_report_outputs(parser: argparse.ArgumentParser) -> None:
    add_json(parser)
    parser.add_argument("--report", metavar="FILE.html", help="write one self-contained page with figures")


def refuse_overwriting(sources: "Sequence[Source]", *outputs: str | None) -> None:
    """No report or figure may take the place of what it was made from."""
    files = [output for output in outputs if output and output != "-"]
    for output in files:
        if any(same_file(user_path(output), path) for source in sources for path in source.paths):
            raise LhagenError(f"{output} is a file of the source, and is not overwritten. Choose another name.")
    ordinary = [path for path in map(user_path, files) if os.path.isfile(path) or not os.path.exists(path)]
    if len(set(map(os.path.realpath, ordinary))) < len(ordinary):
        raise LhagenError(f"{files[-1]} is named for two outputs, and one would replace the other. Choose two names.")


def write_json(content: object, target: str) -> None:
    from lhagen.grids import staging

    text = json.dumps(content, indent=1, allow_nan=False)
    if target == "-":
        print(text)
    else:
        staging.write_file(user_path(target), text.encode() + b"\n")


def write_csv(text: str, target: str) -> None:
    """Excel reads a file as UTF-8 only if it begins with a byte order mark, which plain text is better without."""
    from lhagen.grids import staging

    if target == "-":
        print(text, end="")
    else:
        staging.write_file(user_path(target), text.encode("ascii" if text.isascii() else "utf-8-sig"))


def deliver(report: "Report", parsed: argparse.Namespace) -> int:
    from lhagen.reports import verdict

    if parsed.report:
        from lhagen.reports import page

        page.write(report, user_path(parsed.report))
    if parsed.json:
        write_json(report.as_dict(), parsed.json)
    if parsed.json != "-":
        verdict.show_report(report, bool(parsed.verbose))
    return int(report.verdict == "fail")
