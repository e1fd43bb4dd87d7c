"""Write a commented run card."""

import argparse
import os
import shlex
from pathlib import Path

from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.findings import warn
from lhagen.grids import paths

DEFAULT = "les-houches"


def _templates() -> dict[str, Path]:
    return {path.stem: path for path in sorted(paths.bundled("templates").glob("*.yaml"))}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = f"{', '.join(_templates())} (default: {DEFAULT})"
    parser.add_argument("template", nargs="?", default=DEFAULT, metavar="TEMPLATE", help=text)
    parser.add_argument("-o", "--output", metavar="FILE", help="default: TEMPLATE.yaml; - is standard output")
    parser.add_argument("--force", action="store_true", help="replace an existing file")


def run(parsed: argparse.Namespace) -> int:
    from lhagen.grids import staging

    templates, name = _templates(), parsed.template.removesuffix(".yaml")
    if name not in templates:
        raise LhagenError(
            f"There is no template {quoted(name)}, only {', '.join(templates)}.{suggestion(name, templates)}"
        )
    target = parsed.output or f"{name}.yaml"
    if target == "-":
        print(templates[name].read_text(encoding="utf-8"), end="")
        return 0
    if os.path.lexists(paths.user_path(target)) and not parsed.force:
        raise LhagenError(f"{target} already exists. Pass --force to replace it, or -o for another name.")
    table = templates[name].with_suffix(".csv")  # which the card names, and expects beside itself
    if table.exists():
        beside = paths.user_path(target).with_name(table.name)
        if os.path.lexists(beside):
            warn("assumption/table-kept", file=str(beside))
        else:
            staging.write_file(beside, table.read_bytes())
            print(f"Wrote {beside}.")
    staging.write_file(paths.user_path(target), templates[name].read_bytes())
    print(f"Wrote {target}. Run it with: lhagen evolve {shlex.quote(str(paths.user_path(target)))} -o out/MySet")
    return 0
