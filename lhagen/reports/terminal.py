"""Text for the terminal. Whatever comes from a set's files is printed as data, never as markup or control codes."""

import math
import re
import shutil
import sys
import textwrap
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lhagen.workers import Progress

TO_COPY = "Load it"
_LEFT_WHOLE = (TO_COPY, "Remake it")
STYLES = {"error": "bold red", "warning": "yellow", "note": "dim", "FAIL": "bold red", "PASS": "bold green"}


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def complain(kind: str, message: str) -> None:
    """An error or a warning, on one line of standard error."""
    print(f"{kind}: {printable(message)}", file=sys.stderr)


def show(heading: str, rows: Iterable[tuple[str, str]]) -> None:
    """A heading over labelled lines. On a terminal they wrap and have colour; in a pipe each stays one line.

    Lines wrap between words only. Commands and settings are left whole, since they are pasted elsewhere.
    """
    lines = [(printable(label), printable(text)) for label, text in rows]
    width = max((len(label) for label, _ in lines), default=0)
    if not sys.stdout.isatty():
        print(printable(heading), *(f"  {label:{width}}  {text}" for label, text in lines), sep="\n")
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(soft_wrap=True)
    console.print(Text(printable(heading), STYLES.get(heading[:4], "bold")))
    room, section = max(console.width - width - 4, 20), ""
    for label, text in lines:
        section = label or section
        wrapped = textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False)
        body = text if section in _LEFT_WHOLE else f"\n{'':{width + 4}}".join(wrapped)
        console.print(Text.assemble("  ", (f"{label:{width}}", STYLES.get(label.split(" ")[0], "bold")), "  ", body))


def show_line(verdict: str, text: str) -> None:
    """One line of a table that grows while the work goes on."""
    text = printable(text).rstrip()
    if not sys.stdout.isatty():
        print(f"{verdict}  {text}", flush=True)
        return
    from rich.console import Console
    from rich.text import Text

    Console(soft_wrap=True).print(Text.assemble((verdict, STYLES[verdict]), "  ", text))


def show_columns(heading: str, rows: Sequence[Sequence[str]]) -> None:
    """A table whose first column holds labels. Columns that do not fit a terminal continue in a block below."""
    label_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    room = shutil.get_terminal_size().columns - label_width - 2 if sys.stdout.isatty() else math.inf
    blocks: list[list[int]] = [[]]
    for column, width in enumerate(widths):
        if blocks[-1] and sum(widths[other] + 2 for other in blocks[-1]) + width + 2 > room:
            blocks.append([])
        blocks[-1].append(column)
    print(printable(heading))
    for block in blocks:
        if block is not blocks[0]:
            print()
        for label, *cells in rows:
            print(f"  {label:{label_width}}", *(f"{cells[at]:>{widths[at]}}" for at in block), sep="  ")


@contextmanager
def progress_bar(quiet: bool) -> "Iterator[Progress]":
    """A bar on standard error once the work has taken half a second; in a log, a line every ten seconds."""
    last = monotonic()
    bars: list[Any] = []
    lock = threading.Lock()

    def report(stage: str, done: float) -> None:
        with lock:
            draw(stage, done)

    def draw(stage: str, done: float) -> None:
        nonlocal last
        if quiet or (not bars and monotonic() < last + (0.5 if sys.stderr.isatty() else 10)):
            return
        if not sys.stderr.isatty():
            last = monotonic()
            print(f"{stage}: {done:.0%}", file=sys.stderr)
            return
        if not bars:
            from rich.console import Console
            from rich.progress import Progress as Bar

            bars.append(Bar(console=Console(stderr=True), transient=True, redirect_stdout=False))
            bars[0].add_task(stage, total=1)
            bars[0].start()
        task = bars[0].tasks[0]
        (bars[0].update if stage == task.description else bars[0].reset)(task.id, completed=done, description=stage)

    try:
        yield report
    finally:
        for bar in bars:
            bar.stop()
