"""The entry point: finds the command, and turns errors, warnings and signals into messages and exit statuses."""

import argparse
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cache, partial
from typing import Any, NoReturn

from lhagen import findings
from lhagen.cli import combine, compare, convert, evaluate, evolve, fktable, info, init, plot, process, validate
from lhagen.cli.arguments import StoreOnce, normalised
from lhagen.errors import LhagenError, suggestion
from lhagen.reports.terminal import complain
from lhagen.version import VERSION

COMMANDS = {
    "evolve": evolve,
    "eval": evaluate,
    "validate": validate,
    "compare": compare,
    "combine": combine,
    "convert": convert,
    "fktable": fktable,
    "plot": plot,
    "info": info,
    "init": init,
}
SOURCES = (
    "A SOURCE is a set's folder, its .info, a member's .dat, a .tar.gz, a name on LHAPDF's search path or bundled "
    "(NAME/3 for one member), an LHAPDF ID, a .csv table, or a run card. Scales are Q in GeV. "
    "Exit status: 0 done or passed, 1 failed or different, 2 bad input."
)
_USAGES = {"validate": "%(prog)s SOURCE [SOURCE ...] [options]", "info": "%(prog)s SOURCE [options]"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, StoreOnce)

    def error(self, message: str) -> NoReturn:
        raise LhagenError(f"{message[0].upper()}{message[1:]}. See '{self.prog} --help'.")


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(prog="lhagen", description="Generates and validates LHAPDF sets.", epilog=SOURCES)
    parser.add_argument("--version", action="version", version=f"lhagen {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
        # No abbreviations: one that works today could become ambiguous with the next flag.
        summary = module.__doc__
        command = commands.add_parser(name, help=summary, description=summary, epilog=SOURCES, allow_abbrev=False)
        command.usage = _USAGES.get(name)
        module.add_arguments(command)
    parsed, unknown = parser.parse_known_args(normalised(sys.argv[1:] if arguments is None else arguments))
    if unknown:
        flags = ["--" + key.replace("_", "-") for key in vars(parsed)]
        hint = suggestion(unknown[0].split("=")[0], flags) or f" See 'lhagen {parsed.command} --help'."
        raise LhagenError(f"{unknown[0]} is not an argument of 'lhagen {parsed.command}'.{hint}")
    return parsed


def main(arguments: Sequence[str] | None = None) -> int:
    if "numpy" not in sys.modules:  # then the process is ours
        process.tune()
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
    try:
        with _warnings_shown(), _signals_as_interrupts():
            parsed = _parse(arguments)
            status: int = COMMANDS[parsed.command].run(parsed)
            sys.stdout.flush()
            return status
    except LhagenError as error:
        complain("error", str(error))
        return 2
    except MemoryError:
        complain("error", "Out of memory. Ask for fewer knots, or pass --jobs 1. Nothing was written.")
        return 2
    except KeyboardInterrupt as interrupt:
        complain("error", "Interrupted. Nothing was left half written.")
        return 128 + (interrupt.args[0] if interrupt.args else signal.SIGINT)
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            complain("error", f"{error.filename or 'Standard output'}: {error.strerror or error}.")
        if error.filename is None:  # or Python would fail again when it flushes on exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141 if isinstance(error, BrokenPipeError) else 2


def _warnings_shown() -> AbstractContextManager[None]:
    """Each warning once, however many members give it."""
    show = cache(partial(complain, "warning"))
    return findings.listening(lambda finding: show(finding.message))


@contextmanager
def _signals_as_interrupts() -> Iterator[None]:
    """A batch system's SIGTERM cleans up as Ctrl-C does, and a second signal does not cut the clean-up short."""
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    previous = {number: signal.getsignal(number) for number in numbers if is_main}
    previous = {number: handler for number, handler in previous.items() if handler not in (signal.SIG_IGN, None)}

    def interrupt(number: int, _: object) -> None:
        for each in previous:
            signal.signal(each, signal.SIG_IGN)
        raise KeyboardInterrupt(number)

    for number in previous:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
