"""Text for the terminal. Whatever comes from a set's files is printed as data, never as markup or control codes."""

import re
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lhagen.workers import Progress

STYLES = {"error": "bold red", "warning": "yellow", "note": "dim", "FAIL": "bold red", "PASS": "bold green"}


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def complain(kind: str, message: str) -> None:
    """An error or a warning, on one line of standard error."""
    print(f"{kind}: {printable(message)}", file=sys.stderr)


def show(heading: str, rows: Iterable[tuple[str, str]]) -> None:
    """A heading over labelled lines. On a terminal they wrap and have colour; in a pipe each stays one line."""
    lines = [(printable(label), printable(text)) for label, text in rows]
    if not sys.stdout.isatty():
        width = max((len(label) for label, _ in lines), default=0)
        print(printable(heading), *(f"  {label:{width}}  {text}" for label, text in lines), sep="\n")
        return
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for label, text in lines:
        table.add_row(Text(label, STYLES.get(label.split(" ")[0], "bold")), Text(text))
    console = Console()
    console.print(Text(printable(heading), STYLES.get(heading[:4], "bold")))
    console.print(table)


def show_columns(heading: str, rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print(printable(heading))
    for label, *cells in rows:
        print(
            f"  {label:{widths[0]}}",
            *(f"{cell:>{width}}" for cell, width in zip(cells, widths[1:], strict=True)),
            sep="  ",
        )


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
