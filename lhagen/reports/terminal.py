"""Text for the terminal. Whatever comes from a set's files is printed as data, never as markup or control codes."""

import math
import re
import shutil
import sys
import textwrap
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    from lhagen.workers import Progress

Row = tuple[str, str]  # a label and its text
TO_COPY = "Load it"
MOST_LINES = 12  # of `evolve` and `validate` without -v
PIPE_WIDTH = 100
_GLUE = "\N{NO-BREAK SPACE}"
# The start of an error, a flag with its value, a command in quotes, and a value with its name and unit.
_PHRASES = re.compile(r"^\w+: \S+(?: line \S+)?|line \d|--[a-z0-9-]+ \S+|'lhagen [^']*'|\S+ [<>]?= \S+(?: GeV)?")
STYLES = {"error": "bold red", "warning": "yellow", "note": "dim", "FAIL": "bold red", "PASS": "bold green"}


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def unbroken(text: object) -> str:
    """A command or a path, which stays on one line."""
    return str(text).replace(" ", _GLUE)


def wrapped(text: str, indent: int, stream: TextIO) -> list[str]:
    """Lines that fit beside an indent. They break between words only, and never within what is pasted elsewhere."""
    width = shutil.get_terminal_size().columns if stream.isatty() else PIPE_WIDTH
    glued = _PHRASES.sub(lambda phrase: unbroken(phrase[0]), printable(text))
    lines = textwrap.wrap(glued, max(width - indent, 20), break_long_words=False, break_on_hyphens=False)
    return [line.replace(_GLUE, " ") for line in lines] or [""]


def complain(kind: str, message: str) -> None:
    """An error or a warning, on standard error."""
    print(*complaint_lines(kind, message), sep="\n", file=sys.stderr)


def complaint_lines(kind: str, message: str) -> list[str]:
    first, *rest = wrapped(f"{kind}: {message}", 2, sys.stderr)
    return [first, *(f"  {line}" for line in rest)]


def laid_out(heading: str, rows: Iterable[Row]) -> list[Row]:
    """The lines of a heading over labelled rows, each as its padded label and its text."""
    rows = [(printable(label), text) for label, text in rows]
    width = max((len(label) for label, _ in rows), default=0)
    lines = [("", line) for line in wrapped(heading, 0, sys.stdout)]
    for label, text in rows:
        for place, line in enumerate(wrapped(text, width + 4, sys.stdout)):
            lines.append((f"  {'' if place else label:{width}}  ", line))
    return lines


def show(heading: str, rows: Iterable[Row]) -> None:
    """On a terminal the heading and the labels have colour."""
    lines = laid_out(heading, rows)
    if not sys.stdout.isatty():
        print(*(label + text for label, text in lines), sep="\n")
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(soft_wrap=True)
    for label, text in lines:
        style = STYLES.get(label.strip().partition(" ")[0] if label else heading[:4], "bold")
        console.print(Text.assemble((label, style), text) if label else Text(text, style))


def most_that_fit(steps: Iterable[int], size: int, lines: Callable[[list[int]], int]) -> list[int]:
    """How many sentences each of `size` texts gets within MOST_LINES.

    Each of the `steps` offers one text its next sentence. `lines` gives the length of the output for such counts.
    """
    counts = [0] * size
    for place in steps:
        more = [count + (own == place) for own, count in enumerate(counts)]
        if not any(counts) or lines(more) <= MOST_LINES:
            counts = more
    return counts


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
def progress_bar(quiet: bool, is_logged: bool = True) -> "Iterator[Progress]":
    """A bar on standard error once the work has taken half a second; in a log, a line every ten seconds."""
    quiet = quiet or not (is_logged or sys.stderr.isatty())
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
