"""Text to numbers, the two ways that LHAPDF has. Neither ever complains: each takes what it can from the front."""

import math
import re
import sys

_SPACE = "[ \t\n\v\f\r]*"
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_HEXADECIMAL = r"0x(?:[0-9a-f]+\.?[0-9a-f]*|\.[0-9a-f]+)(?:p[+-]?[0-9]+)?"
_IN_TABLE = re.compile(
    rf"{_SPACE}([+-]?(?:({_HEXADECIMAL})|{_DECIMAL}(?:e[+-]?[0-9]+)?|inf(?:inity)?|nan))".encode(), re.IGNORECASE
)
_WHOLE_IN_TABLE = re.compile(rf"{_SPACE}([+-]?[0-9]{{1,18}})".encode())
_IN_KEY = re.compile(rf"{_SPACE}([+-]?{_DECIMAL}(?:[eE][+-]?[0-9]*)?)")
_WHOLE_IN_KEY = re.compile(rf"{_SPACE}([+-]?[0-9]{{1,18}})")
_LARGEST_INT = 2**31 - 1


def in_table(line: bytes) -> tuple[list[float], bytes]:
    """The numbers at the front of a table's line, as C's strtod finds them one after another, and what is left."""
    if not line.translate(None, b"0123456789+-.eE \t"):
        try:
            return list(map(float, line.split())), b""
        except ValueError:
            pass  # some run together, or one is garbled
    values, position = [], 0
    while match := _IN_TABLE.match(line, position):
        values.append(_from_hexadecimal(match[1].decode()) if match[2] else float(match[1]))
        position = match.end()
    return values, line[position:].strip()


def _from_hexadecimal(word: str) -> float:
    try:
        return float.fromhex(word)
    except OverflowError:
        return math.inf


def whole_in_table(line: bytes) -> tuple[list[int], bytes]:
    """Likewise for whole numbers: the list ends at the point of 21.0."""
    values, position = [], 0
    while match := _WHOLE_IN_TABLE.match(line, position):
        values.append(int(match[1]))
        position = match.end()
    return values, line[position:].strip()


def in_key(text: str) -> float:
    """A key's number, as a C++ stream extracts it: 1.5D+02 is 1.5, and anything that starts otherwise is 0."""
    match = _IN_KEY.match(text)
    if match is None or match[1][-1] in "eE+-":
        return 0.0
    return max(-sys.float_info.max, min(float(match[1]), sys.float_info.max))


def whole_in_key(text: str) -> int:
    """A key's whole number: 1e2 is 1."""
    match = _WHOLE_IN_KEY.match(text)
    return max(-_LARGEST_INT - 1, min(int(match[1]), _LARGEST_INT)) if match else 0


def items(text: str) -> list[str]:
    """A key's list: whatever stands between commas, once one bracket is off each end."""
    return [item for item in text.strip(" ").removeprefix("[").removesuffix("]").split(",") if item]
