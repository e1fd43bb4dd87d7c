"""Turn a PineAPPL grid into an FK table."""

import argparse

from lhagen.cli import shared
from lhagen.errors import LhagenError
from lhagen.grids.paths import same_file, user_path
from lhagen.inputs.options import THEORY
from lhagen.reports.terminal import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s GRID [SOURCE] -o FILE [options]"
    parser.add_argument("grid", metavar="GRID", help="a PineAPPL grid, such as DY.pineappl.lz4")
    parser.add_argument("source", nargs="?", metavar="SOURCE", help="gives Q0 and the theory, unless the options do")
    parser.add_argument("-o", "--output", dest="file", required=True, metavar="FILE", help="compressed if FILE.lz4")
    parser.add_argument("--force", dest="replace", action="store_true", help="replace an existing file")
    shared.add_options(parser, "quiet", THEORY)


def run(parsed: argparse.Namespace) -> int:
    flags, grid, path = shared.options_of(parsed), user_path(parsed.grid), user_path(parsed.file)
    from lhagen.inputs.source import open_source
    from lhagen.pdfs.fktable import write_table
    from lhagen.pdfs.pineappl_grid import panics_hidden
    from lhagen.reports.fktable import show_table

    if same_file(path, grid):
        raise LhagenError(f"{parsed.file} is the grid itself, and is not overwritten. Choose another name.")
    source = None if parsed.source is None else open_source(parsed.source)
    shared.refuse_overwriting([source] if source else [], parsed.file)
    with panics_hidden(), progress_bar(bool(flags.quiet)) as progress:
        written = write_table(grid, source, flags, path, parsed.replace, progress)
    show_table(written)
    return int(written.fails)
