"""The errors and the warning that lhagen raises on purpose."""

import difflib
from collections.abc import Iterable


class LhagenError(Exception):
    """Bad input or usage. The message names the file, the line or key, the cause and the way out."""


class UnknownTheory(LhagenError):
    """The source's theory is not stated or is beyond lhagen, or no sound set can come of it."""


class LandauPole(LhagenError):
    """The coupling has no usable value at a scale that is needed."""


class LhagenWarning(UserWarning):
    """lhagen assumed something that changes the numbers."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """' Did you mean …?' for the known word nearest to a misspelt one, or nothing."""
    spellings = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), spellings, n=1)
    return f" Did you mean '{spellings[nearest[0]]}'?" if nearest else ""


def quoted(text: object, most: int = 60) -> str:
    """Text from a user's file, made short and printable for a message."""
    text = str(text)
    return repr(text if len(text) <= most else text[:most] + "…")


def ranges(numbers: Iterable[int]) -> str:
    """Numbers as --members takes them: 0-2,5."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)
