"""Make one set from the members of several, or a renamed or trimmed copy."""

import argparse

from lhagen.cli import shared
from lhagen.inputs.options import COMBINING, RUN
from lhagen.reports.terminal import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s SOURCE [SOURCE ...] -o DIR/NAME [options]"
    text = "the central set first, then single members such as NAME/0; or replica sets to merge"
    parser.add_argument("sources", nargs="+", metavar="SOURCE", help=text)
    shared.add_options(parser, *COMBINING, RUN)


def run(parsed: argparse.Namespace) -> int:
    options = shared.options_of(parsed)
    from lhagen.derived.combine import combine
    from lhagen.inputs.source import open_source
    from lhagen.reports.derived import show_derived

    with progress_bar(bool(options.quiet)) as progress:
        derived = combine([open_source(source) for source in parsed.sources], options, progress)
    show_derived(derived)
    return 0
